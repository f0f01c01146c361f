"""What every app builds its part of the staff site from; docs/development.md shows how."""

from core.staff.admins import ReadOnlyAdmin, ReadOnlyInline, StaffAdmin
from core.staff.components import badge, link
from core.staff.downloads import download, table_download
from core.staff.forms import style_form
from core.staff.navigation import Link, Section
from core.staff.pages import FormPage, StaffPage, page_of, staff_view

__all__ = [
    "FormPage",
    "Link",
    "ReadOnlyAdmin",
    "ReadOnlyInline",
    "Section",
    "StaffAdmin",
    "StaffPage",
    "badge",
    "download",
    "link",
    "page_of",
    "staff_view",
    "style_form",
    "table_download",
]
