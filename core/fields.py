"""Model fields that Django lacks."""

from typing import Any

from django.db import models
from django.db.models.expressions import Col


class JSONTextField(models.JSONField):
    """JSON kept as text, for values that are rewritten all the time: jsonb spends most of a write on its numbers.

    Queries see it as jsonb, so every look-up of a JSONField works.
    """

    def db_type(self, connection: Any) -> str:
        return "text"

    def cast_db_type(self, connection: Any) -> str:
        return "jsonb"

    def get_col(self, alias: str, output_field: Any = None) -> Col:
        return _AsJSONB(alias, self, output_field)


class _AsJSONB(Col):
    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, parameters = super().as_sql(compiler, connection)
        return f"{column}::jsonb", parameters
