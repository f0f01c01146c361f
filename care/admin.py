from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from care.models import CareSettings, Complaint
from care.views.complaints import complaint_badge
from core.staff import PagesAdmin, SettingsAdmin

admin.site.register(CareSettings, SettingsAdmin)


@admin.register(Complaint)
class ComplaintAdmin(PagesAdmin):
    list_display = ["number", "account", "topic", "deadline_date", "assignee", "condition"]
    list_filter = ["state", "topic", ("assignee", admin.RelatedOnlyFieldListFilter)]
    list_select_related = ["account", "assignee"]
    search_fields = ["=number", "account__name"]

    @admin.display(description=_("state"), ordering="state")
    def condition(self, complaint: Complaint) -> str:
        return complaint_badge(complaint)
