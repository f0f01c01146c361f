from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import Q
from django.utils import timezone

from core.exports import Export
from core.periods import local_date, month_of, next_month
from fairuse.models import Case, SpendMonth
from subscribers.models import Line


def _lines(month: date | None) -> Iterator[Sequence[object]]:
    now = timezone.now()
    levels = dict(SpendMonth.objects.filter(month=month or month_of(local_date(now))).values_list("line", "level"))
    lines = Line.objects.as_of(now).order_by("msisdn", "start_date")
    for pk, msisdn, state, *rest in lines.values_list("pk", "msisdn", "state", "account_number", "tariff").iterator():
        yield msisdn, state, levels.get(pk, 0), *rest


def _cases(month: date | None) -> Iterator[Sequence[object]]:
    cases = Case.objects.exclude(warned_date=None, start_date=None).select_related("line")
    if month:
        cases = cases.filter(~Q(state=Case.State.CLOSED) | Q(step_date__gte=month), opened_date__lt=next_month(month))
    for case in cases.order_by("line__msisdn", "opened_date", "pk").iterator():
        for service in case.services:
            yield case.line.msisdn, service, case.warned_date, *case.surcharged_days, case.kind, case.state


EXPORTS = [
    Export("lines", ("msisdn", "state", "spend_level", "account", "tariff"), _lines),
    Export("fair-use", ("msisdn", "service", "warned_date", "start_date", "end_date", "kind", "state"), _cases),
]
