GRANTS = {
    "care agent": ["fairuse.*_case", "fairuse.*_spendmonth", "fairuse.change_linelimits"],
    "billing operator": ["fairuse.view_*", "fairuse.change_spendsettings"],
}
