"""The brake of a bill run: bounds that hold an invoice back, and a person's own holds."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import OuterRef, Q, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.invoicing.composing import Draft
from billing.models import BillingSettings, BillRun, Invoice
from billing.models.review import Hold
from core import audit
from core.errors import Refused
from core.money import ZERO
from intake.cells import parse_text
from subscribers.lines.changes import lock_accounts
from subscribers.models import Account

# A device is invoiced whole at a price that was agreed, so its size says nothing about a fault.
DEVICE = ("order", "device")


def beyond_bounds(drafts: Sequence[Draft], month: date) -> dict[int, Hold]:
    """By account, the unsaved holds that these drafts call for. Those that a person has let pass call for none."""
    bounds, found = BillingSettings.current(), {}
    charged = {draft.account: _lines_without_devices(draft) for draft in drafts}
    rise = bounds.hold_rise_above or ZERO
    large = [account for account, lines in charged.items() if sum(lines) > rise]
    before = last_totals(large, month) if bounds.hold_rise_times else {}
    for draft in drafts:
        lines, last = charged[draft.account], before.get(draft.account)
        if bounds.hold_line_above is not None and max(lines) > bounds.hold_line_above:
            cause, amount = Hold.Cause.LINE, max(lines)
        elif last is not None and sum(lines) > max(last * (bounds.hold_rise_times or 0), last + rise):
            cause, amount = Hold.Cause.RISE, last
        elif bounds.hold_favour_above is not None and -draft.total > bounds.hold_favour_above:
            cause, amount = Hold.Cause.FAVOUR, -draft.total
        else:
            continue
        found[draft.account] = Hold(account_id=draft.account, month=month, cause=cause, amount=amount)
    passed = dict(Hold.objects.filter(account__in=found, month=month).values_list("account", "released_total"))
    return {d.account: found[d.account] for d in drafts if d.account in found and passed.get(d.account) != d.total}


def last_totals(account_ids: Collection[int], month: date) -> dict[int, Decimal]:
    """The total of each account's latest invoice before the month."""
    earlier = Invoice.objects.filter(account=OuterRef("pk"), month__lt=month).order_by("-month").values("total")
    totals = Account.objects.filter(pk__in=account_ids).values_list("pk", Subquery(earlier[:1]))
    return {account: total for account, total in totals if total is not None}


def kept_back(account_ids: Collection[int], month: date) -> dict[int, str]:
    """By account, why it is not to be billed whatever its draft says.

    A hold also stops the later months, whose invoices would take the held usage.
    """
    standing = Hold.objects.standing().filter(account__in=account_ids)
    reasons = {}
    for hold in standing.filter(Q(month__lt=month) | Q(month=month, cause=Hold.Cause.PERSON)).order_by("-month"):
        earlier = _("Its invoice for %(month)s is held.") % {"month": f"{hold.month:%Y-%m}"}
        reasons[hold.account_id] = str(hold) if hold.month == month else earlier
    return reasons


def keep(holds: Collection[Hold], now: datetime) -> None:
    """Store what `beyond_bounds` found. Finding the same again changes nothing."""
    for hold in holds:
        same = {"account": hold.account_id, "month": hold.month}
        if not Hold.objects.standing().filter(cause=hold.cause, amount=hold.amount, **same).exists():
            Hold.objects.filter(**same).delete()
            _save(hold, now)


@transaction.atomic
def hold_account(account: Account, month: date, reason: str, now: datetime) -> Hold:
    """Before the month's run or during it. The hold stands until a person releases it."""
    if not (reason := parse_text(reason, "reason")):
        raise Refused("missing-value", _("Give a reason."), "reason")
    lock_accounts([account.pk])
    require_unbilled(account, month)
    account.holds.filter(month=month).delete()
    return _save(Hold(account=account, month=month, cause=Hold.Cause.PERSON, reason=reason), now)


def let_pass(account: Account, month: date, total: Decimal | None, now: datetime) -> None:
    """`total` is that of the draft, or None if there is none. The caller holds the account's lock."""
    account.holds.filter(month=month).delete()
    if total is not None:
        person = audit.current_actor()
        account.holds.create(month=month, cause=Hold.Cause.PERSON, held_at=now, held_by=person, released_total=total)
    details = {"month": f"{month:%Y-%m}", "total": total or ZERO}
    audit.record(gettext_noop("Invoice released"), account, details, account_id=account.pk)


def require_unbilled(account: Account, month: date) -> None:
    run = BillRun.objects.filter(month=month).first()
    if run and not run.waiting.filter(account=account).exists():
        message = _("The run for %(month)s has nothing left to bill to this account.") % {"month": f"{month:%Y-%m}"}
        raise Refused("already-billed", message)


def _save(hold: Hold, now: datetime) -> Hold:
    hold.held_at, hold.held_by = now, audit.current_actor()
    hold.save()
    details = {"month": f"{hold.month:%Y-%m}", "reason": hold.reason or str(hold)}
    audit.record(gettext_noop("Invoice held"), hold.account, details, account_id=hold.account_id)
    return hold


def _lines_without_devices(draft: Draft) -> list[Decimal]:
    return [
        sum((item.gross for item in part.items if (item.kind, item.code) != DEVICE), ZERO)
        for part in draft.statement.lines
    ]
