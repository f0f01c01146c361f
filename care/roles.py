GRANTS = {
    "care agent": ["care.*_complaint", "care.export_subscriber"],
    "billing operator": ["care.view_complaint", "care.approve_complaint", "care.*_caresettings", "care.*_subscriber"],
}
