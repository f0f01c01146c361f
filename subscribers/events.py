HANDLERS = {
    "catalogue.published": "subscribers.repricing.on_published",
    "subscribers.facility_set": "subscribers.outbox.commands.on_facility_set",
}
