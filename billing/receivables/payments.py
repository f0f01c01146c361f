"""Taking money in. Each operation emits `billing.payment_received` or `billing.payment_reversed` where it should."""

import secrets
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.accounting import bookings
from billing.models import Payment, Promise, SpendCover
from billing.receivables.inputs import check_amount, require_reason
from core import audit, bulk, display, events, sql
from core.errors import Refused
from core.money import ZERO, to_fening
from core.periods import local_date, month_of
from intake.cells import parse_identifier, parse_text
from subscribers.lines.changes import lock_accounts
from subscribers.models import Account, Line, Order

# Held by whatever stores payments, so that an id is looked up and taken in one go.
PAYMENT_IDS = "payment ids"


def new_payment_id(day: date) -> str:
    return f"U{day:%y%m%d}-{secrets.token_hex(5).upper()}"


def conflict(known: Payment) -> Refused:
    message = _("The payment %(id)s is already stored with other content: %(amount)s on %(day)s for “%(reference)s”.")
    values = {"id": known.payment_id, "amount": known.amount, "day": known.paid_date, "reference": known.reference[:60]}
    return Refused("conflict", message % values, "payment_id")


@transaction.atomic
def record_payment(
    account: Account,
    amount: Decimal,
    at: datetime,
    *,
    paid_date: date | None = None,
    payment_id: str = "",
    method: str = Payment.Method.BANK,
    reference: str = "",
    payer: str = "",
    line: Line | None = None,
    month: date | None = None,
    dealer: int | None = None,
    order: Order | None = None,
) -> Payment:
    """With `line`, it is set against that line's spend of `month`, by default the month of `at`.

    With `order`, it waits for that order's invoice. A `dealer` owes the money that it took.

    The same `payment_id` again, with the same content, returns the first payment.
    """
    today = local_date(at)
    check_amount(amount)
    if paid_date and paid_date > today:
        raise Refused("future-date", _("A payment cannot be dated in the future."), "paid_date")
    if method not in Payment.Method.values:
        raise Refused("bad-method", _("The method is one of: %s.") % ", ".join(Payment.Method.values), "method")
    payment_id = parse_identifier(payment_id, "payment_id") or new_payment_id(today)
    sql.lock(PAYMENT_IDS)
    if known := Payment.objects.filter(payment_id=payment_id).first():
        if (known.account_id, known.amount, known.paid_date) != (account.pk, amount, paid_date or known.paid_date):
            raise conflict(known)
        return known
    payment = Payment(
        payment_id=payment_id,
        account=account,
        paid_date=paid_date or today,
        amount=to_fening(amount),
        method=method,
        reference=parse_text(reference, "reference") or account.number,
        payer=parse_text(payer, "payer"),
        entered_by=audit.current_actor(),
        dealer_id=dealer,
    )
    enter_payments([payment])
    if order:
        cover = {"line": order.line, "month": month_of(local_date(order.at)), "order": order}
        payment.covers.create(amount=min(payment.amount, order.gross), **cover)
    elif line:
        set_against_spend(payment, line, month or today)
    return payment


@transaction.atomic
def enter_payments(payments: Sequence[Payment], action: str = gettext_noop("Payment received")) -> None:
    """Stores and books payments, with or without their accounts. Hold PAYMENT_IDS while choosing their ids."""
    lock_accounts({payment.account_id for payment in payments if payment.account_id})
    bulk.save_new(payments)
    bookings.book_payments(payments)
    announce([payment for payment in payments if payment.account_id], action)


@transaction.atomic
def set_against_spend(payment: Payment, line: Line, month: date, amount: Decimal | None = None) -> SpendCover:
    """That much of it, or all that is not yet set aside, waits for the month's invoice and pays no older debt."""
    month = month_of(month)
    _lock(payment)
    if line.account_on(month).pk != payment.account_id:
        raise Refused("other-account", _("The line does not belong to the payment's account in that month."), "line")
    left = not_set_aside(payment)
    amount = left if amount is None else amount
    if not 0 < amount <= left:
        message = _("Only %(amount)s of the payment is not yet set against spend.") % {"amount": display.money(left)}
        raise Refused("bad-amount", message, "amount")
    details = {"amount": amount, "month": f"{month:%Y-%m}"}
    action = gettext_noop("Payment set against spend")
    audit.record(action, payment, details, account_id=payment.account_id, line_id=line.pk)
    return payment.covers.create(line=line, month=month, amount=amount)


def not_set_aside(payment: Payment) -> Decimal:
    return payment.amount - payment.covers.aggregate(sum=Sum("amount", default=ZERO))["sum"]


def paid_towards_spend(line_ids: Iterable[int], month: date, day: date | None = None) -> dict[int, Decimal]:
    """By line, for those that have any; with `day`, by the payments up to it. A promised credit counts as paid."""
    lines, paid = list(line_ids), defaultdict[int, Decimal](Decimal)
    covers = SpendCover.objects.filter(line__in=lines, month=month, order=None, payment__reversed_at=None)
    covers = covers.filter(payment__paid_date__lte=day or date.max)
    promises = Promise.objects.filter(line__in=lines, month=month)
    for line, amount in covers.values_list("line", "amount").union(promises.values_list("line", "amount"), all=True):
        paid[line] += amount
    return dict(paid)


@transaction.atomic
def match_payment(payment: Payment, account: Account) -> None:
    lock_accounts([account.pk])
    _lock(payment)
    if payment.account_id:
        raise Refused("already-matched", _("The payment already belongs to an account."))
    payment.account = account
    payment.save(update_fields=["account"])
    bookings.book_match(payment)
    announce([payment], gettext_noop("Payment matched"))


@transaction.atomic
def reverse_payment(payment: Payment, reason: str, at: datetime) -> None:
    """Everything is then as if it had not come: the debt, the reminders and a suspension."""
    _take_off(payment, require_reason(reason), at, gettext_noop("Payment reversed"))
    bookings.book_reversals([payment])


@transaction.atomic
def restore_payment(payment: Payment, reason: str, at: datetime) -> Payment:
    """Undoes a reversal, a move or a split: the payment is entered anew, whole, where it was."""
    reason = require_reason(reason)
    sql.lock(PAYMENT_IDS)
    payment.refresh_from_db()
    parts = list(payment.parts.all())
    if not payment.reversed_at or any(part.reversed_at for part in parts):
        raise Refused("changed-since", _("The payment stands, or a part of it has been changed since."))
    if Payment.objects.filter(payment_id=(payment_id := f"{payment.payment_id[:190]}+")).exists():
        raise Refused("changed-since", _("The payment has been entered anew already."))
    lock_accounts(each.account_id for each in (payment, *parts) if each.account_id)
    for part in parts:
        _take_off(part, reason, at, gettext_noop("Payment moved"))
    bookings.book_reversals(parts, are_moved=True)
    again = _like(payment, payment.account_id, payment.amount, payment_id, is_moved=bool(parts))
    enter_payments([again])
    audit.record(gettext_noop("Payment restored"), again, {"reason": reason}, account_id=again.account_id)
    return again


def move_payment(payment: Payment, account: Account, reason: str, at: datetime) -> Payment:
    """For a payment on the wrong account: it is taken off there and entered anew here, so both ledgers show it."""
    if payment.account_id == account.pk:
        raise Refused("same-account", _("The payment is already on that account."), "account")
    return split_payment(payment, [(account, payment.amount)], reason, at)[0]


@transaction.atomic
def split_payment(
    payment: Payment, shares: Sequence[tuple[Account, Decimal]], reason: str, at: datetime
) -> list[Payment]:
    """Each account gets its share. What the shares leave stays where the payment was, as the last of the parts."""
    reason = require_reason(reason)
    for _account, amount in shares:
        check_amount(amount)
    rest = payment.amount - sum(amount for _account, amount in shares)
    if not shares or rest < 0:
        message = _("Name one or more parts, which come to %(amount)s at most.")
        raise Refused("bad-amount", message % {"amount": display.money(payment.amount)}, "amount")
    sql.lock(PAYMENT_IDS)
    lock_accounts(filter(None, [payment.account_id, *(account.pk for account, _amount in shares)]))
    _take_off(payment, reason, at, gettext_noop("Payment moved"))
    bookings.book_reversals([payment], are_moved=True)
    amounts = [*((account.pk, amount) for account, amount in shares), *([(payment.account_id, rest)] if rest else [])]
    parts = [_like(payment, pk, amount, new_payment_id(local_date(at)), is_moved=True) for pk, amount in amounts]
    enter_payments(parts)
    return parts


def _like(payment: Payment, account: int | None, amount: Decimal, payment_id: str, *, is_moved: bool) -> Payment:
    kept = ("paid_date", "method", "reference", "payer", "file_id", "dealer_id", "entered_by")
    part = Payment(payment_id=payment_id, account_id=account, amount=amount, moved_from=payment if is_moved else None)
    vars(part).update({name: getattr(payment, name) for name in kept})
    return part


def _take_off(payment: Payment, reason: str, at: datetime, action: str) -> None:
    _lock(payment)
    payment.reversed_at, payment.reversal_reason = at, reason
    payment.save(update_fields=["reversed_at", "reversal_reason"])
    audit.record(action, payment, {"amount": payment.amount, "reason": reason}, account_id=payment.account_id)
    if payment.account_id:
        events.emit("billing.payment_reversed", payment=payment.pk, account=payment.account_id)


def announce(payments: Sequence[Payment], action: str) -> None:
    """Log payments that have just reached their accounts, and tell the other apps."""
    audit.record_many(action, ((each, {"amount": each.amount}, each.account_id, None) for each in payments))
    events.emit_many("billing.payment_received", ({"payment": p.pk, "account": p.account_id} for p in payments))


def _lock(payment: Payment) -> None:
    if payment.account_id:
        lock_accounts([payment.account_id])
    payment.refresh_from_db(from_queryset=Payment.objects.select_for_update(no_key=True))
    if payment.reversed_at:
        raise Refused("already-reversed", _("The payment has been reversed."))
