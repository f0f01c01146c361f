from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from subscribers.models.accounts import Account
from subscribers.models.lines import Line


class Message(models.Model):
    """Something to tell a subscriber, the network or a partner. It is written in the transaction of its cause."""

    class Channel(models.TextChoices):
        SMS = "sms", _("SMS")
        EMAIL = "email", _("e-mail")
        NETWORK = "network", _("network command")
        WEBHOOK = "webhook", _("webhook")

    class State(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("message", "waiting")
        SENT = "sent", pgettext_lazy("message", "sent")
        REFUSED = "refused", pgettext_lazy("message", "refused")
        STALE = "stale", pgettext_lazy("message", "out of date, not sent")

    # Names the cause, so that the same message cannot be queued twice.
    key = models.CharField(max_length=300, unique=True)
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    # A notice's code, a command, or the type of a webhook's event.
    kind = models.CharField(_("kind"), max_length=60)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="messages", verbose_name=_("account"))
    line = models.ForeignKey(Line, models.PROTECT, null=True, related_name="messages", verbose_name=_("line"))
    recipient = models.CharField(_("recipient"), max_length=254)
    subject = models.TextField(_("subject"), blank=True)
    text = models.TextField(_("text"), blank=True)
    payload = models.JSONField(_("content"), default=dict)
    # Its name in the default storage.
    attachment = models.CharField(max_length=500, blank=True)
    created_at = models.DateTimeField(_("queued"), db_default=Now())
    # After this it would mislead. Empty: it is delivered however late.
    stale_at = models.DateTimeField(null=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    retry_at = models.DateTimeField(_("next attempt"), null=True)
    sent_at = models.DateTimeField(_("time of delivery"), null=True)
    # One entry for each of the latest attempts: its time, and the error if it failed.
    log = models.JSONField(default=list)

    class Meta:
        verbose_name = _("message")
        verbose_name_plural = _("outbox")
        default_permissions = ("view", "change")
        indexes = [models.Index(fields=["channel", "id"], condition=Q(state="waiting"), name="waiting_messages")]

    def __str__(self) -> str:
        return f"{self.kind} → {self.recipient}"

    @property
    def error(self) -> str:
        return str(self.log[-1][1]) if self.log else ""


class NoticeWording(models.Model):
    """Staff's own words for a notice, in place of the shipped ones."""

    code = models.CharField(max_length=60)
    language = models.CharField(max_length=2, choices=Account.Language)
    subject = models.CharField(max_length=200)
    text = models.TextField()

    class Meta:
        verbose_name = _("notice template")
        verbose_name_plural = _("notice templates")
        default_permissions = ("view", "change")
        constraints = [models.UniqueConstraint(fields=["code", "language"], name="one_wording_a_language")]

    def __str__(self) -> str:
        return f"{self.code} ({self.language})"


class OptOut(models.Model):
    class Topic(models.TextChoices):
        WELCOME = "welcome", _("Welcome SMS in the region")
        FAIR_USE = "fair-use", _("Fair-use SMS")

    line = models.ForeignKey(Line, models.PROTECT, related_name="opt_outs", db_index=False)
    topic = models.CharField(max_length=20, choices=Topic)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["line", "topic"], name="one_opt_out_a_topic")]

    def __str__(self) -> str:
        return self.topic
