HANDLERS = dict.fromkeys(
    ("billing.payment_received", "billing.credit_note_issued"), "billing.dunning.on_money_received"
)
