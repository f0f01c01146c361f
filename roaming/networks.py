"""The country of a visited network, however a usage record names it."""

import csv
import re
from collections import Counter
from functools import cache, lru_cache
from importlib.resources import files

from babel.core import get_global
from django.utils.translation import gettext as _
from stdnum import numdb

from catalogue.countries import dialable_countries
from core.errors import Refused

_COUNTRY_OR_TADIG = re.compile(r"[A-Z]{2,3}|(?:[A-Z]{3}|K00)[A-Z0-9]{2}")
_MCC_MNC = re.compile(r"([0-9]{3})(?:\s*[-–/_.,:\s]\s*([0-9]{1,3})|([0-9]{2,3}))")


@lru_cache(maxsize=4096)
def normalise_visited(text: str) -> str:
    """One spelling for each network: `RS`, `SRB`, `220-03` or `YUGTS`. Empty means at home."""
    if match := _MCC_MNC.fullmatch(text.strip()):
        return f"{match[1]}-{(match[2] or match[3]).zfill(2)}"
    code = "".join(text.split()).upper()
    if not code or _COUNTRY_OR_TADIG.fullmatch(code):
        return code
    message = _("The visited network “%(text)s” is not a country code, an MCC-MNC or a TADIG code.")
    raise Refused("bad-visited", message % {"text": text.strip()[:40]}, "visited")


@lru_cache(maxsize=4096)
def country_of(visited: str) -> str | None:
    """For a normalised code. None for an unknown one, and for ships, aircraft and satellites."""
    exceptions = _exceptions()
    if visited in exceptions:
        return exceptions[visited]
    prefix = visited[:3]
    if prefix.isdigit():
        return _country_of_network(prefix, visited[4:])
    if prefix in exceptions:
        return exceptions[prefix]
    if prefix in dialable_countries():
        return prefix
    # A state that has since split, such as YUG, has several successors and decides nothing.
    successors = get_global("territory_aliases").get(prefix, ())
    return str(successors[0]) if len(successors) == 1 and successors[0] in dialable_countries() else None


def _country_of_network(mcc: str, mnc: str) -> str | None:
    """Some countries share an MCC, so the network decides; one that is not listed goes with most of the others."""
    if mnc in (networks := _networks().get(mcc, {})):
        return networks[mnc]
    if mcc in _exceptions():
        return _exceptions()[mcc]
    return Counter(networks.values()).most_common(1)[0][0] if networks else None


@cache
def _networks() -> dict[str, dict[str, str]]:
    """Countries by MCC and MNC."""
    countries: dict[str, dict[str, str]] = {}
    for _length, mcc, _last_mcc, _details, networks in numdb.get("imsi").prefixes:
        for _length, mnc, _last_mnc, details, _children in networks:
            if "cc" in details:
                countries.setdefault(mcc, {})[mnc] = details["cc"].upper()
    return countries


@cache
def _exceptions() -> dict[str, str | None]:
    """Whole codes, and three-character prefixes, that the general rules would get wrong."""
    table = (files("roaming") / "data" / "networks.csv").read_text(encoding="utf-8")
    return {row["code"]: row["country"] or None for row in csv.DictReader(table.splitlines())}
