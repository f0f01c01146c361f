from django.utils.translation import gettext_lazy as _

from catalogue.views import VIEW
from core.staff import Link, Section

LINKS = [
    Link(Section.CATALOGUE, _("Price lists"), "catalogue:price-lists", "sell", VIEW, order=10),
    Link(Section.CATALOGUE, _("Readings and defaults"), "catalogue:readings", "menu_book", VIEW, order=40),
]
