"""Suspending and resuming a line. Each reason stands alone: a line works when none is left."""

from datetime import date, datetime
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import display, events
from core.errors import Refused
from core.periods import DAY, add_months, from_second, local_date, midnight, to_second
from subscribers.contracts.back_dating import changing_fees
from subscribers.lines.changes import line_fees_changed, lock_line, log
from subscribers.lines.lookup import require_in_service
from subscribers.models import Line, Suspension

if TYPE_CHECKING:
    from catalogue.schema import PriceListDocument

REQUESTED, LOST = Suspension.Reason.REQUESTED, Suspension.Reason.LOST
# These are held against an owner, and end when the line changes hands.
OWNERS_REASONS = (Suspension.Reason.SPEND, Suspension.Reason.DEBT)


def check_requested_suspension(line: Line, at: datetime, last_date: date, document: "PriceListDocument") -> datetime:
    """Returns the instant at which it would end."""
    day = local_date(at)
    if last_date < day:
        raise Refused("ends-before-start", _("The suspension's last day is before the order."), "value")
    months = document.longest_suspension_months
    if months and last_date >= add_months(day, months):
        message = _("A suspension lasts %(months)s months at most, so %(day)s is its latest last day.")
        latest = display.day(add_months(day, months) - DAY)
        raise Refused("too-long", message % {"months": months, "day": latest}, "value")
    until = midnight(last_date + DAY)
    if line.suspensions.filter(reason=REQUESTED, start_at__lt=until, until_at__gt=at).exists():
        raise Refused("already-suspended", _("The line is already suspended on some of those days."), "value")
    return until


def start_requested_suspension(line: Line, at: datetime, until_at: datetime | None) -> None:
    """Part of an order, which bears the fee: see `subscribers.sales.orders.place_order`."""
    with changing_fees(line, local_date(at), gettext_noop("Line suspended")):
        _start(line, REQUESTED, at, until_at)


@transaction.atomic
def suspend(line: Line, reason: str, at: datetime) -> bool:
    """Until `resume`, or for spend or debt until the line changes hands. False if it already was."""
    lock_line(line)
    handover = line.handover_after(local_date(at)) if reason in OWNERS_REASONS else None
    until, earlier = midnight(handover) if handover else None, line.suspensions.filter(reason=reason)
    if until:
        earlier = earlier.filter(start_at__lt=until)
    if earlier.filter(Q(until_at=None) | Q(until_at=until)).exists():
        return False
    ends = earlier.filter(until_at__gt=at).values_list("until_at", flat=True)
    _start(line, reason, max([at, *filter(None, ends)]), until)
    return True


@transaction.atomic
def report_lost(line: Line, at: datetime) -> bool:
    """Bars the line until it gets a new SIM or is resumed. The monthly fee goes on. False if it already was."""
    lock_line(line)
    require_in_service(line, at)
    return suspend(line, LOST, from_second(to_second(at)))


@transaction.atomic
def resume(line: Line, reason: str, at: datetime) -> bool:
    """False if it was not suspended for that reason. The fee is due again from that day."""
    lock_line(line)
    lasting = line.suspensions.filter(Q(until_at=None) | Q(until_at__gt=at, start_at__lte=at), reason=reason)
    running = lasting.order_by("start_at").first()
    if running is None:
        return False
    running.until_at = max(at, running.start_at)
    running.save()
    if reason == REQUESTED:
        line_fees_changed(line, local_date(at))
    log(gettext_noop("Line resumed"), line, at, {"reason": reason})
    events.emit("subscribers.line_resumed", line=line.pk, reason=reason, at=to_second(at), suspension=running.pk)
    return True


def _start(line: Line, reason: str, at: datetime, until_at: datetime | None) -> None:
    suspension = line.suspensions.create(reason=reason, start_at=at, until_at=until_at)
    log(gettext_noop("Line suspended"), line, at, {"reason": reason})
    events.emit("subscribers.line_suspended", line=line.pk, reason=reason, at=to_second(at), suspension=suspension.pk)
