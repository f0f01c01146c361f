"""Billed fees that a user's back-dated change would give back pass the approval rule before an invoice takes them.

The change itself holds at once. What waits, or is declined, is withheld: that much of the fee stays as it was billed.
"""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.db.models import Max, Q
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.invoicing.composing import changed_fees
from billing.invoicing.unbilled import load_unbilled
from billing.models import BillRun, Giveaway, WithheldFee
from billing.receivables import approvals
from catalogue.in_force import Catalogue
from core import audit, events
from core.events import Payload
from core.money import ZERO
from core.periods import next_month
from subscribers.lines.changes import fees_changed, lock_accounts
from subscribers.models import Account, Line


def on_past_fees_lowered(payloads: list[Payload]) -> None:
    for payload in payloads:
        _ask(payload)


def ask_now(line: Line) -> list[Giveaway]:
    """For a page that has just changed the line, and wants to say what comes of it."""
    waiting = events.waiting_for(on_past_fees_lowered).filter(payload__line=line.pk).order_by("pk")
    asked = []
    for event in waiting.select_for_update(skip_locked=True):
        asked += _ask(event.payload)
        event.delete()
    return asked


def accounts_still_to_ask() -> set[int]:
    """An invoice for one of these would walk round the rule."""
    payloads = events.waiting_for(on_past_fees_lowered).values_list("payload", flat=True)
    return {account for payload in payloads for account, _month, _amount in payload["falls"]}


def release_fees(giveaway: Giveaway) -> None:
    """Once the approval rule allows it."""
    withheld = WithheldFee.objects.filter(giveaway=giveaway)
    if months := list(withheld.values_list("month", flat=True)):
        withheld.delete()
        fees_changed(Q(pk=giveaway.account_id), min(months))


def _ask(payload: Payload) -> list[Giveaway]:
    falls: dict[int, dict[date, Decimal]] = defaultdict(dict)
    for account, month, amount in payload["falls"]:
        falls[account][date.fromisoformat(month)] = Decimal(amount)
    lock_accounts(falls)
    line, asked = Line.objects.get(pk=payload["line"]), []
    with audit.acting_as(payload["actor"], lambda: payload["person"]):
        for account in Account.objects.filter(pk__in=falls).order_by("pk"):
            if returned := _billed_part(account, line, falls[account.pk]):
                asked.append(_request(account, line, payload["change"], returned))
    return asked


def _billed_part(account: Account, line: Line, falls: dict[date, Decimal]) -> dict[date, Decimal]:
    """Of each month's fall, what the next invoice would give back. A credit note may have had the rest."""
    if (last_run := BillRun.objects.aggregate(last=Max("month"))["last"]) is None:
        return {}
    catalogue = Catalogue.load()
    [unbilled] = load_unbilled([account.pk], next_month(last_run), catalogue)
    differences = changed_fees(unbilled, catalogue)
    returned = {month: min(fall, -differences.get((line.pk, month), ZERO)) for month, fall in falls.items()}
    return {month: amount for month, amount in returned.items() if amount > 0}


def _request(account: Account, line: Line, change: str, returned: dict[date, Decimal]) -> Giveaway:
    months = " – ".join(f"{month:%Y-%m}" for month in sorted({min(returned), max(returned)}))
    with translation.override(account.language):
        reason = f"{line}, {months}: {_(change)}"
    title = gettext_noop("Giving billed fees back after a back-dated change")
    giveaway = approvals.request(release_fees, title, account, sum(returned.values(), ZERO), reason, timezone.now())
    if giveaway.is_waiting:
        WithheldFee.objects.bulk_create(
            WithheldFee(giveaway=giveaway, line=line, month=month, amount=amount) for month, amount in returned.items()
        )
    return giveaway
