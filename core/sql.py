"""Pieces of PostgreSQL that Django does not spell out."""

import zlib
from collections.abc import Sequence
from typing import Any

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import DateRangeField, DateTimeRangeField, RangeOperators
from django.db import connection
from django.db.models import F, Func


class DateRange(Func):
    function = "daterange"
    output_field = DateRangeField()


class InstantRange(Func):
    function = "tstzrange"
    output_field = DateTimeRangeField()


def no_overlap(name: str, *fields: str, instants: bool = False) -> ExclusionConstraint:
    """Rows that agree in `fields` must not overlap in time."""
    period = InstantRange("start_at", "until_at") if instants else DateRange("start_date", "until_date")
    equal = [(F(field), RangeOperators.EQUAL) for field in fields]
    return ExclusionConstraint(name=name, expressions=[*equal, (period, RangeOperators.OVERLAPS)])


def lock(name: str, *, shared: bool = False) -> None:
    """Wait for a named lock, which is held until the transaction ends."""
    execute(f"SELECT pg_advisory_xact_lock{'_shared' if shared else ''}(%s)", [zlib.crc32(name.encode())])


def execute(statement: str, parameters: Sequence[Any] | dict[str, Any] | None = None) -> int:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return int(cursor.rowcount)


def fetch(statement: str, parameters: Sequence[Any] | dict[str, Any] | None = None) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return list(cursor.fetchall())


def array(values: Any) -> str:
    """Whole numbers as an array literal, which is many times quicker to send and to plan than a list."""
    return "{" + ",".join(map(str, values)) + "}"
