"""The book of issued invoices. The journal says in which month each document counts, so the two agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from billing.accounting.catching_up import catch_up
from billing.authorities.parties import Buyer, read_buyer
from billing.models import JournalEntry, MonthSum, Role
from core.exports import Export
from core.money import ZERO
from core.periods import DAY, next_month

COLUMNS = ("number", "date", "buyer", "tax_id", "total", "net", "vat", "vat_number", "account", "period")
HAS_DOCUMENT = Q(kind__in=[JournalEntry.Kind.INVOICE, JournalEntry.Kind.CREDIT_NOTE])


@dataclass(frozen=True, slots=True)
class BookRow:
    """A credit note's amounts are negative."""

    number: str
    day: date
    # The month in which it counts.
    month: date
    account: str
    buyer: Buyer
    net: Decimal
    vat: Decimal

    @property
    def total(self) -> Decimal:
        return self.net + self.vat


def book(month: date | None) -> Iterator[BookRow]:
    """Invoices and credit notes in the order of their entries. Then, for each month, what was sold without either."""
    catch_up()
    yield from map(document_row, documents(month).iterator(2000))
    yield from summary_rows(month)


def entry_ids(month: date) -> QuerySet[Any, int]:
    """In the book's order. Sorted by the bare key, a page of them is sought from the journal's first entry on."""
    return JournalEntry.objects.filter(HAS_DOCUMENT, _within(month)).order_by(F("pk") + 0).values_list("pk", flat=True)


def documents(month: date | None) -> QuerySet[Any, Any]:
    """For `document_row`."""
    entries = JournalEntry.objects.filter(HAS_DOCUMENT, _within(month)).order_by("pk")
    return entries.values_list(
        "document",
        Coalesce("credit_note__issue_date", "invoice__issue_date"),
        "date",
        "account__number",
        "invoice__content__buyer",
        "credit_note__invoice__content__buyer",
        "account__vat_number",
        Coalesce(-F("credit_note__net"), "invoice__net"),
        Coalesce(-F("credit_note__vat"), "invoice__vat"),
    )


def document_row(values: Sequence[Any]) -> BookRow:
    number, day, booked, account, invoiced, credited, vat_number, net, vat = values
    return BookRow(number, day, booked.replace(day=1), account, read_buyer(invoiced or credited, vat_number), net, vat)


def summary_rows(month: date | None) -> Iterator[BookRow]:
    """Prepaid use has no invoice, and its VAT is due all the same."""
    sums = MonthSum.objects.filter(month=month) if month else MonthSum.objects.all()
    by_month = sums.exclude(HAS_DOCUMENT).values_list("month").order_by("month")
    buyer = Buyer(_("Prepaid services, in total"), "", "", False, "")
    for each, net, vat in by_month.annotate(net=_credited(Role.REVENUE), vat=_credited(Role.VAT)):
        if net or vat:
            yield BookRow(f"PREPAID-{each:%Y-%m}", next_month(each) - DAY, each, "", buyer, net, vat)


def totals(month: date) -> tuple[Decimal, Decimal]:
    """Net and VAT, from the documents themselves."""
    sums = JournalEntry.objects.filter(HAS_DOCUMENT, _within(month)).aggregate(
        **{name: Sum(Coalesce(-F(f"credit_note__{name}"), f"invoice__{name}"), default=ZERO) for name in ("net", "vat")}
    )
    summary = list(summary_rows(month))
    return sums["net"] + sum(row.net for row in summary), sums["vat"] + sum(row.vat for row in summary)


def journal_totals(month: date) -> tuple[Decimal, Decimal]:
    """The same from the journal's revenue and VAT accounts."""
    sums = MonthSum.objects.filter(month=month).aggregate(net=_credited(Role.REVENUE), vat=_credited(Role.VAT))
    return sums["net"], sums["vat"]


def cells(row: BookRow) -> Sequence[object]:
    amounts, buyer = (row.total, row.net, row.vat), row.buyer
    return row.number, row.day, buyer.name, buyer.tax_id, *amounts, buyer.vat_number, row.account, f"{row.month:%Y-%m}"


def _credited(role: str) -> Sum:
    return Sum(F("credit") - F("debit"), filter=Q(role=role), default=ZERO)


def _within(month: date | None) -> Q:
    return Q(date__gte=month, date__lt=next_month(month)) if month else Q()


EXPORT = Export("vat-book", COLUMNS, lambda month: map(cells, book(month)))
