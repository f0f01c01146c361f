GRANTS = {"billing operator": ["partners.*_partner"]}
