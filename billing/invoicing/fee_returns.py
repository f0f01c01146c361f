"""Billed fees that a user's back-dated change would give back pass the approval rule before an invoice takes them.

The change itself holds at once. What waits, or is declined, is withheld: that much of the fee stays as it was billed.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db.models import Q
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.invoicing.composing import Unbilled, changed_fees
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
    _ask(payloads)


def ask_now(line: Line) -> list[Giveaway]:
    """For a page that has just changed the line, and wants to say what comes of it."""
    waiting = events.waiting_for(on_past_fees_lowered).filter(payload__line=line.pk).order_by("pk")
    taken = list(waiting.select_for_update(skip_locked=True))
    asked = _ask([event.payload for event in taken])
    for event in taken:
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


def _ask(payloads: Sequence[Payload]) -> list[Giveaway]:
    """Each account is read once, however many of its lines an upload has changed."""
    if not payloads or (last_run := BillRun.latest_month()) is None:
        return []
    lock_accounts(ids := sorted({account for payload in payloads for account, _month, _amount in payload["falls"]}))
    catalogue, accounts = Catalogue.load(), Account.objects.in_bulk(ids)
    unbilled = {each.account: each for each in load_unbilled(ids, next_month(last_run), catalogue)}
    lines, asked = Line.objects.in_bulk([payload["line"] for payload in payloads]), []
    for payload in payloads:
        line = lines[payload["line"]]
        with _as_its_author(payload):
            for account, falls in _falls(payload):
                if returned := _billed_part(unbilled[account], line, falls, catalogue):
                    asked.append(giveaway := _request(accounts[account], line, payload["change"], returned))
                    if giveaway.is_waiting:
                        _withhold(giveaway, line, returned, unbilled[account])
    return asked


def _as_its_author(payload: Payload) -> AbstractContextManager[None]:
    return audit.acting_as(payload["actor"], lambda: payload["person"])


def _falls(payload: Payload) -> list[tuple[int, dict[date, Decimal]]]:
    """By account and month."""
    falls: dict[int, dict[date, Decimal]] = defaultdict(dict)
    for account, month, amount in payload["falls"]:
        falls[account][date.fromisoformat(month)] = Decimal(amount)
    return sorted(falls.items())


def _billed_part(
    unbilled: Unbilled, line: Line, falls: dict[date, Decimal], catalogue: Catalogue
) -> dict[date, Decimal]:
    """Of each month's fall, what the next invoice would give back. A credit note may have had the rest.

    The line is taken alone: what is left of an invoice comes to it whenever another line's fees are withheld.
    """
    differences = changed_fees(replace(unbilled, lines=[t for t in unbilled.lines if t.id == line.pk]), catalogue)
    returned = {month: min(fall, -differences.get((line.pk, month), ZERO)) for month, fall in falls.items()}
    return {month: amount for month, amount in returned.items() if amount > 0}


def _request(account: Account, line: Line, change: str, returned: dict[date, Decimal]) -> Giveaway:
    months = " – ".join(f"{month:%Y-%m}" for month in sorted({min(returned), max(returned)}))
    with translation.override(account.language):
        reason = f"{line}, {months}: {_(change)}"
    title = gettext_noop("Giving billed fees back after a back-dated change")
    return approvals.request(release_fees, title, account, sum(returned.values(), ZERO), reason, timezone.now())


def _withhold(giveaway: Giveaway, line: Line, returned: dict[date, Decimal], unbilled: Unbilled) -> None:
    for month, amount in returned.items():
        WithheldFee.objects.create(giveaway=giveaway, line=line, month=month, amount=amount)
        unbilled.withheld_fees[line.pk, month] = unbilled.withheld_fees.get((line.pk, month), ZERO) + amount
