"""Amounts and quantities as people read them, in the active language. A number never wraps away from its unit."""

from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from functools import cache

from django.utils.formats import date_format, get_format
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.money import plain, to_fening
from core.periods import LOCAL

SPACE = "\N{NO-BREAK SPACE}"
# The size of an allowance that has no limit.
UNLIMITED = 10**15
BYTE_UNITS = ("B", "kB", "MB", "GB", "TB")


def number(value: Decimal | int) -> str:
    """1.234,5 in Bosnian and 1,234.5 in English, with the decimals that the value has."""
    return f"{Decimal(value):,f}".translate(_marks(get_language()))


@cache
def _marks(language: str | None) -> dict[int, str]:
    thousands, decimals = (get_format(name, language) for name in ("THOUSAND_SEPARATOR", "DECIMAL_SEPARATOR"))
    return str.maketrans({",": thousands, ".": decimals, "-": "\N{MINUS SIGN}"})


def amount(value: Decimal | int) -> str:
    return number(to_fening(Decimal(value)))


def money(value: Decimal | int) -> str:
    return f"{amount(value)}{SPACE}KM"


def price(value: Decimal | int) -> str:
    """Not rounded, for unit prices and single charges: 0,0313 KM."""
    return f"{number(Decimal(plain(Decimal(value))))}{SPACE}KM"


def is_unlimited(size: Decimal | int) -> bool:
    """Also of what is left of an unlimited allowance."""
    return size >= UNLIMITED // 2


def duration(seconds: int) -> str:
    """Minutes are the largest unit, because allowances are sold in them: 125 min 5 s."""
    minutes, rest = divmod(seconds, 60)
    parts = [f"{number(minutes)}{SPACE}min"] if minutes else []
    if rest or not minutes:
        parts.append(f"{rest}{SPACE}s")
    return SPACE.join(parts)


def volume(size: int) -> str:
    """In steps of 1024, to at most two decimals: 1,5 GB."""
    if is_unlimited(size):
        return _("unlimited")
    for power, unit in enumerate(BYTE_UNITS):
        scaled = (Decimal(size) / 1024**power).quantize(Decimal("0.01"), ROUND_HALF_UP)
        if abs(scaled) < 1024 or unit == BYTE_UNITS[-1]:
            break
    return f"{number(scaled.normalize())}{SPACE}{unit}"


def quantity(count: int, service: str) -> str:
    """A record's quantity in the unit of its service."""
    if is_unlimited(count):
        return _("unlimited")
    return {"voice": duration, "data": volume}.get(service, number)(count)


def month(first_day: date) -> str:
    return date_format(first_day, "YEAR_MONTH_FORMAT")


def day(value: date | None) -> str:
    return date_format(value) if value else ""


def instant(value: datetime | None) -> str:
    return date_format(value.astimezone(LOCAL), "DATETIME_FORMAT") if value else ""
