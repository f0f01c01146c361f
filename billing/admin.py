from typing import Any

from django.contrib import admin
from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from billing.models import (
    BillingSettings,
    BillRun,
    CollectionSettings,
    CreditNote,
    Invoice,
    LedgerCodes,
    Payment,
    Reminder,
)
from billing.views.approvals import CollectionSettingsAdmin
from billing.views.credits import note_badge
from billing.views.payments import payment_badge
from core import display
from core.periods import parse_month
from core.staff import PagesAdmin, ReadOnlyAdmin, SettingsAdmin, amount_column, badge

admin.site.register([BillingSettings, LedgerCodes], SettingsAdmin)
admin.site.register(CollectionSettings, CollectionSettingsAdmin)


class MonthFilter(admin.SimpleListFilter):
    title, parameter_name = _("period"), "month"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(f"{run.month:%Y-%m}", display.month(run.month)) for run in BillRun.objects.order_by("-month")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        chosen = self.value()
        return (
            queryset.filter(month=parse_month(chosen)) if chosen and chosen in dict(self.lookup_choices) else queryset
        )


@admin.register(Invoice)
class InvoiceAdmin(PagesAdmin):
    list_display = ["number", "account", "for_month", "due_date", "state", amount_column("total", _("total"))]
    list_filter = [MonthFilter]
    search_fields = ["=account__number", "account__name"]
    ordering = ["-number"]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        """A number is looked up by itself. Among the `search_fields` it would have every invoice read."""
        if (numbered := queryset.filter(number__in=search_term.upper().split())).exists():
            return numbered, False
        return super().get_search_results(request, queryset, search_term)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Invoice]:
        return Invoice.objects.select_related("account").defer("content").annotate(replaced_by=F("replacement"))

    @admin.display(description=_("state"))
    def state(self, invoice: Any) -> str:
        return badge(pgettext("invoice", "cancelled"), "warn") if invoice.replaced_by else ""

    @admin.display(description=_("period"), ordering="month")
    def for_month(self, invoice: Invoice) -> str:
        return display.month(invoice.month)


@admin.register(CreditNote)
class CreditNoteAdmin(PagesAdmin):
    list_display = ["__str__", "account", "invoice", "state", "requested_by", amount_column("total", _("total"))]
    list_filter = ["status"]
    list_select_related = ["account", "invoice"]
    search_fields = ["=number", "=invoice__number", "account__name"]

    @admin.display(description=_("status"))
    def state(self, note: CreditNote) -> str:
        return note_badge(note)


class PaymentStateFilter(admin.SimpleListFilter):
    title, parameter_name = _("state"), "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("unmatched", _("unmatched")), ("reversed", _("reversed"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == "unmatched":
            return queryset.unmatched()
        return queryset.exclude(reversed_at=None) if self.value() else queryset


@admin.register(Payment)
class PaymentAdmin(PagesAdmin):
    list_display = ["payment_id", "paid_date", "account", "reference", "state", amount_column("amount", _("amount"))]
    list_filter = [PaymentStateFilter, "method"]
    list_select_related = ["account"]
    search_fields = ["=payment_id", "reference", "payer", "account__name"]

    @admin.display(description=_("state"))
    def state(self, payment: Payment) -> str:
        return payment_badge(payment)


@admin.register(Reminder)
class ReminderAdmin(ReadOnlyAdmin):
    list_display = ["account", "step", "sent_date", "settled_date", amount_column("amount", _("overdue debt"))]
    list_filter = ["step"]
    list_select_related = ["account"]
