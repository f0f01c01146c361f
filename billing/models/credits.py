from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from billing.models.invoices import Invoice
from catalogue.models import PriceListVersion
from subscribers.models import Account, BalanceEntry, Line


class CreditNote(models.Model):
    """Gives back part of one invoice. It gets its number when it is issued, and a trigger then keeps it as it is."""

    class Status(models.TextChoices):
        PENDING = "pending", pgettext_lazy("credit note", "awaits approval")
        ISSUED = "issued", pgettext_lazy("credit note", "issued")
        DECLINED = "declined", pgettext_lazy("credit note", "declined")

    number = models.CharField(_("number"), max_length=20, unique=True, null=True)
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="credit_notes", verbose_name=_("invoice"))
    account = models.ForeignKey(Account, models.PROTECT, related_name="credit_notes", verbose_name=_("account"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    reason = models.TextField(_("reason"))
    # What asked for it, such as "complaint:12".
    origin = models.CharField(max_length=200, blank=True, db_index=True)
    net = models.DecimalField(_("net"), max_digits=16, decimal_places=2)
    vat = models.DecimalField(_("VAT"), max_digits=16, decimal_places=2)
    total = models.DecimalField(_("total"), max_digits=16, decimal_places=2)
    requested_at = models.DateTimeField(_("requested"))
    requested_by = models.CharField(_("requested by"), max_length=200)
    decided_at = models.DateTimeField(_("decided"), null=True)
    # Empty where no second person was needed.
    decided_by = models.CharField(_("decided by"), max_length=200, blank=True)
    remark = models.TextField(_("remark"), blank=True)
    issue_date = models.DateField(_("date of issue"), null=True)
    # As in `Statement`, on the day of issue.
    supplier = models.JSONField(default=dict)

    class Meta:
        verbose_name = _("credit note")
        verbose_name_plural = _("credit notes")
        default_permissions = ("view", "add")
        permissions = [("approve_creditnote", "Can approve credit note")]
        constraints = [
            models.CheckConstraint(condition=Q(total=F("net") + F("vat"), total__gt=0), name="credit_note_adds_up"),
            models.CheckConstraint(
                condition=Q(status="issued", number__isnull=False) | (~Q(status="issued") & Q(number=None)),
                name="numbered_when_issued",
            ),
            models.UniqueConstraint(
                fields=["invoice", "origin"], condition=~Q(origin="") & ~Q(status="declined"), name="one_note_an_origin"
            ),
        ]

    def __str__(self) -> str:
        return self.number or gettext("Credit to invoice %(number)s") % {"number": self.invoice.number}

    def get_absolute_url(self) -> str:
        return reverse("billing:credit-note", args=[self.pk])

    @property
    def is_issued(self) -> bool:
        return self.status == self.Status.ISSUED


class CreditedCharge(models.Model):
    """What a credit note gives back of one invoice item. A note for a plain amount has none."""

    note = models.ForeignKey(CreditNote, models.PROTECT, related_name="charges")
    # The item's place in `billing.receivables.charges.items_of`.
    position = models.PositiveIntegerField()
    gross = models.DecimalField(max_digits=16, decimal_places=2)
    # [source, record id, net in micros] for each record, unless it is for the item as such.
    records = models.JSONField(default=list)
    # Whether it went back because the price fell, and not because someone decided to forgo it.
    is_repricing = models.BooleanField(default=False, db_default=False)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["note", "position"], name="one_credit_an_item")]

    def __str__(self) -> str:
        return f"{self.note_id}/{self.position}"


class BalanceRefund(models.Model):
    """What has gone back to a prepaid balance of one record's charge: its price, or its surcharge."""

    entry = models.ForeignKey(BalanceEntry, models.PROTECT, related_name="+", db_index=False)
    line = models.ForeignKey(Line, models.PROTECT, related_name="+")
    # A file that corrects a withdrawn one may bring the same record id again.
    file_id = models.BigIntegerField()
    record_id = models.TextField()
    part = models.CharField(max_length=10)
    micros = models.BigIntegerField()
    is_repricing = models.BooleanField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.record_id


class Promise(models.Model):
    """Credit for one line's records of one month that no invoice has taken yet. The row goes when it is kept."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="promises")
    line = models.ForeignKey(Line, models.PROTECT, related_name="promises")
    month = models.DateField()
    # [source, record id, start in seconds, net micros] for each record.
    records = models.JSONField()
    # With VAT. Unless it `is_whole`, no more than this is given.
    amount = models.DecimalField(max_digits=16, decimal_places=2)
    is_whole = models.BooleanField()
    reason = models.TextField()
    origin = models.CharField(max_length=200, db_index=True)
    requested_by = models.CharField(max_length=200)
    approved_by = models.CharField(max_length=200, blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.origin


class ApprovedCorrection(models.Model):
    """A back-dated version whose refunds were approved. Until then, billed usage keeps the prices that it had."""

    version = models.OneToOneField(PriceListVersion, models.CASCADE, primary_key=True, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)


class Revision(models.Model):
    """The terms of a line, or of a number that it called, changed for a time that had been billed."""

    line = models.ForeignKey(Line, models.CASCADE, null=True, related_name="+")
    # A stored row may name the number instead, and then stands for all its callers.
    number = models.CharField(max_length=40, blank=True, db_index=True)
    since = models.DateTimeField()
    # The latest month that had had its bill run by then.
    billed_through = models.DateField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.line_id or self.number)
