_READING = ["catalogue.view_*"]

GRANTS = {"care agent": _READING, "billing operator": _READING, "product manager": ["catalogue.*"]}
