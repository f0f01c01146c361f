GRANTS = {"care agent": ["usage.view_record"], "billing operator": ["usage.view_record"]}
