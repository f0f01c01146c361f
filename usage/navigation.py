from django.utils.translation import gettext_lazy as _

from core.staff import Link, Section

LINKS = [Link(Section.USAGE, _("Held records"), "usage:held", "pause_circle", "usage.view_record", 35)]
