"""A partner's keys and webhooks, on the staff site."""

from functools import cached_property
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.staff import FormPage, Table, link
from partners import keys
from partners.models import DEALER_SCOPES, Partner, Scope


class KeyForm(forms.Form):
    choices = [(scope.value, scope.label) for scope in Scope]
    scopes = forms.MultipleChoiceField(
        label=_("A new key may"),
        choices=choices,
        initial=DEALER_SCOPES,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    rotate = forms.IntegerField(required=False, widget=forms.HiddenInput)
    revoke = forms.IntegerField(required=False, widget=forms.HiddenInput)


class PartnerPage(FormPage):
    permission = "partners.change_partner"
    template_name = "partners/partner.html"
    submit_label = _("Issue a key")
    form_class = KeyForm

    @cached_property
    def partner(self) -> Partner:
        return get_object_or_404(Partner, pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return self.partner.name

    def get_breadcrumbs(self) -> list[tuple[Any, str]]:
        return [(_("Partners"), reverse("admin:partners_partner_changelist"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        outbox = reverse("admin:subscribers_message_changelist")
        rows = (
            [each.url, ", ".join(each.events), link(f"{outbox}?recipient={each.recipient}", _("Deliveries"))]
            for each in self.partner.endpoints.all()
        )
        working = set(keys.working_keys(timezone.now()).filter(partner=self.partner))
        listed = [(key, key in working) for key in self.partner.keys.order_by("-pk")]
        return super().get_context_data(keys=listed, webhooks=Table("lll", [], rows), **kwargs)

    def perform(self, form: KeyForm) -> str | HttpResponse:
        data, now = form.cleaned_data, timezone.now()
        if data["revoke"]:
            keys.revoke_key(get_object_or_404(self.partner.keys, pk=data["revoke"]), now)
            return self.request.path
        if data["rotate"]:
            key = keys.rotate_key(get_object_or_404(self.partner.keys, pk=data["rotate"]), now)
        else:
            key = keys.issue_key(self.partner, data["scopes"])
        return self.render_to_response(self.get_context_data(form=KeyForm(), new_key=key))
