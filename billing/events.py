HANDLERS = {
    "subscribers.balances_brought_along": "billing.accounting.catching_up.on_balances_brought_along",
    "subscribers.terms_changed": "billing.receivables.repricing.on_terms_changed",
    "subscribers.past_fees_lowered": "billing.invoicing.fee_returns.on_past_fees_lowered",
    "subscribers.order_cancelled": "billing.receivables.giving_back.on_order_cancelled",
    "usage.withdrawn": "billing.receivables.withdrawn_usage.on_usage_withdrawn",
    "billing.invoices_issued": "billing.receivables.after_invoices.on_invoices_issued",
    "billing.payment_received": "billing.receivables.dunning.on_money_received",
    "billing.credit_note_issued": "billing.receivables.dunning.on_money_received",
    "billing.debt_lowered": "billing.receivables.dunning.on_money_received",
    "billing.payment_reversed": "billing.receivables.dunning.on_debt_returned",
    "billing.debt_raised": "billing.receivables.dunning.on_debt_returned",
}
