"""Days and months as the operator counts them. Periods are half open: the start is inside, `until` is not."""

import calendar
import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from core.errors import Refused

LOCAL = ZoneInfo("Europe/Sarajevo")
DAY = timedelta(days=1)
FOREVER = 2**62  # an open end, in seconds since 1970


def local_date(at: datetime) -> date:
    return at.astimezone(LOCAL).date()


def midnight(day: date) -> datetime:
    return datetime.combine(day, time.min, LOCAL)


def to_second(at: datetime) -> int:
    """Seconds since 1970, which is how the rating engine holds time."""
    return int(at.timestamp())


def from_second(second: int) -> datetime:
    return datetime.fromtimestamp(second, LOCAL)


@lru_cache(maxsize=8192)
def first_second(day: date) -> int:
    return to_second(midnight(day))


def date_of_second(second: int) -> date:
    return _date_of_hour(second // 3600)


@lru_cache(maxsize=65536)
def _date_of_hour(hour: int) -> date:
    return from_second(hour * 3600).date()


@lru_cache(maxsize=8192)
def month_of(day: date) -> date:
    """A month is named by its first day."""
    return day.replace(day=1)


def add_months(day: date, months: int) -> date:
    """The same day so many months on, or the first of the month after where that month is too short.

    So a term that starts on 31 January for one month has its last day at the end of February.
    """
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    length = calendar.monthrange(year, month + 1)[1]
    if day.day > length:
        return date(year, month + 1, length) + DAY
    return date(year, month + 1, day.day)


@lru_cache(maxsize=8192)
def months_between(start: date, until: date) -> int:
    """By the calendar, whatever their days. Negative if `until` is in an earlier month."""
    return (until.year - start.year) * 12 + until.month - start.month


def next_month(day: date) -> date:
    return add_months(month_of(day), 1)


def days_between(start: date, until: date) -> Iterator[date]:
    return (start + offset * DAY for offset in range((until - start).days))


def parse_month(text: str) -> date:
    found = re.fullmatch(r"(20\d\d)-(0[1-9]|1[0-2])", text.strip(), re.ASCII)
    if not found:
        raise Refused("bad-month", _("“%(text)s” is not a month: write it as YYYY-MM.") % {"text": text}, "period")
    return date(int(found[1]), int(found[2]), 1)
