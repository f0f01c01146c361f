"""The home page: the day's work, as far as the user's role reaches."""

from datetime import date, timedelta
from typing import Any

from django.core.cache import cache
from django.db.models import Sum
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.invoicing.runs import skipped_in_words
from billing.models import Payment
from billing.models.review import Hold
from billing.views.reports import revenue_chart
from care.checklist import checklist_for
from care.models import Complaint
from care.notes import follow_ups
from care.views.complaints import complaints_table
from core import display
from core.approvals import waiting_for
from core.periods import days_between, local_date
from core.staff import Table, link_to
from core.staff.charts import Chart, Series
from fairuse.models import Case
from fairuse.views import case_badge
from subscribers.models import Suspension
from subscribers.models.lines import at_instant
from usage.models import DAY_OF_ALL, DailyTotal, Record

ROWS = 8
DAYS = 30
# The usage chart sums over every line, so a process keeps it for a while.
CHART_SECONDS = 300


def dashboard_callback(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    now, may = timezone.now(), request.user.has_perm
    context = context | {"checklist": checklist_for(request.user)}  # type: ignore[arg-type]
    if not may("subscribers.view_line"):
        return context
    complaints = Complaint.objects.filter(state__in=Complaint.UNANSWERED).order_by("deadline_date", "pk")
    cases = Case.objects.exclude(state=Case.State.CLOSED).select_related("line")
    suspensions = Suspension.objects.filter(at_instant(now)).exclude(line__until_date__lte=local_date(now))
    figures = [
        (
            _("Open complaints"),
            complaints,
            "admin:care_complaint_changelist",
            "?state__exact=open",
            "care.view_complaint",
        ),
        (
            _("Follow-ups"),
            follow_ups().filter(follow_up_date__lte=local_date(now)),
            "care:follow-ups",
            "",
            "subscribers.view_accountnote",
        ),
        (_("Fair-use cases"), cases, "admin:fairuse_case_changelist", "", "fairuse.view_case"),
        (
            _("Suspended lines"),
            suspensions.values("line").distinct(),
            "admin:subscribers_line_changelist",
            "?state=suspended",
            "subscribers.view_line",
        ),
        (_("Held records"), Record.objects.held(), "usage:held", "", "usage.view_record"),
        (_("Held invoices"), Hold.objects.standing(), "billing:runs", "", "billing.view_billrun"),
        (
            _("Unmatched payments"),
            Payment.objects.unmatched(),
            "admin:billing_payment_changelist",
            "?state=unmatched",
            "billing.change_payment",
        ),
    ]
    case_rows = (
        [
            link_to(c, c.line),
            f"{c.get_kind_display()} ({c.services_text()})" if c.service else c.get_kind_display(),
            case_badge(c),
        ]
        for c in cases.order_by("-step_date", "-pk")[:ROWS]
    )
    suspended = suspensions.select_related("line").order_by("-start_at")[:ROWS]
    suspended_rows = (
        [link_to(each.line), each.get_reason_display(), display.day(local_date(each.start_at))] for each in suspended
    )
    counts = [(name, rows.count(), reverse(view) + query) for name, rows, view, query, needed in figures if may(needed)]
    if may("billing.approve_creditnote") or may("catalogue.publish_pricelistversion"):
        counts.append((_("Waiting for approval"), len(waiting_for(request.user)), reverse("billing:approvals")))
    return context | {
        "figures": counts,
        "skipped": may("billing.view_billrun") and skipped_in_words(),
        "complaints": complaints_table(complaints[:ROWS]),
        "cases": Table("nll", [], case_rows),
        "suspended": Table("nln", [], suspended_rows),
        "charts": [revenue_chart(), _usage_chart(local_date(now))],
    }


def _usage_chart(today: date) -> Chart:
    days = list(days_between(today - timedelta(days=DAYS), today))
    places = {"home_records": _("at home"), "region_records": _("Western Balkans"), "abroad_records": _("abroad")}
    totals = (
        DailyTotal.objects.alias(indexed_day=DAY_OF_ALL)
        .filter(indexed_day__gte=days[0], indexed_day__lte=days[-1])
        .values("day")
        .annotate(**{f"sum_{field}": Sum(field) for field in places})
    )
    sums = cache.get_or_set(f"usage-{today}", lambda: {row["day"]: row for row in totals}, CHART_SECONDS) or {}
    series = [
        Series(name, [sums[day][f"sum_{field}"] if day in sums else 0 for day in days])
        for field, name in places.items()
    ]
    return Chart(_("Usage records by day"), [f"{day:%d.%m.}" for day in days], series)
