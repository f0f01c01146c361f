from django.utils.translation import gettext_lazy as _

from core.staff import Link, Section

LINKS = [
    Link.to_list(Section.USAGE, "fairuse.Case", "travel_explore", 10, _("Fair use")),
    Link.to_list(Section.USAGE, "fairuse.SpendMonth", "speed", 11, _("Spend guard")),
    Link.to_list(Section.ADMINISTRATION, "fairuse.SpendSettings", "tune", 62),
]
