HANDLERS = {
    "catalogue.published": "usage.rerating.on_published",
    "subscribers.terms_changed": "usage.rerating.on_terms_changed",
    "usage.prices_changed": "usage.rerating.on_terms_changed",
    "usage.rated": "usage.alerts.on_rated",
    **dict.fromkeys(
        (
            *("subscribers.order_placed", "subscribers.line_suspended", "subscribers.line_resumed"),
            *("subscribers.line_ended", "subscribers.line_reopened"),
        ),
        "usage.network.on_line_changed",
    ),
}
