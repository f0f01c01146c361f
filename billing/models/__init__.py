from billing.models.adjustments import Adjustment, DealerPayment
from billing.models.approvals import Giveaway, WithheldFee
from billing.models.bank import BankEntry, BankExtract
from billing.models.credits import ApprovedCorrection, BalanceRefund, CreditedCharge, CreditNote, Promise, Revision
from billing.models.invoices import BilledFee, BillingSettings, BillRun, DocumentCounter, Invoice, RunAccount
from billing.models.journal import (
    AccountSum,
    ClosedMonth,
    JournalEntry,
    JournalLine,
    LedgerCodes,
    MonthSum,
    PrepaidProgress,
    Role,
)
from billing.models.payments import CollectionSettings, Dispatch, Payment, Reminder, SpendCover
from billing.models.plans import Instalment, PaymentPlan
from billing.models.review import Hold, PrintedInvoice, PrintFile

__all__ = [
    "AccountSum",
    "Adjustment",
    "ApprovedCorrection",
    "BalanceRefund",
    "BankEntry",
    "BankExtract",
    "BillRun",
    "BilledFee",
    "BillingSettings",
    "ClosedMonth",
    "CollectionSettings",
    "CreditNote",
    "CreditedCharge",
    "DealerPayment",
    "Dispatch",
    "DocumentCounter",
    "Giveaway",
    "Hold",
    "Instalment",
    "Invoice",
    "JournalEntry",
    "JournalLine",
    "LedgerCodes",
    "MonthSum",
    "Payment",
    "PaymentPlan",
    "PrepaidProgress",
    "PrintFile",
    "PrintedInvoice",
    "Promise",
    "Reminder",
    "Revision",
    "Role",
    "RunAccount",
    "SpendCover",
    "WithheldFee",
]
