"""Unfold's settings."""

from django.utils.translation import gettext_lazy as _

SHADES = ("50", "100", "200", "300", "400", "500", "600", "700", "800", "900", "950")
SLATE = "#f8fafc #f1f5f9 #e2e8f0 #cbd5e1 #94a3b8 #64748b #475569 #334155 #1e293b #0f172a #020617"
BLUE = "#eff6ff #dbeafe #bfdbfe #93c5fd #6aa9fa #4b8df8 #1d5bd6 #1a4bb3 #1b3f8f #1b3670 #142348"

UNFOLD = {
    "SITE_TITLE": "Obračun",
    "SITE_HEADER": "Obračun",
    "SITE_SUBHEADER": _("Billing and customer care"),
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": "/static/staff/icon.svg"}],
    "STYLES": ["/static/staff/staff.css"],
    "SCRIPTS": ["/static/staff/staff.js"],
    "SHOW_VIEW_ON_SITE": True,
    "BORDER_RADIUS": "8px",
    "COLORS": {
        "base": dict(zip(SHADES, SLATE.split(), strict=True)),
        "primary": dict(zip(SHADES, BLUE.split(), strict=True)),
    },
}
