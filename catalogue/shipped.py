"""The price lists that come with the product."""

from functools import cache
from importlib.resources import files

from catalogue.files import read_document
from catalogue.schema import PriceListDocument

SHIPPED_CODES = ("haloo", "zona", "bh-telecom", "mtel")


@cache
def shipped_document(code: str) -> PriceListDocument:
    return read_document((files("catalogue") / "data" / f"{code}.yaml").read_bytes())


def shipped_documents() -> list[PriceListDocument]:
    """As their operators publish them, gaps included. The default price list comes first."""
    return [shipped_document(code) for code in SHIPPED_CODES]
