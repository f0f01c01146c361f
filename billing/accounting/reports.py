"""Figures for the books."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import F, Max, Q, QuerySet, Sum

from billing.accounting.catching_up import catch_up
from billing.models import JournalEntry, JournalLine, MonthSum, Payment, Role
from billing.receivables.ageing import each_by_age
from billing.receivables.debts import ACCOUNTS_AT_ONCE
from core.batches import batched
from core.money import ZERO
from core.periods import DAY, midnight
from subscribers.models import Account, BalanceEntry

Kind = JournalEntry.Kind
# By an entry's kind and a line's role: the field of `MonthFigures` that it adds to, and with which sign.
_FIGURES: dict[tuple[str, str], tuple[str, int]] = {
    (Kind.INVOICE, Role.REVENUE): ("net", -1),
    (Kind.INVOICE, Role.VAT): ("vat", -1),
    (Kind.CREDIT_NOTE, Role.REVENUE): ("credited_net", 1),
    (Kind.CREDIT_NOTE, Role.VAT): ("credited_vat", 1),
    **{(kind, Role.REVENUE): ("prepaid_net", -1) for kind in (Kind.BALANCE, Kind.PREPAID_USE)},
    **{(kind, Role.VAT): ("prepaid_vat", -1) for kind in (Kind.BALANCE, Kind.PREPAID_USE)},
    **{
        (kind, role): ("received", 1)
        for kind in (Kind.PAYMENT, Kind.REVERSAL)
        for role in (Role.BANK, Role.CASH, Role.DEALERS)
    },
}


class RoleFigures(NamedTuple):
    """Of one month. A balance is positive on the debit side."""

    role: str
    opening: Decimal
    debit: Decimal
    credit: Decimal

    @property
    def closing(self) -> Decimal:
        return self.opening + self.debit - self.credit


class Taking(NamedTuple):
    agent: str
    method: str
    line: JournalLine


@dataclass(slots=True)
class MonthFigures:
    month: date
    invoices: int = 0
    net: Decimal = ZERO
    vat: Decimal = ZERO
    credited_net: Decimal = ZERO
    credited_vat: Decimal = ZERO
    received: Decimal = ZERO
    # Used from prepaid balances.
    prepaid_net: Decimal = ZERO
    prepaid_vat: Decimal = ZERO

    @property
    def revenue(self) -> Decimal:
        return self.net - self.credited_net + self.prepaid_net

    @property
    def vat_due(self) -> Decimal:
        return self.vat - self.credited_vat + self.prepaid_vat


def aged_debt(day: date) -> Iterator[tuple[Account, list[Decimal]]]:
    """The largest balance first."""
    catch_up()
    found = each_by_age(day)
    by_number = (pk for pk in Account.objects.order_by("number").values_list("pk", flat=True) if pk in found)
    for ids in batched(sorted(by_number, key=lambda pk: -found[pk][0]), ACCOUNTS_AT_ONCE):
        accounts = Account.objects.in_bulk(ids)
        yield from ((accounts[pk], found[pk][1]) for pk in ids)


def by_month() -> list[MonthFigures]:
    """From the journal: invoices count in the month that they are for, and the rest in that of its date."""
    catch_up()
    figures: dict[date, MonthFigures] = {}
    sums = MonthSum.objects.values_list("month", "kind", "role")
    for month, kind, role, entries, amount in sums.annotate(Sum("entries"), amount=Sum("debit") - Sum("credit")):
        if (kind, role) in _FIGURES:
            name, sign = _FIGURES[kind, role]
            row = figures.setdefault(month, MonthFigures(month))
            setattr(row, name, getattr(row, name) + sign * amount)
        elif kind == Kind.INVOICE:
            figures.setdefault(month, MonthFigures(month)).invoices += entries
    return [figures[month] for month in sorted(figures)]


def trial_balance(month: date) -> list[RoleFigures]:
    """For each role that has had an entry by the month's end."""
    catch_up()
    sums = MonthSum.objects.filter(month__lte=month).exclude(role="").values_list("role")
    rows = sums.annotate(
        opening=Sum(F("debit") - F("credit"), filter=Q(month__lt=month), default=ZERO),
        debited=Sum("debit", filter=Q(month=month), default=ZERO),
        credited=Sum("credit", filter=Q(month=month), default=ZERO),
    )
    return sorted(map(RoleFigures._make, rows), key=lambda each: Role.values.index(each.role))


def month_before(role: str, month: date) -> date | None:
    """The latest earlier month in which the role had an entry."""
    last: date | None = MonthSum.objects.filter(role=role, month__lt=month).aggregate(last=Max("month"))["last"]
    return last


def prepaid_use(day: date) -> QuerySet[Any, tuple[int, str, Decimal]]:
    """Each line with its number, and what its usage of that day took from its balances. The largest first."""
    used = BalanceEntry.objects.filter(kind=BalanceEntry.Kind.USAGE, at__gte=midnight(day), at__lt=midnight(day + DAY))
    return used.values_list("line", "line__msisdn").annotate(sum=Sum("amount")).order_by("sum", "line")


def takings(day: date) -> list[Taking]:
    """What went into and out of the till: payments at the desk, top-ups, payouts, and what undid them."""
    lines = JournalLine.objects.filter(role=Role.CASH, date=day).select_related(
        "entry__payment", "entry__adjustment", "account"
    )
    return [
        Taking(
            line.entry.actor, getattr(line.entry.payment or line.entry.adjustment, "method", Payment.Method.CASH), line
        )
        for line in lines.order_by("entry__actor", "pk")
    ]
