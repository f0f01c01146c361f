from billing.models.invoices import BilledFee, BillingSettings, BillRun, DocumentCounter, Invoice, RunAccount

__all__ = ["BillRun", "BilledFee", "BillingSettings", "DocumentCounter", "Invoice", "RunAccount"]
