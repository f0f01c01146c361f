HANDLERS = {
    "catalogue.published": "usage.rerating.on_published",
    "subscribers.terms_changed": "usage.rerating.on_terms_changed",
    "usage.prices_changed": "usage.rerating.on_terms_changed",
}
