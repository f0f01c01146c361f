"""Bases for the admin's lists and forms."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_noop
from unfold.admin import ModelAdmin, TabularInline

from core import audit


class StaffAdmin(ModelAdmin):
    """Its saves and deletions go into the audit log. To call an operation instead, replace `save_model`."""

    list_per_page = 50
    show_full_result_count = False  # a second count of a large table on every search
    warn_unsaved_form = True

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        changes = {
            name: [_readable(form.initial.get(name)), _readable(form.cleaned_data.get(name))]
            for name in form.changed_data
            if not any(word in name for word in ("password", "secret"))
        }
        if changes or not change:
            audit.record(gettext_noop("Edited") if change else gettext_noop("Added"), obj, changes)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        audit.record(gettext_noop("Deleted"), obj)
        super().delete_model(request, obj)

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        for row in queryset:
            self.delete_model(request, row)


def _readable(value: object) -> object:
    return sorted(map(str, value)) if isinstance(value, QuerySet | list) else value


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
