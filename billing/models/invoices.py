from datetime import date
from decimal import Decimal
from functools import cached_property

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.invoicing.content import Statement
from billing.invoicing.supplier import PLACEHOLDER, is_placeholder
from core.models import Singleton
from subscribers.models import Account, Line

DAY_OF_EVERY_MONTH = [MinValueValidator(1), MaxValueValidator(28)]
POSTCODES = [
    RegexValidator(r"^[\s,]*([0-9]{2,5}([\s,]+|$))*$", _("Give postcodes, or their first digits, separated by commas."))
]


def _bound(
    name: StrOrPromise, default: int, help_text: StrOrPromise
) -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(
        name,
        max_digits=12,
        decimal_places=2,
        null=True,
        blank=True,
        default=Decimal(default),
        validators=[MinValueValidator(0)],
        help_text=help_text,
    )


class BillingSettings(Singleton):
    """The supplier's details are placeholders until the operator enters its own."""

    supplier_name = models.CharField(_("supplier's name"), max_length=200, default=PLACEHOLDER["name"])
    supplier_address = models.CharField(_("address"), max_length=300, default="Ulica primjera 1, 71000 Sarajevo")
    supplier_vat_number = models.CharField(_("VAT number"), max_length=30, default=PLACEHOLDER["vat_number"])
    supplier_contact = models.CharField(_("contact"), max_length=200, blank=True, default="podrska@example.com")
    place_of_issue = models.CharField(_("place of issue"), max_length=100, default="Sarajevo")
    bank_account = models.CharField(_("bank account"), max_length=16, default=PLACEHOLDER["bank_account"])
    due_day = models.PositiveSmallIntegerField(_("invoices are due on day"), default=25, validators=DAY_OF_EVERY_MONTH)
    least_days_to_pay = models.PositiveSmallIntegerField(
        _("least days to pay"), default=8, help_text=_("An invoice that is issued late is due this long after.")
    )
    run_day = models.PositiveSmallIntegerField(
        _("the bill run starts by itself on day"),
        null=True,
        blank=True,
        default=3,
        validators=DAY_OF_EVERY_MONTH,
        help_text=_("Only once a first month has been billed. Empty: never."),
    )
    hold_line_above = _bound(
        _("hold an invoice if one line comes to more than"), 1000, _("KM with VAT, without devices. Empty: never.")
    )
    hold_rise_times = models.PositiveSmallIntegerField(
        _("hold an invoice that is more than so many times the one before"),
        null=True,
        blank=True,
        default=5,
        validators=[MinValueValidator(1)],
        help_text=_("Empty: never."),
    )
    hold_rise_above = _bound(_("but only if it rose by more than"), 200, _("KM with VAT, without devices."))
    hold_favour_above = _bound(
        _("hold an invoice in the customer's favour by more than"), 100, _("KM with VAT. Empty: never.")
    )
    postcodes_rs = models.TextField(
        _("postcodes in Republika Srpska"),
        blank=True,
        default="",
        validators=POSTCODES,
        help_text=_(
            "Whole, or their first digits. A buyer whose postcode is in neither list counts in the Federation."
        ),
    )
    postcodes_brcko = models.TextField(_("postcodes in Brčko District"), blank=True, default="", validators=POSTCODES)

    class Meta:
        verbose_name = verbose_name_plural = _("billing settings")

    @property
    def supplier(self) -> dict[str, str]:
        """As in `Statement`."""
        return {
            "name": self.supplier_name,
            "address": self.supplier_address,
            "vat_number": self.supplier_vat_number,
            "contact": self.supplier_contact,
            "place": self.place_of_issue,
            "bank_account": self.bank_account,
        }

    @property
    def has_own_supplier(self) -> bool:
        return not is_placeholder(self.supplier)

    def clean(self) -> None:
        account = self.bank_account
        if not (len(account) == 16 and account.isascii() and account.isdigit() and int(account) % 97 == 1):
            raise ValidationError({"bank_account": _("A bank account is 16 digits, the last two of which check it.")})
        fields = ("supplier_address", "supplier_contact")
        if self.has_own_supplier and (left := [f for f in fields if getattr(self, f) == getattr(type(self)(), f)]):
            raise ValidationError(dict.fromkeys(left, _("This is still the placeholder, and invoices would print it.")))


class DocumentCounter(models.Model):
    """The last number of a series. Its row is locked until the document is stored, so numbers have no gaps."""

    series = models.CharField(max_length=20, primary_key=True)
    last = models.BigIntegerField(default=0)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.series


class BillRun(models.Model):
    month = models.DateField(_("month"), unique=True)
    # The cut-off: an account that has nothing to bill at this time waits for the next run.
    started_at = models.DateTimeField(_("started"))
    started_by = models.CharField(_("started by"), max_length=200)
    finished_at = models.DateTimeField(_("finished"), null=True)
    # Invoices beyond the bounds are held for a person. Once set, it stays.
    reviewed = models.BooleanField(default=False, db_default=False)
    # Of the invoices that it issued. They are set when it finishes, so that no list adds up all months anew.
    invoices = models.PositiveIntegerField(null=True)
    total = models.DecimalField(max_digits=18, decimal_places=2, null=True)

    class Meta:
        verbose_name = _("bill run")
        verbose_name_plural = _("bill runs")

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"

    @classmethod
    def latest_month(cls) -> date | None:
        return cls.objects.order_by("month").values_list("month", flat=True).last()


class RunAccount(models.Model):
    """An account that a run has still to bill. The row goes in the transaction that bills it."""

    run = models.ForeignKey(BillRun, models.CASCADE, related_name="waiting", db_index=False)
    account = models.ForeignKey(Account, models.CASCADE, related_name="+", verbose_name=_("account"), db_index=False)
    fault = models.TextField(_("fault"), blank=True, db_default="")

    class Meta:
        verbose_name = _("account still to bill")
        verbose_name_plural = _("accounts still to bill")
        constraints = [models.UniqueConstraint(fields=["run", "account"], name="one_turn_an_account")]

    def __str__(self) -> str:
        return str(self.account)


class InvoiceQuerySet(models.QuerySet["Invoice"]):
    def current(self) -> "InvoiceQuerySet":
        """Without those that were cancelled and reissued, so one at most for an account's month."""
        # Asked as `replacement=None`, PostgreSQL expects one row of a million, and plans for that.
        return self.exclude(Exists(Invoice.objects.filter(replaces=OuterRef("pk"), replaces__isnull=False)))


class Invoice(models.Model):
    """A snapshot, which a trigger keeps from changing. A credit note corrects it. Its total may be negative."""

    number = models.CharField(_("number"), max_length=20, unique=True)
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="invoices", verbose_name=_("account"), db_index=False
    )
    month = models.DateField(_("period"))
    issued_at = models.DateTimeField(_("issued"), db_index=True)
    issue_date = models.DateField(_("date of issue"))
    due_date = models.DateField(_("due"))
    vat_percent = models.DecimalField(_("VAT rate"), max_digits=5, decimal_places=2)
    net = models.DecimalField(_("net"), max_digits=16, decimal_places=2)
    vat = models.DecimalField(_("VAT"), max_digits=16, decimal_places=2)
    total = models.DecimalField(_("total"), max_digits=16, decimal_places=2)
    # Everything that is printed: see `statement`.
    content = models.JSONField()
    # The cancelled invoice that this one repeats, item for item, with the buyer's or supplier's details corrected.
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="replacement", verbose_name=_("replaces")
    )

    objects = InvoiceQuerySet.as_manager()

    class Meta:
        verbose_name = _("invoice")
        verbose_name_plural = _("invoices")
        default_permissions = ("view",)
        permissions = [("reissue_invoice", "Can cancel and reissue an invoice")]
        indexes = [
            models.Index(fields=["account", "month"], name="invoices_of_an_account"),
            # What reports read of a whole month, so that they need not fetch the rows with their large content.
            models.Index(
                fields=["month", "number"], include=["id", "account", "due_date", "total"], name="invoices_of_a_month"
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["account", "month"], condition=Q(replaces=None), name="one_invoice_a_month"
            ),
            models.CheckConstraint(condition=Q(total=F("net") + F("vat")), name="invoice_adds_up"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("billing:invoice", args=[self.pk])

    @property
    def period(self) -> str:
        return f"{self.month:%Y-%m}"

    @property
    def is_cancelled(self) -> bool:
        return Invoice.objects.filter(replaces=self).exists()

    @cached_property
    def statement(self) -> Statement:
        return Statement.from_json(self.content)


class BilledFee(models.Model):
    """What an invoice charged, or gave back, for one line's month. A back-dated change bills the difference."""

    account = models.ForeignKey(Account, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False)
    line = models.ForeignKey(Line, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False)
    month = models.DateField()
    billed_month = models.DateField()
    gross = models.DecimalField(max_digits=12, decimal_places=2)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["account", "month"])]

    def __str__(self) -> str:
        return f"{self.line_id}/{self.month:%Y-%m}"
