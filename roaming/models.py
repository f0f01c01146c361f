from django.db import models
from django.utils.translation import gettext_lazy as _

from core.sql import no_overlap
from subscribers.models.lines import Days, Line


class Service(models.TextChoices):
    VOICE = "voice", _("calls")
    SMS = "sms", _("SMS")
    DATA = "data", _("data")


class SurchargePeriod(Days):
    """Days on which a line's use of one service in the WB6 region bears the fair-use surcharge."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="surcharge_periods", verbose_name=_("line"))
    service = models.CharField(_("service"), max_length=5, choices=Service)
    # Begun in the operator's previous system, and so without a case of ours.
    imported = models.BooleanField(_("brought along"), default=False)

    class Meta:
        verbose_name = _("surcharge period")
        verbose_name_plural = _("surcharge periods")
        constraints = [no_overlap("one_surcharge_a_service", "line", "service")]

    def __str__(self) -> str:
        return f"{self.line}: {self.get_service_display()}"
