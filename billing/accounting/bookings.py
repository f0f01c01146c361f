"""What each kind of document is in the books."""

from collections.abc import Iterable
from decimal import Decimal

from django.db.models import QuerySet

from billing.accounting.journal import Booking, Posting, book, transfer
from billing.models import Adjustment, CreditNote, DealerPayment, Invoice, JournalEntry, Payment, Role
from core.periods import DAY, local_date, next_month
from subscribers.lines.changes import lock_accounts
from subscribers.models import Account

Kind = JournalEntry.Kind
# What stands opposite the account's debt. A payout stands opposite the bank or the till.
OPPOSITES: dict[str, str] = {
    Adjustment.Kind.WRITE_OFF: Role.BAD_DEBTS,
    Adjustment.Kind.RECOVERY: Role.BAD_DEBTS,
    Adjustment.Kind.GOODWILL: Role.GOODWILL,
    Adjustment.Kind.FROM_BALANCE: Role.PREPAID,
}


def sale(debtor: str, gross: Decimal, vat: Decimal) -> list[Posting]:
    """Negative amounts take a sale back."""
    return [Posting(debtor, gross), Posting(Role.REVENUE, vat - gross), Posting(Role.VAT, -vat)]


def book_invoices(invoice_ids: Iterable[int]) -> None:
    """An invoice belongs to the month that it is for. A reissued one goes with the note that cancels the first."""
    invoices = Invoice.objects.filter(pk__in=list(invoice_ids)).order_by("number")
    rows = invoices.values_list("pk", "number", "account", "month", "issue_date", "replaces", "total", "vat")
    book(
        Booking(
            Kind.INVOICE,
            pk,
            issued if replaces else next_month(month) - DAY,
            number,
            account,
            sale(Role.RECEIVABLES, total, vat),
            invoice=pk,
        )
        for pk, number, account, month, issued, replaces, total, vat in rows
    )


def book_credit_notes(notes: Iterable[CreditNote]) -> None:
    book(
        Booking(
            Kind.CREDIT_NOTE,
            note.pk,
            note.issue_date or local_date(note.requested_at),
            note.number or "",
            note.account_id,
            sale(Role.RECEIVABLES, -note.total, -note.vat),
            credit_note=note.pk,
            actor=note.requested_by,
        )
        for note in notes
    )


def book_payments(payments: Iterable[Payment]) -> None:
    """A moved payment's money has come once, so its parts come out of the unmatched money that it left."""

    def booking(payment: Payment) -> Booking:
        came_by = Role.UNMATCHED if payment.moved_from_id else _came_by(payment)
        postings = transfer(payment.amount, debit=came_by, credit=_held_in(payment), dealer=payment.dealer_id)
        entry = _of_payment(Kind.PAYMENT, payment, postings)
        entry.actor = payment.entered_by
        return entry

    book(map(booking, payments))


def book_match(payment: Payment) -> None:
    book([_of_payment(Kind.MATCH, payment, transfer(payment.amount, debit=Role.UNMATCHED, credit=Role.RECEIVABLES))])


def book_reversals(payments: Iterable[Payment], *, are_moved: bool = False) -> None:
    def booking(payment: Payment) -> Booking:
        assert payment.reversed_at
        goes_to = Role.UNMATCHED if are_moved else _came_by(payment)
        postings = transfer(payment.amount, debit=_held_in(payment), credit=goes_to, dealer=payment.dealer_id)
        entry = _of_payment(Kind.REVERSAL, payment, postings)
        entry.day = max(entry.day, local_date(payment.reversed_at))
        # Cash goes back out of the till that took it.
        entry.actor = payment.entered_by
        return entry

    book(map(booking, payments))


def book_adjustment(adjustment: Adjustment) -> None:
    opposite = OPPOSITES.get(adjustment.kind) or (Role.BANK if adjustment.method == Payment.Method.BANK else Role.CASH)
    postings = transfer(adjustment.amount, debit=Role.RECEIVABLES, credit=opposite)
    entry = Booking(Kind.ADJUSTMENT, adjustment.pk, adjustment.day, str(adjustment), adjustment.account_id, postings)
    entry.adjustment, entry.actor = adjustment.pk, adjustment.made_by
    book([entry])


def book_dealer_payment(payment: DealerPayment) -> None:
    postings = transfer(payment.amount, debit=Role.BANK, credit=Role.DEALERS, dealer=payment.dealer_id)
    book([Booking(Kind.DEALER_PAYMENT, payment.pk, payment.paid_date, str(payment), None, postings)])


def book_openings(accounts: QuerySet[Account]) -> None:
    """Each on the day on which its account was brought along."""
    lock_accounts(accounts.values_list("pk", flat=True))
    book(
        Booking(
            Kind.OPENING,
            pk,
            local_date(created_at),
            number,
            pk,
            transfer(amount, debit=Role.RECEIVABLES, credit=Role.OPENING),
        )
        for pk, number, created_at, amount in accounts.values_list("pk", "number", "created_at", "opening_balance")
    )


def _of_payment(kind: str, payment: Payment, postings: list[Posting]) -> Booking:
    return Booking(
        kind, payment.pk, payment.paid_date, payment.payment_id, payment.account_id, postings, payment=payment.pk
    )


def _came_by(payment: Payment) -> str:
    if payment.dealer_id:
        return Role.DEALERS
    return Role.BANK if payment.method == Payment.Method.BANK else Role.CASH


def _held_in(payment: Payment) -> str:
    return Role.RECEIVABLES if payment.account_id else Role.UNMATCHED
