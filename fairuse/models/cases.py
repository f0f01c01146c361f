from datetime import date

from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from core.periods import DAY
from roaming.models import Service
from subscribers.models import Line


class Case(models.Model):
    class Kind(models.TextChoices):
        USAGE = "usage", _("mostly in the region")
        DORMANT = "dormant", _("dormant SIM")
        MANY_SIMS = "many-sims", _("several SIMs in turn")
        RESALE = "resale", _("suspected resale")

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("case", "for an agent")
        WARNED = "warned", pgettext_lazy("case", "warned")
        SURCHARGED = "surcharged", pgettext_lazy("case", "surcharged")
        BARRED = "barred", pgettext_lazy("case", "roaming barred")
        CLOSED = "closed", pgettext_lazy("case", "closed")

    line = models.ForeignKey(Line, models.PROTECT, related_name="fair_use_cases", verbose_name=_("line"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    # Empty: all of them.
    service = models.CharField(_("service"), max_length=5, choices=Service, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, db_index=True)
    opened_date = models.DateField(_("opened on"))
    warned_date = models.DateField(_("warned on"), null=True)
    start_date = models.DateField(_("first surcharged day"), null=True)
    until_date = models.DateField(null=True)
    proof_due_date = models.DateField(_("proof due"), null=True)
    # The day of its latest step. A replay of an earlier day leaves the line alone.
    step_date = models.DateField()
    # An agent has decided for the subscriber, and the same days must not open the case again.
    quiet_until = models.DateField(null=True)

    class Meta:
        verbose_name = _("fair-use case")
        verbose_name_plural = _("fair-use cases")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(
                fields=["line", "kind", "service"], condition=~Q(state="closed"), name="one_open_case"
            )
        ]

    def __str__(self) -> str:
        return f"{self.line}: {self.get_kind_display()} ({self.services_text()})"

    def get_absolute_url(self) -> str:
        return reverse("fairuse:case", args=[self.pk])

    def services_text(self) -> str:
        return str(self.get_service_display()) or gettext("all services")

    @property
    def services(self) -> list[str]:
        return [self.service] if self.service else list(Service.values)

    @property
    def surcharged_days(self) -> tuple[date | None, date | None]:
        """The first and the last. A surcharge that ended before it began has neither."""
        if self.start_date and self.until_date:
            return (self.start_date, self.until_date - DAY) if self.start_date < self.until_date else (None, None)
        return self.start_date, None


class Step(models.Model):
    class Kind(models.TextChoices):
        OPENED = "opened", _("Case opened")
        BROUGHT_ALONG = "brought-along", _("Surcharge brought along")
        WARNED = "warned", _("Warning given")
        SURCHARGED = "surcharged", _("Surcharge decided")
        ENDED = "ended", _("Surcharge ended")
        CLOSED = "closed", _("Case closed")
        PROOF_ASKED = "proof-asked", _("Proof of stable links asked for")
        BARRED = "barred", _("Roaming barred")

    case = models.ForeignKey(Case, models.CASCADE, related_name="steps")
    kind = models.CharField(max_length=15, choices=Kind)
    day = models.DateField()
    at = models.DateTimeField(db_default=Now())
    actor = models.CharField(max_length=200)
    note = models.TextField(blank=True)
    # A `fairuse.cases.presence.Evidence` as it was then. Later records do not change it.
    evidence = models.JSONField(null=True)

    class Meta:
        default_permissions = ()
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.get_kind_display())
