from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy

from subscribers.models import Account, Line


class Giveaway(models.Model):
    """Money that someone gives, or asks to give, to an account. The approval rule adds these up by account and day."""

    class Status(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("giveaway", "awaits approval")
        GRANTED = "granted", pgettext_lazy("giveaway", "granted")
        DECLINED = "declined", pgettext_lazy("giveaway", "declined")

    # Empty for raising the amount above which a second person is needed.
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="giveaways", db_index=False)
    day = models.DateField()
    amount = models.DecimalField(max_digits=16, decimal_places=2)
    # In English; `label` translates it.
    title = models.CharField(max_length=200)
    reason = models.TextField(blank=True)
    # The path of the function that carries it out. A credit note or a complaint has its own page, and is the `subject`.
    operation = models.CharField(max_length=200, blank=True)
    arguments = models.JSONField(default=dict)
    subject = models.CharField(max_length=200, blank=True, db_index=True)
    status = models.CharField(max_length=10, choices=Status)
    requested_at = models.DateTimeField()
    requested_by = models.CharField(max_length=200)
    # See `core.audit.current_person`.
    requester = models.CharField(max_length=200)
    decided_at = models.DateTimeField(null=True)
    # Empty where no second person was needed.
    decided_by = models.CharField(max_length=200, blank=True)
    remark = models.TextField(blank=True)

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["account", "day"], name="giveaways_by_day"),
            models.Index(fields=["id"], condition=Q(status="waiting"), name="waiting_giveaways"),
        ]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("billing:giveaway", args=[self.pk])

    @property
    def label(self) -> str:
        return gettext(self.title)

    @property
    def is_waiting(self) -> bool:
        return self.status == self.Status.WAITING


class WithheldFee(models.Model):
    """A part of a billed fee that no invoice gives back, because its return awaits approval or was declined."""

    giveaway = models.ForeignKey(Giveaway, models.CASCADE, related_name="+")
    line = models.ForeignKey(Line, models.CASCADE, related_name="+")
    month = models.DateField()
    amount = models.DecimalField(max_digits=16, decimal_places=2)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.line_id}/{self.month:%Y-%m}"
