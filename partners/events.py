HANDLERS = {
    "billing.invoices_issued": "partners.webhooks.on_invoices_issued",
    "billing.payment_received": "partners.webhooks.on_payment_received",
    "fairuse.limit_reached": "partners.webhooks.on_limit_reached",
    "subscribers.line_suspended": "partners.webhooks.on_line_suspended",
    "fairuse.step_taken": "partners.webhooks.on_step_taken",
    "care.complaint_decided": "partners.webhooks.on_complaint_decided",
}
