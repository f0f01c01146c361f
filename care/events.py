HANDLERS = {"billing.invoices_issued": "care.complaints.deciding.on_invoices_issued"}
