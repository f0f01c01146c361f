"""Logging in: a password, and a one-time code from those who have turned that on."""

from typing import Any

from django import forms
from django.contrib.auth.signals import user_login_failed
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice
from unfold.forms import AuthenticationForm
from unfold.widgets import INPUT_CLASSES


class CodeField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        attributes = {"autocomplete": "one-time-code", "inputmode": "numeric", "class": " ".join(INPUT_CLASSES)}
        super().__init__(label=_("One-time code"), max_length=20, widget=forms.TextInput(attributes), **options)

    def to_python(self, value: Any) -> str:
        return "".join((super().to_python(value) or "").split())  # apps show it as 123 456


def wrong_code() -> forms.ValidationError:
    return forms.ValidationError(_("That code is wrong or has been used. Wait for the next one and try again."))


@transaction.atomic
def code_is_right(device: TOTPDevice, code: str) -> bool:
    """Under a lock, so that one code cannot serve two requests."""
    return TOTPDevice.objects.select_for_update().get(pk=device.pk).verify_token(code)


class LoginForm(AuthenticationForm):
    code = CodeField(required=False, help_text=_("Only if you have turned on two-factor login."))

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        user = self.get_user()
        device = user and TOTPDevice.objects.filter(user=user, confirmed=True).first()
        if device and not cleaned.get("code"):
            self.add_error("code", _("Enter the code from your authenticator app."))
        elif device and not code_is_right(device, cleaned["code"]):
            # Counts towards the lockout, as a wrong password does.
            user_login_failed.send(__name__, credentials={"username": user.get_username()}, request=self.request)
            self.add_error("code", wrong_code())
        return cleaned
