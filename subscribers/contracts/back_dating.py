"""Tells billing by how much a user's change lowers the fees of months that are over, and who made it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from django.utils import timezone

from catalogue.in_force import Catalogue
from core import audit, events
from core.periods import month_of, next_month
from subscribers.contracts.loading import load_terms
from subscribers.contracts.proration import monthly_fee
from subscribers.lines.changes import line_fees_changed
from subscribers.models import Line


@contextmanager
def changing_fees(line: Line, day: date, change: str) -> Iterator[None]:
    """Around a change that may lower the line's fee from `day` on. Mark `change` with gettext_noop."""
    before = _past_fees(line, day) if audit.is_by_a_user() else {}
    yield
    line_fees_changed(line, day)
    after = _past_fees(line, day) if before else {}
    falls = [
        [account, month.isoformat(), str(fee - after[account, month])]
        for (account, month), fee in before.items()
        if fee > after[account, month]
    ]
    if falls:
        who = {"actor": audit.current_actor(), "person": audit.current_person()}
        events.emit("subscribers.past_fees_lowered", line=line.pk, change=change, falls=falls, **who)


def _past_fees(line: Line, day: date) -> dict[tuple[int, date], Decimal]:
    """By account and month."""
    month, this_month, fees = month_of(max(day, line.start_date)), month_of(timezone.localdate()), {}
    if month < this_month:
        terms, catalogue = load_terms([line.pk])[line.pk], Catalogue.load()
        while month < this_month:
            fees[terms.account_on(month), month] = monthly_fee(terms, catalogue, month).gross
            month = next_month(month)
    return fees
