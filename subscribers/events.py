HANDLERS = {"catalogue.published": "subscribers.repricing.on_published"}
