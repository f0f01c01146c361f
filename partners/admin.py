from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from core.staff import StaffAdmin, link_to
from partners.models import Partner


@admin.register(Partner)
class PartnerAdmin(StaffAdmin):
    list_display = ["name", "is_active", "is_dealer", "sees_all", "requests_a_minute", "key_page"]
    autocomplete_fields = ["accounts"]
    view_on_site = False

    def response_add(self, request: HttpRequest, obj: Partner, post_url_continue: Any = None) -> HttpResponse:
        return redirect(obj)

    @admin.display(description=_("API keys"))
    def key_page(self, partner: Partner) -> str:
        return link_to(partner, _("Keys and webhooks"))
