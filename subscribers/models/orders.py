from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from catalogue.models import PriceListVersion
from core.money import ZERO
from subscribers.models.accounts import Account
from subscribers.models.lines import Line


class Order(models.Model):
    """Something bought or asked for at an instant, with the price that it had then."""

    class Kind(models.TextChoices):
        OPTION = "option", _("option")
        FEE = "fee", _("one-off fee")
        TARIFF_CHANGE = "tariff-change", _("tariff change")
        SUSPENSION = "suspension", _("suspension")
        TERMINATION = "termination", _("early termination")
        TOP_UP = "top-up", _("top-up")
        DEVICE = "device", _("device")
        MANUAL_CHARGE = "manual-charge", _("manual charge")

    order_id = models.CharField(_("order id"), max_length=200, unique=True)
    line = models.ForeignKey(Line, models.PROTECT, related_name="orders", verbose_name=_("line"))
    account = models.ForeignKey(Account, models.PROTECT, related_name="orders", verbose_name=_("account"))
    at = models.DateTimeField(_("time"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    product = models.CharField(_("product"), max_length=80)
    value = models.CharField(_("value"), max_length=80, blank=True)
    # As the price list prints it. Empty where that has no name for it: `title` then gives the kind's.
    name = models.CharField(_("name"), max_length=200, blank=True)
    section = models.CharField(_("section"), max_length=50, blank=True)
    gross = models.DecimalField(_("price with VAT"), max_digits=12, decimal_places=2, default=ZERO)
    version = models.ForeignKey(PriceListVersion, models.PROTECT, related_name="+", db_index=False)
    until_at = models.DateTimeField(_("runs until"), null=True, blank=True)
    from_balance = models.BooleanField(_("paid from the balance"), default=False)
    # It is invoiced whole, and falls due in this many parts, one with each invoice.
    instalments = models.PositiveSmallIntegerField(_("instalments"), default=1, db_default=1)
    # The partner that entered it. A plain id, since that app comes later.
    dealer_id = models.BigIntegerField(null=True, blank=True, editable=False)
    # The month of the invoice that took it.
    billed_month = models.DateField(_("billed in"), null=True, editable=False)
    created_at = models.DateTimeField(_("entered"), db_default=Now())
    # The row stays, so that repeating its file does not bring it back.
    cancelled_at = models.DateTimeField(_("cancelled"), null=True, editable=False)

    class Meta:
        verbose_name = _("order")
        verbose_name_plural = _("orders")
        indexes = [
            models.Index(
                fields=["account"], condition=Q(billed_month=None, from_balance=False), name="unbilled_orders"
            ),
            models.Index(fields=["account"], condition=Q(instalments__gt=1), name="orders_in_instalments"),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        return self.name or str(capfirst(self.get_kind_display()))


class BalanceEntry(models.Model):
    """A movement of a prepaid or hybrid line's money, with VAT. A trigger keeps it from changing."""

    class Balance(models.TextChoices):
        MAIN = "main", _("main")
        BONUS = "bonus", _("bonus")

    class Kind(models.TextChoices):
        TOP_UP = "top-up", _("top-up")
        BONUS = "bonus", _("bonus")
        MONTHLY_CREDIT = "monthly-credit", _("monthly credit")
        ORDER = "order", _("order")
        USAGE = "usage", _("usage")
        EXPIRY = "expiry", _("expiry")
        CORRECTION = "correction", _("correction")
        REFUND = "refund", _("refund")
        TRANSFER = "transfer", _("moved to the account")

    line = models.ForeignKey(Line, models.PROTECT, related_name="balance_entries", db_index=False)
    at = models.DateTimeField(_("time"))
    balance = models.CharField(_("balance"), max_length=5, choices=Balance, default=Balance.MAIN)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    amount = models.DecimalField(_("amount"), max_digits=18, decimal_places=6)
    expires_at = models.DateTimeField(_("expires"), null=True, blank=True)
    # For bonus money that is spent or expires: the entry that granted it.
    grant = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="uses")
    # An order's id, a record's id, or the reason for a correction.
    reference = models.TextField(_("reference"), blank=True)
    created_at = models.DateTimeField(_("entered"), db_default=Now())

    class Meta:
        verbose_name = _("balance entry")
        verbose_name_plural = _("balance entries")
        indexes = [models.Index(fields=["line", "at"])]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.amount}"
