"""A discount on the monthly fee, in percent or KM, for some months or between dates."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from django.utils.translation import gettext_lazy as _

from catalogue.kinds.kind import MONTHLY, PriceKind, Remark
from catalogue.schema.values import Amount, Code, Months, Name, Part, Price
from core.periods import DAY, add_months, months_between

if TYPE_CHECKING:
    from catalogue.schema import PriceListDocument

_DATES = ("start_date", "last_date", "joined_from", "joined_until")


class Discount(Part):
    """For new lines. A line keeps the discounts of the version that was in force on its first day."""

    code: Code
    name: Name
    percent: Amount | None = None
    amount: Price | None = None
    # Counted from the line's first day. With dates as well, the days that both allow.
    months: Months | None = None
    start_date: date | None = None
    last_date: date | None = None
    # Empty: all.
    tariffs: tuple[Code, ...] = ()
    joined_from: date | None = None
    joined_until: date | None = None
    section: str = ""

    def covers(self, tariff: str) -> bool:
        return not self.tariffs or tariff in self.tariffs

    def period_for(self, first_day: date, first_tariff: str) -> tuple[date, date] | None:
        """The half-open period in which a line that began so has it."""
        joined_in_time = (self.joined_from or date.min) <= first_day <= (self.joined_until or date.max)
        start = max(first_day, self.start_date or first_day)
        until = min(
            add_months(first_day, self.months) if self.months else date.max,
            self.last_date + DAY if self.last_date and self.last_date < date.max else date.max,
        )
        return (start, until) if joined_in_time and self.covers(first_tariff) and start < until else None


def reduction(fee: Decimal, percent: Decimal | None, amount: Decimal | None, left: Fraction) -> Fraction:
    """What comes off a whole month's fee, exactly. `left` is what earlier discounts have left of that fee."""
    return min(Fraction(fee) * Fraction(percent) / 100 if percent else Fraction(amount or 0), left)


def _remarks(document: "PriceListDocument") -> Iterator[Remark]:
    for discount in document.discounts:
        for code, message, is_error in _faults(document, discount):
            yield Remark(code, "discounts", discount, str(message), is_error)


def _faults(document: "PriceListDocument", discount: Discount) -> Iterator[tuple[str, object, bool]]:
    if bool(discount.percent) == bool(discount.amount):
        yield "discount-size", _("Give it either a percentage or an amount."), True
    elif (discount.percent or 0) > 100:
        yield "discount-size", _("A discount is at most 100 %."), True
    for first, last in ((discount.start_date, discount.last_date), (discount.joined_from, discount.joined_until)):
        if first and last and last < first:
            yield "clashing-dates", _("Its last day is before its first."), True
    if not (discount.months or discount.last_date):
        yield "endless-discount", _("It has neither a number of months nor a last day, so it never ends."), False
    if min(discount.last_date or date.max, discount.joined_until or date.max) < document.valid_from:
        yield "past-discount", _("It is over. Remove it: the lines that have it keep it."), False
    fees = [each.fee.gross for each in document.tariffs if discount.covers(each.code) and each.fee and each.fee.gross]
    if fees and discount.amount and (discount.amount.gross or 0) > min(fees):
        yield "discount-size", _("It is more than a tariff's fee. That fee goes down to 0, and no further."), False


def _moved_to(document: "PriceListDocument", month: date) -> "PriceListDocument":
    """Only the lines that began in that month are new."""
    months = min(months_between(document.valid_from, month), 0)

    def moved(discount: Discount) -> Discount:
        given = {name: day for name in _DATES if (day := getattr(discount, name))}
        days = {name: add_months(day, months) if 1970 < day.year < 9999 else day for name, day in given.items()}
        return discount.model_copy(update=days | {"joined_from": max(days.get("joined_from", month), month)})

    return document.model_copy(update={"discounts": tuple(map(moved, document.discounts))})


KIND = PriceKind(
    "discounts",
    {"discounts": Discount},
    _("Discounts"),
    labels={
        "discounts": _("Discounts for new lines"),
        "percent": _("Off the monthly fee (%)"),
        "Discount.amount": _("Off the monthly fee"),
        "Discount.months": _("For the line's first (months)"),
        "Discount.tariffs": _("Only with these tariffs"),
        "joined_from": _("For lines that begin from"),
        "joined_until": _("For lines that begin until"),
    },
    help={
        "PriceListDocument.discounts": _(
            "A line that begins while this version is in force gets these by itself. A discount for one customer is "
            "given on the line's page."
        ),
        "Discount.tariffs": _("Leave it empty for all tariffs."),
    },
    units={"Discount.amount": MONTHLY},
    is_fee=True,
    readings=(
        _(
            "A line keeps the discounts that were on offer on its first day, whatever versions follow, for as long "
            "as it has one of their tariffs. A discount counts by the day and comes off the tariff's fee, not off "
            "add-ons. Several add up, to no more than the fee. They do not change what ending a contract early costs."
        ),
    ),
    notes={"discounts": _("These are for new lines, and are taken off the tariff's monthly fee.")},
    remarks=_remarks,
    reaches_lines=False,
    moved_to=_moved_to,
)
