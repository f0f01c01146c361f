from django.utils.translation import gettext_lazy as _

from core.staff import Link, Section

LINKS = [
    Link(Section.USAGE, _("Imported files"), "core:files", "upload_file", "core.view_importedfile", order=20),
    Link(Section.USAGE, _("Held and rejected"), "core:problems", "rule", "core.view_rejectedrow", order=30),
]
