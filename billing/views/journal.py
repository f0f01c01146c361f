"""The trial balance, from each figure down to its documents, and closing a month."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.accounting import closing, reports
from billing.accounting.journal import first_open_day
from billing.exports import JOURNAL
from billing.models import BillRun, ClosedMonth, JournalEntry, JournalLine, LedgerCodes, Role
from core import display
from core.errors import Refused
from core.money import ZERO
from core.msisdn import display_number
from core.periods import add_months, local_date, month_of, next_month, parse_month
from core.staff import FormPage, StaffPage, Table, link, link_to, page_of, table_download
from core.staff.fields import long_text
from subscribers.models import BalanceEntry

VIEW = "billing.view_journalentry"
MONTHS_OFFERED = 36


def month_asked(request: HttpRequest) -> date:
    try:
        return parse_month(request.GET["month"]) if request.GET.get("month") else month_of(local_date(timezone.now()))
    except Refused:
        raise Http404 from None


def _balance_url(month: date) -> str:
    return reverse("billing:trial-balance", query={"month": f"{month:%Y-%m}"})


def document_link(entry: JournalEntry) -> str:
    documents = {
        "invoice": entry.invoice_id,
        "credit-note": entry.credit_note_id,
        "payment": entry.payment_id,
        "adjustment": entry.adjustment_id,
    }
    for view, pk in documents.items():
        if pk:
            return link(reverse(f"billing:{view}", args=[pk]), entry.document)
    return link(entry.get_absolute_url(), entry.document)


class ClosingForm(forms.Form):
    reason = long_text(_("Reason"), required=False)


class TrialBalance(FormPage):
    title, template_name, form_class = _("Trial balance"), "billing/trial_balance.html", ClosingForm

    @cached_property
    def month(self) -> date:
        return month_asked(self.request)

    def get_permissions(self) -> list[str]:
        return ["billing.close_month" if self.request.method == "POST" else VIEW]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if (kind := request.GET.get("format")) in ("csv", "xlsx"):
            return table_download(f"journal-{self.month:%Y-%m}", kind, JOURNAL.columns, JOURNAL.rows(self.month))
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        month, codes, figures = self.month, LedgerCodes.current(), reports.trial_balance(self.month)
        this_month, closed = month_of(local_date(timezone.now())), ClosedMonth.objects.order_by("month")
        rows = (
            [
                codes.of(each.role),
                Role(each.role).label,
                self._figure(each.opening, each.role, "opening"),
                self._figure(each.debit, each.role, "debit"),
                self._figure(each.credit, each.role, "credit"),
                self._figure(each.closing, each.role, "closing"),
            ]
            for each in figures
        )
        columns = ("opening", "debit", "credit", "closing")
        total = [
            _("Total"),
            "",
            *(display.amount(sum((getattr(each, name) for each in figures), ZERO)) for name in columns),
        ]
        header = [
            _("Code"),
            _("Ledger account"),
            _("At the start"),
            _("Debit"),
            pgettext_lazy("ledger", "Credit"),
            _("At the end"),
        ]
        months = sorted({month, *(add_months(this_month, -back) for back in range(MONTHS_OFFERED))}, reverse=True)
        return super().get_context_data(
            month=month,
            months=months,
            table=Table("nlrrrr", header, rows, total),
            closed=closed.filter(month__gte=month).first(),
            can_close=first_open_day() <= month < this_month,
            can_reopen=closed.last() == ClosedMonth(month=month),
            is_billed=BillRun.objects.filter(month=month).exclude(finished_at=None).exists(),
            **kwargs,
        )

    def _figure(self, amount: Decimal, role: str, side: str) -> str:
        url = reverse("billing:journal", args=[role], query={"month": f"{self.month:%Y-%m}", "side": side})
        return link(url, display.amount(amount)) if amount else display.amount(amount)

    def perform(self, form: ClosingForm) -> str:
        if "reopen" in self.request.POST:
            closing.reopen_month(self.month, form.cleaned_data["reason"])
        else:
            closing.close_month(self.month, timezone.now())
        return _balance_url(self.month)


class RoleLines(StaffPage):
    """The lines behind one figure of the trial balance. As on a ledger card, earlier months are brought forward."""

    permission, template_name = VIEW, "staff/listing.html"

    def get_title(self) -> str:
        if self.kwargs["role"] not in Role.values:
            raise Http404
        return f"{Role(self.kwargs['role']).label}, {display.month(month_asked(self.request))}"

    def get_breadcrumbs(self) -> list[tuple[Any, str]]:
        return [(TrialBalance.title, _balance_url(month_asked(self.request)))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        role, month, side = self.kwargs["role"], month_asked(self.request), self.request.GET.get("side", "")
        lines = JournalLine.objects.filter(role=role, date__gte=month, date__lt=next_month(month))
        figures = next((each for each in reports.trial_balance(month) if each.role == role), None)
        figures = figures or reports.RoleFigures(role, ZERO, ZERO, ZERO)
        lines, amount = {
            "opening": (lines.none(), figures.opening),
            "debit": (lines.filter(amount__gt=0), figures.debit),
            "credit": (lines.filter(amount__lt=0), 0 - figures.credit),
        }.get(side, (lines, figures.closing))
        page = page_of(self.request, lines.select_related("entry", "account").order_by("-date", "-pk"), 100)
        rows: list[list[object]] = [
            [
                line.date,
                link_to(line.entry),
                line.entry.get_kind_display(),
                document_link(line.entry),
                _account(line),
                display.amount(line.amount),
            ]
            for line in page
        ]
        if side not in ("debit", "credit") and not page.has_next() and (before := reports.month_before(role, month)):
            url = reverse("billing:journal", args=[role], query={"month": f"{before:%Y-%m}"})
            earlier = link(url, display.month(before))
            rows.append([month, "", _("Brought forward"), earlier, "", display.amount(figures.opening)])
        total = [_("Total"), "", "", "", "", display.amount(amount)]
        header = [_("Date"), _("Entry"), _("kind"), _("Document"), _("Account"), _("Debit less credit")]
        return super().get_context_data(table=Table("nnlnnr", header, rows, total), page=page)


class EntryPage(StaffPage):
    permission, template_name = VIEW, "billing/journal_entry.html"

    @cached_property
    def entry(self) -> JournalEntry:
        return get_object_or_404(JournalEntry, pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return f"{_('Entry')} {self.entry}"

    def get_breadcrumbs(self) -> list[tuple[Any, str]]:
        return [(TrialBalance.title, _balance_url(month_of(self.entry.date)))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        entry, codes = self.entry, LedgerCodes.current()
        source = entry.source_id if entry.kind == JournalEntry.Kind.BALANCE else None
        movement = BalanceEntry.objects.filter(pk=source).first() if source else None
        facts = [
            (_("kind"), movement.get_kind_display() if movement else entry.get_kind_display()),
            (_("Date"), entry.date),
            (_("Document"), document_link(entry)),
            (_("account"), link_to(entry.account)),
            (_("line"), movement and link_to(movement.line)),
            (_("entered by"), f"{entry.actor}, {display.instant(entry.created_at)}"),
        ]
        rows = (
            [
                codes.of(line.role),
                line.get_role_display(),
                *(display.amount(each) if each else "" for each in (line.debit, line.credit)),
            ]
            for line in entry.lines.order_by("pk")
        )
        table = Table("nlrr", [_("Code"), _("Ledger account"), _("Debit"), pgettext_lazy("ledger", "Credit")], rows)
        page = (
            page_of(self.request, reports.prepaid_use(date.fromisoformat(entry.document)))
            if entry.kind == JournalEntry.Kind.PREPAID_USE
            else None
        )
        used = page and Table(
            "nr",
            [_("Line"), _("Used that day, with VAT")],
            (
                [
                    link(reverse("usage:records", args=[line], query={"day": entry.document}), display_number(msisdn)),
                    display.price(-amount),
                ]
                for line, msisdn, amount in page
            ),
        )
        return super().get_context_data(facts=facts, table=table, used=used, page=page)


def _account(line: JournalLine) -> str:
    return link_to(line.account, line.account.number) if line.account else ""
