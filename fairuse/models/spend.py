from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.models import Singleton
from core.money import ZERO
from subscribers.models import Line


def _amount(name: StrOrPromise, default: str | None = None, help_text: StrOrPromise = "") -> Any:
    optional: dict[str, Any] = {"default": Decimal(default)} if default else {"null": True, "blank": True}
    positive = [MinValueValidator(ZERO)]
    return models.DecimalField(
        name, max_digits=10, decimal_places=2, validators=positive, help_text=help_text, **optional
    )


class SpendSettings(Singleton):
    """No source publishes these amounts: they are defaults."""

    threshold = _amount(_("threshold, in KM"), "30.00", _("Nothing happens until spend is above it."))
    established_after = models.PositiveSmallIntegerField(_("paid invoices that make an account established"), default=6)
    new_first = _amount(_("new account: limit 1, in KM"), "50.00")
    new_second = _amount(_("new account: limit 2, in KM"), "100.00")
    average_months = models.PositiveSmallIntegerField(
        _("months in the average"), default=3, validators=[MinValueValidator(1)]
    )
    first_factor = _amount(_("established account: limit 1, times the average"), "2")
    second_factor = _amount(_("established account: limit 2, times the average"), "4")
    least_second = _amount(_("established account: limit 2 at least, in KM"), "150.00")
    roaming_data_day = _amount(_("notice of roaming data in a day at, in KM"), help_text=_("Empty: never."))
    roaming_data_month = _amount(_("notice of roaming data in a month at, in KM"), help_text=_("Empty: never."))

    class Meta:
        verbose_name = verbose_name_plural = _("spend limits")

    def clean(self) -> None:
        for first, second in (("new_first", "new_second"), ("first_factor", "second_factor")):
            values = getattr(self, first), getattr(self, second)
            if None not in values and values[0] > values[1]:
                raise ValidationError({second: _("Limit 2 cannot be below limit 1.")})


class LineLimits(models.Model):
    """A line's own amounts. An empty one is that of its category."""

    line = models.OneToOneField(Line, models.PROTECT, primary_key=True, related_name="own_limits")
    threshold = _amount(_("threshold, in KM"))
    first = _amount(_("limit 1, in KM"))
    second = _amount(_("limit 2, in KM"))

    class Meta:
        default_permissions = ("change",)

    def __str__(self) -> str:
        return str(self.line)


class SpendMonth(models.Model):
    """A month in which a line reached a limit."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="spend_months", db_index=False, verbose_name=_("line"))
    month = models.DateField(_("month"), db_index=True)
    level = models.PositiveSmallIntegerField(_("highest limit reached"), default=0)
    # Paying starts a new round, in which the limits apply afresh.
    round = models.PositiveSmallIntegerField(default=0)
    round_level = models.PositiveSmallIntegerField(default=0)
    reached_date = models.DateField(_("reached on"))
    spend = models.DecimalField(_("spend"), max_digits=14, decimal_places=2, default=ZERO)
    limit = models.DecimalField(_("limit"), max_digits=14, decimal_places=2, default=ZERO)
    suspended = models.BooleanField(_("suspended"), default=False)
    # All that must have been paid towards the month for the line to work again.
    to_pay = models.DecimalField(max_digits=14, decimal_places=2, default=ZERO)
    # What an agent has seen proof of. It counts as paid, and the payments that follow are set against it.
    proven = models.DecimalField(max_digits=14, decimal_places=2, default=ZERO)

    class Meta:
        verbose_name = _("spend limit reached")
        verbose_name_plural = _("spend limits reached")
        default_permissions = ("view", "change")
        constraints = [models.UniqueConstraint(fields=["line", "month"], name="one_spend_month")]

    def __str__(self) -> str:
        return f"{self.line} {self.month:%Y-%m}"
