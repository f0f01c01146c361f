from billing.models.credits import CreditedCharge, CreditNote
from billing.models.invoices import BilledFee, BillingSettings, BillRun, DocumentCounter, Invoice, RunAccount
from billing.models.payments import CollectionSettings, Dispatch, Payment, Reminder, SpendCover

__all__ = [
    "BillRun",
    "BilledFee",
    "BillingSettings",
    "CollectionSettings",
    "CreditNote",
    "CreditedCharge",
    "Dispatch",
    "DocumentCounter",
    "Invoice",
    "Payment",
    "Reminder",
    "RunAccount",
    "SpendCover",
]
