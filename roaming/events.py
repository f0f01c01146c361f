HANDLERS = {"subscribers.surcharges_brought_along": "roaming.surcharges.on_surcharges_brought_along"}
