"""Makes `field__in=values` quick for a long list: it goes to PostgreSQL as one array, and means the same.

Django prepares and quotes each value by itself, which for a batch of ids takes longer than the query.
"""

from typing import Any

from django.db import models
from django.db.models.fields.related_lookups import RelatedIn
from django.db.models.lookups import In

from core import sql

LONG = 20
_BIGINTS = range(-(2**63), 2**63)


class _AsArray(In):
    """Any list that is not plainly of the field's own type is left to Django."""

    _array: str | None = None
    _type = "bigint"

    def get_prep_lookup(self) -> Any:
        if isinstance(self.rhs, list | set | frozenset | tuple | dict) and len(self.rhs) >= LONG:
            values = list(self.rhs)
            if self._are_plain(values):
                self._array = sql.array(values) if self._type == "bigint" else sql.text_array(values)
                return values
        return super().get_prep_lookup()

    def _are_plain(self, values: list[Any]) -> bool:
        return set(map(type, values)) == {int} and min(values) in _BIGINTS and max(values) in _BIGINTS

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if self._array is None:
            return super().as_sql(compiler, connection)
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s::{self._type}[])", (*parameters, self._array)


class _RelatedAsArray(_AsArray, RelatedIn):
    pass


class _AsTextArray(_AsArray):
    _type = "text"

    def _are_plain(self, values: list[Any]) -> bool:
        return set(map(type, values)) == {str} and "".join(values).isprintable()


def register() -> None:
    models.IntegerField.register_lookup(_AsArray)
    models.ForeignKey.register_lookup(_RelatedAsArray)
    models.CharField.register_lookup(_AsTextArray)
