"""What every app builds its part of the staff site from; docs/development.md shows how."""

from core.staff.admins import PagesAdmin, ReadOnlyAdmin, ReadOnlyInline, SettingsAdmin, StaffAdmin, amount_column
from core.staff.components import badge, link, link_to
from core.staff.downloads import download, table_download
from core.staff.forms import style_form
from core.staff.navigation import Link, Section
from core.staff.pages import FormPage, StaffPage, page_of, staff_view
from core.staff.tables import Table

__all__ = [
    "FormPage",
    "Link",
    "PagesAdmin",
    "ReadOnlyAdmin",
    "ReadOnlyInline",
    "Section",
    "SettingsAdmin",
    "StaffAdmin",
    "StaffPage",
    "Table",
    "amount_column",
    "badge",
    "download",
    "link",
    "link_to",
    "page_of",
    "staff_view",
    "style_form",
    "table_download",
]
