"""A month before its numbers are taken: the review, and one account's draft."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from billing.invoicing import holds, runs
from billing.invoicing.comparison import previous_invoice
from billing.invoicing.review import Notable, Preview
from billing.invoicing.silences import doubts_about_usage
from billing.invoicing.supplier import require_own
from billing.models import BillingSettings, BillRun, Invoice
from billing.models.review import Hold
from billing.pdf.letterhead import current_supplier
from billing.views.invoices import causes_table, statement_context
from billing.views.months import MonthPage
from core import display
from core.errors import Refused
from core.money import ZERO
from core.periods import add_months, local_date, next_month
from core.staff import FormPage, Table, badge, link, link_to
from core.staff.fields import long_text
from subscribers.fields import AccountField
from subscribers.models import Account

# A page works the review out while the browser waits. `bill --preview` has no such limit.
ACCOUNTS_REVIEWED = 10_000
HOLDS_SHOWN = 200


class ReviewForm(forms.Form):
    account = AccountField(label=_("Account number"), required=False)


class Review(MonthPage, FormPage):
    template_name = "billing/review.html"
    form_class = ReviewForm
    tab = "review"

    def get_permissions(self) -> list[str]:
        return ["billing.add_billrun" if "release" in self.request.POST else "billing.view_billrun"]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        month, today = self.month, local_date(timezone.now())
        preview = runs.preview_month(month, most_accounts=ACCOUNTS_REVIEWED)
        now, earlier = preview.month, preview.month_before
        return super().get_context_data(
            preview=preview,
            run=(run := BillRun.objects.filter(month=month).first()),
            can_issue=not run or run.waiting.exclude(account__in=Hold.objects.standing().values("account")).exists(),
            has_ended=next_month(month) <= today,
            has_own_supplier=BillingSettings.current().has_own_supplier,
            skipped=runs.skipped_in_words(month),
            doubts=doubts_about_usage(month, today),
            held=(held := list(self._held(preview))),
            holds=Table("lnlrl", [_("Release"), _("Account"), _("name"), "KM", _("Why")], held[:HOLDS_SHOWN]),
            by_tariff=self._compared(_("Tariff"), earlier.by_tariff, now.by_tariff, preview),
            by_charge=self._compared(_("Kind"), earlier.by_charge, now.by_charge),
            lists=[
                (_("The largest invoices"), self._notable(preview.dearest)),
                (_("The most changed invoices"), self._notable(preview.most_changed)),
                (_("Negative invoices: %(count)s") % {"count": preview.negative}, self._notable(preview.most_negative)),
            ],
            **kwargs,
        )

    def perform(self, form: ReviewForm) -> str:
        if "release" not in self.request.POST:
            if not (account := form.cleaned_data["account"]):
                raise Refused("missing-value", _("Give an account's number."), "account")
            return self._draft_url(account.pk)
        require_own(current_supplier())
        ticked = dict(each.partition(":")[::2] for each in self.request.POST.getlist("ticked"))
        chosen = Account.objects.filter(pk__in=[pk for pk in ticked if pk.isdecimal() and len(pk) < 18])
        for account in chosen.order_by("number"):
            try:
                release(self.request, account, self.month, ticked[str(account.pk)])
            except Refused as refusal:
                messages.error(self.request, f"{account.number}: {refusal}")
        return self.request.path

    def _draft_url(self, account: int) -> str:
        return reverse("billing:draft", args=[self.kwargs["month"], account])

    def _held(self, preview: Preview) -> Iterator[list[object]]:
        """Those that are held, and those that the run will hold. Only a bound's can be released from the list."""
        stored = {h.account_id: h for h in Hold.objects.standing().filter(month=self.month).select_related("account")}
        for each in sorted(preview.beyond_bounds, key=lambda each: -abs(each.total)):
            hold = stored.get(each.account)
            if hold and hold.cause == Hold.Cause.PERSON:
                continue
            stored.pop(each.account, None)
            box = '<input type="checkbox" name="ticked" value="{}:{}" aria-label="{}">'
            tick = format_html(box, each.account, str(each.total), each.number)
            draft = link(self._draft_url(each.account), each.number)
            yield [tick, draft, each.name, display.amount(each.total), each.finding]
        for hold in stored.values():
            yield ["", link_to(hold, hold.account.number), hold.account.name, "", str(hold)]

    def _notable(self, rows: Iterable[Notable]) -> Table:
        cells = (
            [
                link(self._draft_url(each.account), each.number),
                each.name,
                "" if each.before is None else display.amount(each.before),
                display.amount(each.total),
            ]
            for each in rows
        )
        return Table("nlrr", [_("Account"), _("name"), _("Invoice before"), "KM"], cells)

    def _compared(
        self, title: Any, before: Mapping[str, Decimal], now: Mapping[str, Decimal], preview: Preview | None = None
    ) -> Table:
        def lines(name: str) -> list[str]:
            figures = (preview.month_before, preview.month) if preview else ()
            return [" → ".join(display.number(each.lines_by_tariff[name]) for each in figures)] if figures else []

        def amounts(first: Decimal, second: Decimal) -> list[str]:
            return [display.amount(first), display.amount(second), _change(first, second)]

        names = sorted({*before, *now}, key=lambda name: (-abs(now.get(name, ZERO) - before.get(name, ZERO)), name))
        rows = ([name, *lines(name), *amounts(before.get(name, ZERO), now.get(name, ZERO))] for name in names)
        months = [f"{each:%m/%Y}" for each in (add_months(self.month, -1), self.month)]
        header = [title, *([_("Lines")] if preview else []), *months, _("Difference")]
        total = [_("Total"), *([""] if preview else []), *amounts(sum(before.values(), ZERO), sum(now.values(), ZERO))]
        return Table("lrrrr", header, rows, total)


def _change(before: Decimal, now: Decimal) -> str:
    if before == now:
        return ""
    sign = "+" if now > before else ""
    if before <= 0:
        return sign + display.amount(now - before)
    return f"{sign}{display.number(round((now - before) * 100 / before, 1) + 0)}{display.SPACE}%"


def release(request: HttpRequest, account: Account, month: date, seen: str) -> Invoice | None:
    """`seen` is the total that the page showed."""
    total = forms.DecimalField(required=False)
    try:
        seen_total = total.clean(seen) or ZERO
    except forms.ValidationError:
        seen_total = ZERO
    invoice = runs.release(account, month, timezone.now(), seen_total)
    outcome = (
        _("Invoice %(number)s was issued.") % {"number": invoice}
        if invoice
        else _("Released. No invoice was issued now.")
    )
    messages.success(request, f"{account.number}: {outcome}")
    return invoice


class HoldForm(forms.Form):
    reason = long_text(_("Reason for holding it"), required=False)


class DraftPage(MonthPage, FormPage):
    template_name = "billing/review_draft.html"
    form_class = HoldForm

    @cached_property
    def account(self) -> Account:
        return get_object_or_404(Account, pk=self.kwargs["pk"])

    def get_permissions(self) -> list[str]:
        return ["billing.add_billrun" if self.request.method == "POST" else "billing.view_billrun"]

    def get_title(self) -> str:
        return _("Draft invoice for %(name)s") % {"name": self.account.name}

    def get_breadcrumbs(self) -> list[tuple[Any, str]]:
        review = reverse("billing:review", args=[self.kwargs["month"]])
        return [*super().get_breadcrumbs(), (display.month(self.month), review)]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        issued = self.account.invoices.current().filter(month=self.month).first()
        return redirect(issued) if issued else super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        account, month = self.account, self.month
        hold = account.holds.filter(month=month).first()
        context: dict[str, Any] = {"account": account, "hold": hold if hold and hold.released_total is None else None}
        try:
            holds.require_unbilled(account, month)
            context["is_open"], draft = True, runs.draft_of(account, month)
        except Refused as refusal:
            context["fault"], draft = refusal.message, None
        if draft:
            invoice = Invoice(account=account, month=month, total=draft.total, vat=draft.vat)
            invoice.statement, previous = draft.statement, previous_invoice(invoice)
            context |= statement_context(self.request, invoice)
            context |= {"previous": previous, "causes": causes_table(invoice, previous), "seen": str(draft.total)}
            context["finding"] = holds.beyond_bounds([draft], month).get(account.pk)
            if hold and hold.released_total == draft.total:
                context["state"] = badge(pgettext("invoice", "released"), "good")
        started = BillRun.objects.filter(month=month).exists()
        return super().get_context_data(run_started=started, **context, **kwargs)

    def perform(self, form: HoldForm) -> str:
        if "release" not in self.request.POST:
            holds.hold_account(self.account, self.month, form.cleaned_data["reason"], timezone.now())
            return self.request.path
        if BillRun.objects.filter(month=self.month).exists():
            require_own(current_supplier())
        release(self.request, self.account, self.month, self.request.POST["release"])
        return self.request.path
