"""Bases for pages that are not a model's list or form."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ImproperlyConfigured, PermissionDenied
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django.views.generic.edit import FormMixin
from django_stubs_ext import StrOrPromise

from core.errors import Refused
from core.staff import once
from core.staff.forms import show_refusal, style_form

View = Callable[..., HttpResponseBase]


def staff_view(*permissions: str) -> Callable[[View], View]:
    """Lets in logged-in staff who have all these permissions."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not admin.site.has_permission(request):
                return redirect_to_login(request.get_full_path())
            if not request.user.has_perms(permissions):
                raise PermissionDenied
            request.current_app = admin.site.name
            response = view(request, *args, **kwargs)
            add_never_cache_headers(response)
            return response

        return guarded

    return guard


class StaffPage(TemplateView):
    """A page inside the site's frame. Its template extends staff/page.html."""

    permission: str | Sequence[str] | None = None  # all are needed; () lets in any member of staff
    title: StrOrPromise = ""

    def get_permissions(self) -> Sequence[str]:
        if self.permission is None:
            raise ImproperlyConfigured(f"{type(self).__name__} does not say which permission it needs.")
        return [self.permission] if isinstance(self.permission, str) else self.permission

    def get_title(self) -> StrOrPromise:
        return self.title

    def get_breadcrumbs(self) -> Sequence[tuple[StrOrPromise, str]]:
        """The pages above this one, as (title, address)."""
        return []

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return staff_view(*self.get_permissions())(super().dispatch)(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        frame = {"title": self.get_title(), "breadcrumbs": self.get_breadcrumbs()}
        return admin.site.each_context(self.request) | frame | super().get_context_data(**kwargs)


class FormPage(FormMixin[Any], StaffPage):
    """A form that calls one operation. If that refuses, the form comes back with the reason beside the field."""

    template_name = "staff/form.html"
    submit_label: StrOrPromise = _("Save")
    success_message: StrOrPromise = ""

    def perform(self, form: Any) -> str | HttpResponse:
        """Call the operation. Returns the address to go to next, or a whole response."""
        raise NotImplementedError

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        style_form(form)
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        if isinstance(form := context.get("form"), forms.BaseForm):
            form.initial = {**form.initial, once.FIELD: once.new_token()}
        return context

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self.get_form()
        return self.form_valid(form) if form.is_valid() else self.form_invalid(form)

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        try:
            outcome = once.act_once(self.request, lambda: self.perform(form))
        except Refused as refusal:
            show_refusal(form, refusal)
            return self.form_invalid(form)
        if isinstance(outcome, HttpResponse):
            return outcome
        if self.success_message:
            messages.success(self.request, self.success_message)
        return HttpResponseRedirect(outcome)


def page_of(request: HttpRequest, rows: Any, size: int = 50, *, count: int | None = None) -> Page[Any]:
    """The page that ?page= asks for, or the nearest one. staff/pagination.html shows its links.

    A `count` of the rows that is known already saves the query for it.
    """
    paginator = Paginator(rows, size)
    if count is not None:
        vars(paginator)["count"] = count
    return paginator.get_page(request.GET.get("page"))
