"""Tariffs and options that could not be billed, or whose allowances could never be used."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from catalogue.examples import has_examples
from catalogue.labels import label
from catalogue.schema import PriceListDocument
from catalogue.schema.products import DomesticRates, Option, Product, Tariff
from workbench.checks.findings import Finding, error, warning
from workbench.places import Place, entry_name, place_of

# Without one of these, everyday records of a tariff would be held.
NEEDED_AT_HOME = (
    "on_net_call", "mobile_call", "fixed_call", "on_net_sms", "off_net_sms", "data", "call_unit", "data_unit_kb",
)  # fmt: skip


def check(document: PriceListDocument) -> Iterator[Finding]:
    if not document.tariffs:
        yield error("no-tariffs", place_of("tariffs"), _("The list has no tariff."))
    if has_examples(document):
        yield warning("examples", Place(), _("The list holds example values, which are nobody's real prices."))
    yield from _domestic_prices(document)
    for tariff in document.tariffs:
        place = place_of("tariffs").item(tariff)
        yield from _product(tariff, place)
        yield from _tariff(document, tariff, place)
    for option in document.options:
        place = place_of("options").item(option)
        yield from _product(option, place)
        yield from _option(option, place)


def _domestic_prices(document: PriceListDocument) -> Iterator[Finding]:
    for name in NEEDED_AT_HOME:
        if getattr(document.domestic, name) is not None:
            continue
        lacking = [tariff for tariff in document.tariffs if getattr(tariff.rates, name) is None]
        if len(lacking) == len(document.tariffs):
            yield error("no-domestic-price", place_of("domestic", name), _("This is needed to price usage at home."))
            continue
        message = _("Neither the tariff nor the list gives “%(what)s”.") % {"what": label(DomesticRates, name)}
        for tariff in lacking:
            yield error("no-domestic-price", place_of("tariffs").item(tariff), message)


def _product(product: Product, place: Place) -> Iterator[Finding]:
    included = product.included
    if product.fee is None:
        yield error("no-fee", place, _("It has no fee. If it is free, enter 0."))
    roams = any((included.roaming_minutes, included.roaming_sms, included.roaming_data_mb))
    if roams and not included.countries:
        yield error("no-countries", place, _("It includes roaming, but lists no country where that is valid."))
    if included.countries and not roams:
        yield warning("idle-countries", place, _("It lists countries, but includes nothing to use there."))


def _tariff(document: PriceListDocument, tariff: Tariff, place: Place) -> Iterator[Finding]:
    if tariff.share_sizes_mb and not tariff.shared:
        yield warning("idle-shares", place, _("It lists shares for members, but its pool is not shared."))
    if tariff.monthly_credit and tariff.payment != "hybrid":
        yield warning("idle-credit", place, _("It has a monthly credit, which only a hybrid tariff gives."))
    if tariff.always_surcharged and tariff.surcharge_exempt:
        yield error("surcharge-clash", place, _("It cannot both always pay the surcharge and be exempt from it."))
    if tariff.fee is None or tariff.fee.gross is None:
        return
    for code, offer in tariff.offers.items():
        if offer.fee and offer.fee.gross is not None and offer.fee.gross > tariff.fee.gross:
            message = _("The contract “%(contract)s” costs more than the tariff without a term.")
            yield warning("dearer-contract", place, message % {"contract": entry_name(document, "offers", code)})


def _option(option: Option, place: Place) -> Iterator[Finding]:
    if option.days is None:
        yield error("no-duration", place, _("It does not say for how many days it runs."))
    if not any(value for name, value in option.included if name not in ("examples", "countries")):
        yield warning("empty-option", place, _("It includes nothing."))
