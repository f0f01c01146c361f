"""The record table has one partition for each local month."""

from collections.abc import Iterable
from datetime import date
from itertools import repeat
from operator import floordiv

from django.db import transaction

from core import sql
from core.periods import date_of_second, midnight, month_of, next_month

PREFIX = "usage_record_"


def partition_name(month: date) -> str:
    return f"{PREFIX}{month:%Y%m}"


def stored_months() -> list[date]:
    names = sql.fetch("SELECT inhrelid::regclass::text FROM pg_inherits WHERE inhparent = 'usage_record'::regclass")
    return sorted(date(int(name[-6:-2]), int(name[-2:]), 1) for (name,) in names)


def ensure_partitions(seconds: Iterable[int]) -> None:
    """Best called outside the transaction that posts, which would keep others from adding a month until it ends."""
    months = {month_of(date_of_second(hour * 3600)) for hour in set(map(floordiv, seconds, repeat(3600)))}
    if months <= set(stored_months()):
        return
    with transaction.atomic():
        sql.lock("usage partitions")
        for month in sorted(months - set(stored_months())):
            # Creating and attaching, unlike PARTITION OF, does not make readers and other imports wait.
            name, bounds = partition_name(month), (midnight(month), midnight(next_month(month)))
            sql.execute(f"CREATE TABLE {name} (LIKE usage_record)")
            sql.execute(
                f"ALTER TABLE usage_record ATTACH PARTITION {name} FOR VALUES FROM ('{bounds[0]}') TO ('{bounds[1]}')"
            )
