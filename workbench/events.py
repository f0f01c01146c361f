HANDLERS = {
    "catalogue.published": "workbench.publishing.on_published",
    "workbench.refund_approved": "workbench.trials.corrections.on_refund_approved",
}
