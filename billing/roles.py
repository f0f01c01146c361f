GRANTS = {
    "care agent": ["billing.view_invoice", "billing.view_payment", "billing.add_payment", "billing.*_creditnote"],
    "billing operator": ["billing.*"],
}
