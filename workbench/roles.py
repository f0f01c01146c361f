GRANTS = {"product manager": ["workbench.*"]}
