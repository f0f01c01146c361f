"""Prepaid money in the books. A top-up is owed to the subscriber, and becomes revenue and VAT when it is used.

Bonus money was never paid, so it is kept apart and brings neither.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Sum
from django.db.models.functions import TruncDate
from django.utils import timezone

from billing.accounting.bookings import sale
from billing.accounting.journal import Booking, Posting, book, transfer
from billing.models import JournalEntry, PrepaidProgress, Role
from catalogue.in_force import Catalogue
from core import sql
from core.money import ZERO, to_fening, vat_inside
from core.periods import local_date
from subscribers.models import BalanceEntry, Order
from usage.posting.posting import RATING_LOCK

Kind, Balance = BalanceEntry.Kind, BalanceEntry.Balance
CARRIES: dict[str, str] = {Balance.MAIN: "main_carry", Balance.BONUS: "bonus_carry"}


def on_entry_saved(instance: BalanceEntry, created: bool, **signal: Any) -> None:
    """Django calls it in the transaction that stores the entry, which an app below this one has begun."""
    if created and instance.kind != Kind.USAGE:
        book_balance_entries([instance])


@transaction.atomic
def book_balance_entries(entries: Iterable[BalanceEntry]) -> None:
    """All but usage, which `book_prepaid_use` takes by the day."""
    listed, catalogue = list(entries), Catalogue.load()
    top_ups = sql.text_array(each.reference for each in listed if each.kind == Kind.TOP_UP)
    orders = sql.fetch_rows(Order, "WHERE order_id = ANY(%s::text[])", [top_ups])
    dealers = {order.order_id: order.dealer_id for order in orders}
    bookings, carried = [], defaultdict[str, Decimal](Decimal)
    for entry in listed:
        amount, day = to_fening(entry.amount), local_date(entry.at)
        carried[entry.balance] += entry.amount - amount
        percent = _vat_percent(catalogue, entry.line.price_list_id, day)
        postings = _postings(entry, amount, percent, dealers.get(entry.reference))
        document = entry.reference if entry.kind in (Kind.TOP_UP, Kind.ORDER) else f"S{entry.pk}"
        bookings.append(
            Booking(JournalEntry.Kind.BALANCE, entry.pk, day, document, entry.line.account_on(day).pk, postings)
        )
    book(bookings)
    if changes := {CARRIES[balance]: F(CARRIES[balance]) + rest for balance, rest in carried.items() if rest}:
        PrepaidProgress.objects.get_or_create()
        PrepaidProgress.objects.update(**changes)


def book_prepaid_use() -> None:
    """What has been used since the last time, as one entry a day."""
    last = BalanceEntry.objects.order_by("pk").values_list("pk", flat=True).last() or 0
    if last <= PrepaidProgress.current().last_entry:
        return
    sql.wait_for_holders(RATING_LOCK)  # an import may have taken earlier ids, and not have committed yet
    with transaction.atomic():
        progress = PrepaidProgress.objects.select_for_update().get_or_create()[0]
        used = BalanceEntry.objects.filter(kind=Kind.USAGE, pk__gt=progress.last_entry, pk__lte=last)
        sums = used.values_list(TruncDate("at"), "line__price_list", "balance").annotate(Sum("amount"))
        catalogue, days = Catalogue.load(), defaultdict[date, list[Posting]](list)
        today = local_date(timezone.now())
        # The last two book nothing unless the carries have come to a fening by themselves.
        for day, price_list, balance, exact in (*sorted(sums), *((today, None, each, ZERO) for each in CARRIES)):
            exact += getattr(progress, CARRIES[balance])
            amount = to_fening(exact)
            setattr(progress, CARRIES[balance], exact - amount)
            if amount:
                days[day] += _use(balance, amount, _vat_percent(catalogue, price_list, day))
        book(Booking(JournalEntry.Kind.PREPAID_USE, None, day, str(day), None, each) for day, each in days.items())
        progress.last_entry = max(last, progress.last_entry)
        progress.save()


def _postings(entry: BalanceEntry, amount: Decimal, vat_percent: Decimal, dealer: int | None) -> list[Posting]:
    if entry.kind == Kind.TOP_UP:
        return transfer(amount, debit=Role.DEALERS if dealer else Role.CASH, credit=Role.PREPAID, dealer=dealer)
    if entry.kind == Kind.CORRECTION and entry.balance == Balance.MAIN:
        return transfer(amount, debit=Role.GOODWILL, credit=Role.PREPAID)
    if entry.kind == Kind.TRANSFER:  # the adjustment on the account books it
        return []
    # An order or an expiry earns the money. A refund gives it up. A monthly credit defers what its fee earned.
    return _use(entry.balance, amount, vat_percent)


def _use(balance: str, change: Decimal, vat_percent: Decimal) -> list[Posting]:
    if balance == Balance.BONUS:
        return transfer(change, debit=Role.PROMOTIONS, credit=Role.BONUS)
    return sale(Role.PREPAID, -change, vat_inside(-change, vat_percent))


def _vat_percent(catalogue: Catalogue, price_list: int | None, day: date) -> Decimal:
    edition = catalogue.nearest(price_list, day) if price_list else None
    return edition.document.vat_percent if edition else ZERO
