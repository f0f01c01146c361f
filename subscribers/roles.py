GRANTS = {
    "care agent": ["subscribers.view_*", "subscribers.*_account", "subscribers.*_line"],
    "billing operator": ["subscribers.view_*", "subscribers.change_message", "subscribers.change_noticewording"],
    "product manager": ["subscribers.*_noticewording"],
}
