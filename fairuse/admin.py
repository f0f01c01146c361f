from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from core import display
from core.staff import PagesAdmin, ReadOnlyAdmin, SettingsAdmin, amount_column, link_to
from fairuse.models import Case, SpendMonth, SpendSettings
from fairuse.views import case_badge

admin.site.register(SpendSettings, SettingsAdmin)


@admin.register(Case)
class CaseAdmin(PagesAdmin):
    list_display = ["line", "kind", "service", "condition", "opened_date", "warned_date", "start_date"]
    list_filter = ["state", "kind", "service"]
    list_select_related = ["line"]
    search_fields = ["line__msisdn"]

    @admin.display(description=_("state"), ordering="state")
    def condition(self, case: Case) -> str:
        return case_badge(case)


@admin.register(SpendMonth)
class SpendMonthAdmin(ReadOnlyAdmin):
    amounts = [amount_column("spend", _("spend")), amount_column("limit", _("limit"))]
    list_display = ["of_line", "period", "reached_date", "level", "suspended", *amounts]
    list_display_links = None
    list_filter = ["suspended", "level"]
    list_select_related = ["line"]
    search_fields = ["line__msisdn"]

    @admin.display(description=_("line"))
    def of_line(self, state: SpendMonth) -> str:
        return link_to(state.line)

    @admin.display(description=_("month"), ordering="month")
    def period(self, state: SpendMonth) -> str:
        return display.month(state.month)
