"""The sentences of notices that come from a price list's data. Where it has none, the sentence is left out."""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core import display
from core.money import with_vat
from core.msisdn import display_number
from subscribers.outbox.wording import Fact, Phrase

if TYPE_CHECKING:
    from catalogue.schema import PriceListDocument
    from catalogue.schema.values import Price

# Each with the field that holds it, and with VAT.
Prices = tuple[tuple[str, Decimal | None], ...]


def where_to_read(document: "PriceListDocument") -> list[Phrase]:
    contacts = document.contacts
    if contacts.terms_link:
        return [Phrase("terms-link", {"link": contacts.terms_link})]
    care = display_number(contacts.care_number) if contacts.care_number else contacts.care_email
    return [Phrase("care-contact", {"contact": care})] if care else []


def where_to_buy(document: "PriceListDocument") -> list[Phrase]:
    link = document.contacts.offers_link
    return [Phrase("offers-link", {"link": link})] if link else where_to_read(document)


def surcharges(document: "PriceListDocument", services: Iterable[str], rates: object = None) -> Fact:
    """With VAT, as the price list prints them. `rates` are RegionRates in place of the policy's."""
    rates = rates or (document.wb6.surcharges if document.wb6 else None)
    fields = {"voice": ("call_out", "call_in"), "sms": ("sms",), "data": ("data",)}
    prices = {field: getattr(rates, field, None) for service in services for field in fields[service]}
    return partial(_listed, tuple((field, _gross(price, document)) for field, price in prices.items()))


def _gross(price: "Price | None", document: "PriceListDocument") -> Decimal | None:
    if price is None or price.gross is not None or price.net is None:
        return price.gross if price else None
    return with_vat(price.net, document.vat_percent)


def _listed(prices: Prices) -> str:
    return _listed_in(get_language(), prices)


@lru_cache(maxsize=100)
def _listed_in(_language: str | None, prices: Prices) -> str:
    """Kept, because a day's thousands of welcomes all name the same few prices."""
    texts = {
        "call_out": _("%(price)s a minute"),
        "call_in": _("%(price)s a minute received"),
        "sms": _("%(price)s an SMS"),
        "data": _("%(price)s an MB"),
    }
    listed = (texts[field] % {"price": display.price(gross)} for field, gross in prices if gross)
    return ", ".join(listed) or _("see the price list")
