"""The journal. Triggers keep it append-only, each entry balanced, and closed months as they are."""

from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from billing.models.adjustments import Adjustment
from billing.models.credits import CreditNote
from billing.models.invoices import Invoice
from billing.models.payments import Payment
from core.models import Singleton
from subscribers.models import Account


class Role(models.TextChoices):
    """What a ledger account is for. Its code is the operator's: see `LedgerCodes`."""

    BANK = "bank", pgettext_lazy("ledger", "Bank")
    CASH = "cash", pgettext_lazy("ledger", "Cash and cards")
    RECEIVABLES = "receivables", pgettext_lazy("ledger", "Owed by customers")
    DEALERS = "dealers", pgettext_lazy("ledger", "Owed by dealers")
    UNMATCHED = "unmatched", pgettext_lazy("ledger", "Payments without an account")
    PREPAID = "prepaid", pgettext_lazy("ledger", "Prepaid balances")
    BONUS = "bonus", pgettext_lazy("ledger", "Bonus money")
    VAT = "vat", pgettext_lazy("ledger", "VAT due")
    OPENING = "opening", pgettext_lazy("ledger", "Balances brought along")
    REVENUE = "revenue", pgettext_lazy("ledger", "Revenue")
    PROMOTIONS = "promotions", pgettext_lazy("ledger", "Bonus money given")
    GOODWILL = "goodwill", pgettext_lazy("ledger", "Goodwill and corrections")
    BAD_DEBTS = "bad_debts", pgettext_lazy("ledger", "Debts written off")


def _code(name: StrOrPromise, default: str) -> "models.CharField[str, str]":
    return models.CharField(name, max_length=30, default=default)


class LedgerCodes(Singleton):
    """The defaults are placeholders. A changed code applies to earlier entries too, which keep only their role."""

    bank = _code(Role.BANK.label, "2000")
    cash = _code(Role.CASH.label, "2050")
    receivables = _code(Role.RECEIVABLES.label, "2110")
    dealers = _code(Role.DEALERS.label, "2115")
    unmatched = _code(Role.UNMATCHED.label, "4390")
    prepaid = _code(Role.PREPAID.label, "4300")
    bonus = _code(Role.BONUS.label, "4305")
    vat = _code(Role.VAT.label, "4700")
    opening = _code(Role.OPENING.label, "7000")
    revenue = _code(Role.REVENUE.label, "6120")
    promotions = _code(Role.PROMOTIONS.label, "5350")
    goodwill = _code(Role.GOODWILL.label, "5590")
    bad_debts = _code(Role.BAD_DEBTS.label, "5780")

    class Meta:
        verbose_name = verbose_name_plural = _("ledger accounts")
        default_permissions = ("view", "change")

    def of(self, role: str) -> str:
        return str(getattr(self, role))


class JournalEntry(models.Model):
    """One document in the books. A mistake is undone by another entry."""

    class Kind(models.TextChoices):
        OPENING = "opening", _("Opening balance")
        INVOICE = "invoice", _("Invoice")
        CREDIT_NOTE = "credit-note", _("Credit note")
        PAYMENT = "payment", pgettext_lazy("money", "Payment")
        MATCH = "match", _("Payment matched")
        REVERSAL = "reversal", _("Reversed payment")
        ADJUSTMENT = "adjustment", _("Adjustment")
        DEALER_PAYMENT = "dealer-payment", _("Dealer's payment")
        BALANCE = "balance", _("Prepaid balance")
        PREPAID_USE = "prepaid-use", _("Prepaid use")

    kind = models.CharField(max_length=20, choices=Kind)
    # The id of what it books, so that nothing is booked twice. A day's prepaid use has none.
    source_id = models.BigIntegerField(null=True)
    # The document's own day or, if that month is closed, the first open day.
    date = models.DateField(db_index=True)
    document = models.TextField()
    account = models.ForeignKey(Account, models.DO_NOTHING, null=True, related_name="+", db_constraint=False)
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="journal_entries")
    credit_note = models.ForeignKey(CreditNote, models.PROTECT, null=True, related_name="+", db_index=False)
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="+", db_index=False)
    adjustment = models.ForeignKey(Adjustment, models.PROTECT, null=True, related_name="+", db_index=False)
    actor = models.CharField(max_length=200)
    created_at = models.DateTimeField(db_default=Now(), db_index=True)

    class Meta:
        verbose_name = _("journal entry")
        verbose_name_plural = _("journal")
        default_permissions = ("view",)
        permissions = [("close_month", "Can close and reopen a month")]
        constraints = [models.UniqueConstraint(fields=["kind", "source_id"], name="booked_once")]

    def __str__(self) -> str:
        return str(self.pk)

    def get_absolute_url(self) -> str:
        return reverse("billing:journal-entry", args=[self.pk])


class JournalLine(models.Model):
    """An entry's lines are written in one statement, which is refused unless they add up to nothing."""

    entry = models.ForeignKey(JournalEntry, models.PROTECT, related_name="lines")
    date = models.DateField()
    role = models.CharField(max_length=20, choices=Role)
    account = models.ForeignKey(Account, models.DO_NOTHING, null=True, related_name="+", db_constraint=False)
    dealer_id = models.BigIntegerField(null=True)
    # A debit is positive.
    amount = models.DecimalField(max_digits=18, decimal_places=2)

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["role", "date"], name="journal_by_role"),
            models.Index(fields=["dealer_id"], condition=Q(dealer_id__isnull=False), name="journal_by_dealer"),
        ]

    def __str__(self) -> str:
        return f"{self.role} {self.amount}"

    @property
    def debit(self) -> Decimal:
        return max(self.amount, Decimal("0.00"))

    @property
    def credit(self) -> Decimal:
        return max(0 - self.amount, Decimal("0.00"))


class MonthSum(models.Model):
    """What one writing added to the journal. A trigger adds the rows, and `accounting.sums` merges them."""

    month = models.DateField()
    kind = models.CharField(max_length=20)
    # Empty in a row that counts entries.
    role = models.CharField(max_length=20, db_default="")
    entries = models.BigIntegerField(db_default=0)
    debit = models.DecimalField(max_digits=18, decimal_places=2, db_default=0)
    credit = models.DecimalField(max_digits=18, decimal_places=2, db_default=0)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.month:%Y-%m} {self.kind} {self.role}"


class AccountSum(models.Model):
    """What an account owes by the journal. A trigger keeps it, and its writers hold the account's lock anyway."""

    account = models.OneToOneField(Account, models.DO_NOTHING, primary_key=True, related_name="+", db_constraint=False)
    amount = models.DecimalField(max_digits=18, decimal_places=2)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.account_id} {self.amount}"


class ClosedMonth(models.Model):
    """No entry is dated in it, or in an earlier month, from now on."""

    month = models.DateField(primary_key=True)
    closed_at = models.DateTimeField()
    closed_by = models.CharField(max_length=200)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"


class PrepaidProgress(Singleton):
    """How far prepaid use is booked. Balances have six decimals and the journal two: the carries hold the rest."""

    last_entry = models.BigIntegerField(default=0)
    main_carry = models.DecimalField(max_digits=18, decimal_places=6, default=0)
    bonus_carry = models.DecimalField(max_digits=18, decimal_places=6, default=0)

    class Meta:
        default_permissions = ()
