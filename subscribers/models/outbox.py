from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from catalogue.models import PriceList
from core import display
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

    class Urgency(models.IntegerChoices):
        """Within a channel, the lowest goes first."""

        URGENT = 0
        USUAL = 1
        BULK = 2

    class Receipt(models.TextChoices):
        DELIVERED = "delivered", _("delivered to the phone")
        UNDELIVERED = "undelivered", _("sent, but it did not reach the phone")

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
    urgency = models.PositiveSmallIntegerField(default=Urgency.USUAL, db_default=1)
    # What the SMS centre reported after it had taken the message.
    receipt = models.CharField(_("delivery receipt"), max_length=12, choices=Receipt, default="", db_default="")
    receipt_at = models.DateTimeField(_("time of the receipt"), null=True)

    class Meta:
        verbose_name = _("message")
        verbose_name_plural = _("outbox")
        default_permissions = ("view", "change")
        indexes = [
            models.Index(fields=["channel", "urgency", "id"], condition=Q(state="waiting"), name="waiting_by_urgency"),
            models.Index(fields=["recipient", "urgency", "id"], condition=Q(state="waiting"), name="waiting_for_one"),
            models.Index(fields=["attachment"], condition=~Q(attachment=""), name="mail_of_a_document"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} → {self.recipient}"

    @property
    def error(self) -> str:
        return str(self.log[-1][1]) if self.log else ""

    @property
    def outcome(self) -> str:
        """What has become of it, for a person."""
        if self.receipt:
            return " · ".join(filter(None, (self.get_receipt_display(), display.instant(self.receipt_at), self.error)))
        detail = display.instant(self.sent_at) if self.state == self.State.SENT else self.error
        return " · ".join(filter(None, (self.get_state_display(), detail)))

    @property
    def tone(self) -> str:
        if self.state == self.State.REFUSED or self.receipt == self.Receipt.UNDELIVERED:
            return "bad"
        return {"sent": "good", "waiting": "warn"}.get(self.state, "")


class SmsPart(models.Model):
    """A part of an SMS that the centre has taken. Its receipt names it by the centre's id."""

    message = models.ForeignKey(Message, models.CASCADE, related_name="parts")
    number = models.PositiveSmallIntegerField()
    centre_id = models.CharField(max_length=65, db_index=True)
    delivered = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.centre_id


class Pause(models.Model):
    """The other side has asked to be left alone until then. An empty recipient stands for the whole channel."""

    pk = models.CompositePrimaryKey("channel", "recipient")
    channel = models.CharField(max_length=10)
    recipient = models.CharField(max_length=254)
    until_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.channel} {self.recipient}"


class NoticeWording(models.Model):
    """Staff's own words for a notice, in place of the shipped ones."""

    code = models.CharField(max_length=60)
    language = models.CharField(max_length=2, choices=Account.Language)
    subject = models.CharField(max_length=200)
    text = models.TextField()
    # Empty: for every price list that has no words of its own.
    price_list = models.ForeignKey(PriceList, models.CASCADE, null=True, related_name="+", db_index=False)

    class Meta:
        verbose_name = _("notice template")
        verbose_name_plural = _("notice templates")
        default_permissions = ("view", "change")
        constraints = [
            models.UniqueConstraint(
                fields=["code", "language", "price_list"], name="one_wording_a_list", nulls_distinct=False
            )
        ]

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
