from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.models.invoices import Invoice
from core.models import Singleton
from core.money import FENING, ZERO
from intake.models import ImportedFile
from subscribers.models import Account, Line, Order

WITHIN_A_YEAR = [MinValueValidator(1), MaxValueValidator(365)]


class CollectionSettings(Singleton):
    email_invoices = models.BooleanField(_("send invoices by e-mail"), default=True)
    reminder_days = models.PositiveSmallIntegerField(
        _("reminder, days after the due date"),
        null=True,
        blank=True,
        default=7,
        validators=WITHIN_A_YEAR,
        help_text=_("Empty: never."),
    )
    final_reminder_days = models.PositiveSmallIntegerField(
        _("final reminder, days after the due date"),
        null=True,
        blank=True,
        default=20,
        validators=WITHIN_A_YEAR,
        help_text=_("Empty: never."),
    )
    suspension_days = models.PositiveSmallIntegerField(
        _("suspension, days after the due date"),
        null=True,
        blank=True,
        default=30,
        validators=WITHIN_A_YEAR,
        help_text=_("Empty: never."),
    )
    least_debt = models.DecimalField(
        _("least overdue debt to pursue, in KM"),
        max_digits=10,
        decimal_places=2,
        default=Decimal("5.00"),
        validators=[MinValueValidator(FENING)],
    )
    approval_above = models.DecimalField(
        _("a second person approves credit above, in KM"),
        max_digits=10,
        decimal_places=2,
        default=Decimal("100.00"),
        validators=[MinValueValidator(ZERO)],
        help_text=_(
            "All that one account is given in a day is counted together. Raising this takes a second person too."
        ),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("collection settings")

    def clean(self) -> None:
        days = [days for _step, days in self.steps]
        if days != sorted(set(days)):
            raise ValidationError(_("Each step must come later than the one before it."))
        if self.suspension_days and not self.final_reminder_days:
            raise ValidationError({"final_reminder_days": _("A suspension needs a final reminder before it.")})

    @property
    def steps(self) -> list[tuple[int, int]]:
        """Those that are switched on, each with its days after the due date."""
        days = (self.reminder_days, self.final_reminder_days, self.suspension_days)
        return [(step, after) for step, after in zip(Reminder.Step.values, days, strict=True) if after]


class PaymentQuerySet(models.QuerySet["Payment"]):
    def standing(self) -> "PaymentQuerySet":
        return self.filter(reversed_at=None)

    def unmatched(self) -> "PaymentQuerySet":
        return self.filter(account=None, reversed_at=None)


class Payment(models.Model):
    """Money received. It is matched to an account once and reversed at most once; nothing else about it changes."""

    class Method(models.TextChoices):
        BANK = "bank", _("bank transfer")
        CASH = "cash", _("cash")
        CARD = "card", _("card")

    payment_id = models.CharField(_("payment id"), max_length=200, unique=True)
    # Empty while it is unmatched.
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="payments", verbose_name=_("account"))
    paid_date = models.DateField(_("paid on"), db_index=True)
    amount = models.DecimalField(_("amount"), max_digits=14, decimal_places=2)
    reference = models.TextField(_("payment reference"), blank=True)
    payer = models.TextField(_("payer"), blank=True)
    method = models.CharField(_("method"), max_length=10, choices=Method, default=Method.BANK)
    file = models.ForeignKey(ImportedFile, models.SET_NULL, null=True, related_name="+", verbose_name=_("file"))
    entered_by = models.CharField(_("entered by"), max_length=200)
    created_at = models.DateTimeField(_("entered"), db_default=Now(), db_index=True)
    reversed_at = models.DateTimeField(_("time of reversal"), null=True)
    reversal_reason = models.TextField(_("reason for the reversal"), blank=True)
    # The partner that took the money, and owes it.
    dealer_id = models.BigIntegerField(null=True)
    # The payment that this is a part of, or all of. That one counts as reversed.
    moved_from = models.ForeignKey("self", models.PROTECT, null=True, related_name="parts")

    objects = PaymentQuerySet.as_manager()

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        default_permissions = ("view", "add", "change")
        indexes = [models.Index(fields=["reversed_at"], condition=Q(reversed_at__isnull=False), name="reversals")]
        constraints = [models.CheckConstraint(condition=Q(amount__gt=0), name="payment_is_positive")]

    def __str__(self) -> str:
        return self.payment_id

    def get_absolute_url(self) -> str:
        return reverse("billing:payment", args=[self.pk])


class SpendCover(models.Model):
    """The part of a payment that is set against a line's spend of one month. It waits for that month's invoice."""

    payment = models.ForeignKey(Payment, models.PROTECT, related_name="covers")
    line = models.ForeignKey(Line, models.PROTECT, related_name="spend_covers")
    month = models.DateField()
    amount = models.DecimalField(max_digits=14, decimal_places=2)
    # Set where it pays for a device, which is not spend.
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.line_id}/{self.month:%Y-%m}"


class Reminder(models.Model):
    """A step taken over an account's overdue debt."""

    class Step(models.IntegerChoices):
        FIRST = 1, _("reminder")
        FINAL = 2, _("final reminder")
        SUSPENSION = 3, _("suspension for debt")

    account = models.ForeignKey(Account, models.PROTECT, related_name="reminders", verbose_name=_("account"))
    step = models.PositiveSmallIntegerField(_("step"), choices=Step)
    sent_date = models.DateField(_("sent on"))
    amount = models.DecimalField(_("overdue debt"), max_digits=16, decimal_places=2)
    # When the debt that it named was paid.
    settled_date = models.DateField(_("settled on"), null=True)

    class Meta:
        verbose_name = _("reminder")
        verbose_name_plural = _("reminders")
        default_permissions = ("view",)
        constraints = [
            models.UniqueConstraint(fields=["account", "step"], condition=Q(settled_date=None), name="each_step_once")
        ]

    def __str__(self) -> str:
        return str(self.get_step_display())


class Dispatch(models.Model):
    """A new invoice whose PDF a worker has still to make, and perhaps to send."""

    invoice = models.OneToOneField(Invoice, models.DO_NOTHING, primary_key=True, related_name="+", db_constraint=False)
    retry_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)
