from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, Exists, OuterRef
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from billing.invoicing import runs
from billing.invoicing.supplier import require_own
from billing.models import BillingSettings, BillRun, RunAccount
from billing.models.review import Hold
from billing.pdf.letterhead import current_supplier
from billing.tasks import continue_run
from billing.views.review import ACCOUNTS_REVIEWED
from core import display, tasks
from core.periods import add_months, parse_month
from core.staff import FormPage, Table, badge, link, link_to

MONTHS_OFFERED = 24
ACCOUNTS_PREVIEWED = ACCOUNTS_REVIEWED


class MonthForm(forms.Form):
    month = forms.TypedChoiceField(label=_("Month"), coerce=parse_month)


class BillRuns(FormPage):
    title = _("Bill runs")
    template_name = "billing/runs.html"
    form_class = MonthForm

    def get_permissions(self) -> list[str]:
        starts = self.request.method == "POST" and "preview" not in self.request.POST
        return ["billing.add_billrun" if starts else "billing.view_billrun"]

    def get_form(self, form_class: Any = None) -> Any:
        form, last = super().get_form(form_class), runs.last_ended_month(timezone.now())
        skipped = runs.skipped_months()
        months = {*(add_months(last, -back) for back in range(-1, MONTHS_OFFERED)), *skipped}
        form.fields["month"].choices = [(f"{each:%Y-%m}", display.month(each)) for each in sorted(months, reverse=True)]
        form.initial["month"] = f"{min(skipped, default=last):%Y-%m}"
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        held = dict(Hold.objects.standing().values_list("month").annotate(Count("pk")))
        rows = []
        for run in BillRun.objects.annotate(remaining=Count("waiting")).order_by("-month"):
            count, total = runs.issued_by(run)
            if run.finished_at:
                state = badge(pgettext("bill run", "finished"), "good")
            elif held.get(run.month, 0) >= run.remaining > 0:
                state = badge(_("held for a person: %(count)s") % {"count": run.remaining}, "bad")
            else:
                state = badge(_("accounts to go: %(count)s") % {"count": run.remaining}, "warn")
            month = link(reverse("billing:review", args=[str(run)]), display.month(run.month))
            invoices = link(reverse("billing:delivery", args=[str(run)]), display.number(count))
            rows.append([month, state, display.instant(run.started_at), run.started_by, invoices, display.money(total)])
        is_held = Exists(Hold.objects.standing().filter(account=OuterRef("account"), month=OuterRef("run__month")))
        faulty = RunAccount.objects.exclude(fault="").exclude(is_held).select_related("run", "account")[:50]
        faults = [[display.month(each.run.month), link_to(each.account), each.fault] for each in faulty]
        header = [_("Month"), _("state"), _("started"), _("started by"), _("invoices"), _("total")]
        return super().get_context_data(
            runs=Table("nlnlrr", header, rows, empty=_("No month has been billed yet.")),
            faults=faults and Table("nll", [_("Month"), _("Account"), _("fault")], faults),
            skipped=runs.skipped_in_words(),
            has_own_supplier=BillingSettings.current().has_own_supplier,
            **kwargs,
        )

    def perform(self, form: MonthForm) -> str:
        month = form.cleaned_data["month"]
        if "preview" in self.request.POST:
            return reverse("billing:review", args=[f"{month:%Y-%m}"])
        require_own(current_supplier())
        tasks.send(continue_run, runs.start_run(month, timezone.now(), review=True).pk)
        messages.success(self.request, _("The run has started. Reload the page to follow it."))
        return self.request.path
