"""Bases for the admin's lists and forms."""

from typing import Any

from django.http import HttpRequest
from unfold.admin import ModelAdmin, TabularInline


class StaffAdmin(ModelAdmin):
    list_per_page = 50
    show_full_result_count = False  # a second count of a large table on every search
    warn_unsaved_form = True


class ReadOnly:
    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyAdmin(ReadOnly, StaffAdmin):
    """For rows that only named operations may write. Not even an administrator can edit them here."""

    warn_unsaved_form = False


class ReadOnlyInline(ReadOnly, TabularInline):
    extra = 0
    hide_title = True
