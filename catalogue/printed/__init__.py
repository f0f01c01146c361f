"""A price list laid out for reading. The staff site's page and the customers' PDF both show exactly this."""

from django.utils.translation import gettext_lazy as _

from catalogue.labels import LABELS
from catalogue.printed import products, zones
from catalogue.printed.layout import Chapter
from catalogue.schema import PriceListDocument

CHAPTER_TITLES = {
    "general": _("General"),
    "tariffs": LABELS["tariffs"],
    "contracts": LABELS["contracts"],
    "domestic": LABELS["domestic"],
    "international": LABELS["international"],
    "options": LABELS["options"],
    "special-numbers": LABELS["special_numbers"],
    "fees": LABELS["fees"],
    "services": LABELS["services"],
    "roaming": LABELS["roaming"],
    "wb6": LABELS["wb6"],
    "prepaid": LABELS["prepaid"],
    "spend-guard": _("Spend guard"),
}

_TABLES = {
    "tariffs": products.tariffs,
    "contracts": products.contracts,
    "domestic": products.domestic,
    "international": zones.international,
    "options": products.options,
    "special-numbers": zones.special_numbers,
    "fees": products.fees,
    "services": products.services,
    "roaming": zones.roaming,
    "wb6": zones.wb6,
    "prepaid": products.prepaid,
}


def chapters(document: PriceListDocument) -> list[Chapter]:
    """Without what the list has nothing to say on."""
    filled = {slug: [table for table in tables(document) if table.rows] for slug, tables in _TABLES.items()}
    return [Chapter(slug, str(CHAPTER_TITLES[slug]), tables) for slug, tables in filled.items() if tables]
