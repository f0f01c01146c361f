"""Bases for the admin's lists and forms."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext_noop
from unfold.admin import ModelAdmin, TabularInline

from core import audit, display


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


class SettingsAdmin(StaffAdmin):
    """For a `core.models.Singleton`: its list is its one form."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        return self.model.current()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return self.changeform_view(request, "1", extra_context={"show_save_and_continue": False})


class PagesAdmin(ReadOnlyAdmin):
    """A list whose rows open their own pages, at their `get_absolute_url`."""

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (row := self.get_object(request, object_id)) is None:
            raise Http404
        return redirect(row)


def amount_column(field: str, title: Any) -> Any:
    """For `list_display`: money, aligned at the right."""

    @admin.display(description=title, ordering=field)
    def column(row: Any) -> str:
        return format_html('<span class="ob-amount">{}</span>', display.money(getattr(row, field)))

    column.__name__ = field
    return column
