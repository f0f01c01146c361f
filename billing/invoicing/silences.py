"""Signs that a month's usage has not all arrived: days without any, sources that stopped, and what waits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from core import display
from core.periods import DAY, add_months, days_between, midnight, next_month
from intake.models import RejectedRow
from usage.models import ImportedDay, Parcel, Record

Span = tuple[date, date]


class Doubt(NamedTuple):
    text: str
    # Where to look into it.
    url: str


def doubts_about_usage(month: date, today: date) -> list[Doubt]:
    until, files = min(next_month(month), today), reverse("intake:files")
    by_source = _days_by_source(add_months(month, -1), until)
    busy = set().union(*by_source.values())
    doubts = []
    if empty := _spans(day for day in days_between(month, until) if day not in busy):
        doubts.append(Doubt(_("There is no usage at all for: %(days)s") % {"days": _words(empty)}, files))
    for source, days in sorted(by_source.items()):
        # A silence that all sources share has been named already.
        spans = [span for span in unusual_silences(days, month, until) if span not in empty]
        if spans:
            text = _("The source “%(source)s” was silent for longer than usual: %(days)s")
            doubts.append(Doubt(text % {"source": source, "days": _words(spans)}, files))
    held = Record.objects.held().filter(started_at__lt=midnight(next_month(month)))
    rejected = RejectedRow.objects.filter(resolved_at=None, file__kind="usage")
    for count, text, url in (
        (held.count(), _("Held records, which no invoice takes until their cause is mended: %(count)s"), "usage:held"),
        (rejected.count(), _("Rejected rows of usage that nobody has dealt with: %(count)s"), "intake:problems"),
        (
            Parcel.objects.values("file").distinct().count(),
            _("Usage files still being rated: %(count)s"),
            "intake:files",
        ),
    ):
        if count:
            doubts.append(Doubt(text % {"count": display.number(count)}, reverse(url)))
    return doubts


def unusual_silences(days: Iterable[date], month: date, until: date) -> list[Span]:
    """A source's silences in the month that last over twice as long as its longest of the month before.

    A source that is new this month is judged by this month, so only its falling silent can show.
    """
    ordered = sorted(days)
    earlier = [day for day in ordered if day < month]
    usual = max(((b - a).days - 1 for a, b in pairwise(earlier if len(earlier) > 1 else ordered)), default=0)
    gaps = ((a + DAY, b - DAY) for a, b in pairwise([*ordered, until]) if (b - a).days - 1 > 2 * usual)
    return [(max(first, month), last) for first, last in gaps if last >= month]


def _days_by_source(start: date, until: date) -> dict[str, set[date]]:
    days, found = ImportedDay.objects.filter(day__gte=start, day__lt=until, file__withdrawn_at=None), defaultdict(set)
    for source, day in days.values_list("file__source", "day").distinct():
        found[source].add(day)
    return found


def _spans(days: Iterable[date]) -> list[Span]:
    spans: list[Span] = []
    for day in days:
        first = spans.pop()[0] if spans and spans[-1][1] + DAY == day else day
        spans.append((first, day))
    return spans


def _words(spans: list[Span]) -> str:
    def worded() -> Iterator[str]:
        for first, last in spans:
            yield display.day(first) if first == last else f"{display.day(first)} – {display.day(last)}"

    return ", ".join(worded())
