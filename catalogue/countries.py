"""Countries, by the codes that telephone numbers use: ISO 3166, plus XK (Kosovo), AC (Ascension) and TA."""

from collections.abc import Iterable
from functools import cache

from babel import Locale
from django.utils.translation import get_language

# Č and ć follow c, đ follows d, and so on; other accents do not count.
_SORTING = str.maketrans(
    {"č": "c~", "ć": "c~~", "đ": "d~", "š": "s~", "ž": "z~", "å": "a", "ã": "a", "é": "e", "ô": "o"}
)

# The everyday names, where the Unicode data has the diplomatic ones.
_PLAIN_NAMES = {
    "en": {"TR": "Turkey", "HK": "Hong Kong", "MO": "Macao", "PS": "Palestine", "MM": "Myanmar"},
    "bs": {"HK": "Hong Kong", "MO": "Makao", "PS": "Palestina"},
}


def dialable_countries() -> frozenset[str]:
    import phonenumbers  # slow to import, and most commands never need it

    return frozenset(phonenumbers.SUPPORTED_REGIONS)


def country_name(code: str, language: str | None = None) -> str:
    """In "en" or "bs", by default the reader's language. An unknown code stands for itself."""
    return _names((language or get_language() or "en").partition("-")[0]).get(code, code)


def country_names(codes: Iterable[str], language: str | None = None) -> list[str]:
    """In alphabetical order."""
    names = {country_name(code, language) for code in codes}
    return sorted(names, key=lambda name: name.casefold().translate(_SORTING))


@cache
def _names(language: str) -> dict[str, str]:
    return dict(Locale.parse(language).territories) | _PLAIN_NAMES.get(language, {})
