"""The page on which a member of staff turns two-factor login on or off."""

from base64 import b32encode, b64encode
from functools import cached_property
from textwrap import wrap
from typing import Any

import qrcode
from django import forms
from django.contrib import messages
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django_otp.plugins.otp_totp.models import TOTPDevice
from qrcode.image.svg import SvgPathFillImage

from core import audit
from core.errors import Refused
from core.staff import FormPage
from obracun.staff.login import CodeField, code_is_right, wrong_code


class CodeForm(forms.Form):
    code = CodeField()


class TwoFactorPage(FormPage):
    permission = ()
    title = _("Two-factor login")
    template_name = "admin/two_factor.html"
    form_class = CodeForm

    @cached_property
    def device(self) -> TOTPDevice:
        devices = TOTPDevice.objects.filter(user=self.request.user).order_by("-confirmed", "pk")
        return devices.first() or devices.create(user=self.request.user, name="authenticator", confirmed=False)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(is_on=self.device.confirmed, **kwargs)
        if not self.device.confirmed:
            picture = qrcode.make(self.device.config_url, image_factory=SvgPathFillImage).to_string()
            context["picture"] = b64encode(picture).decode()
            context["key"] = " ".join(wrap(b32encode(self.device.bin_key).decode(), 4))
        return context

    def perform(self, form: CodeForm) -> str:
        if not code_is_right(self.device, form.cleaned_data["code"]):
            raise Refused("wrong-code", wrong_code().messages[0], "code")
        if self.device.confirmed:
            self.device.delete()
            audit.record(gettext_noop("Two-factor login turned off"), self.device.user)
            messages.success(self.request, _("Two-factor login is off."))
        else:
            TOTPDevice.objects.filter(pk=self.device.pk).update(confirmed=True)
            audit.record(gettext_noop("Two-factor login turned on"), self.device.user)
            messages.success(self.request, _("Two-factor login is on."))
        return reverse("admin:index")
