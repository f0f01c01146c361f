"""An operator's terms for roaming in the Western Balkans, and the fair-use rules that go with them."""

from datetime import date
from typing import Literal

from catalogue.schema.values import Amount, CallUnit, Country, Part, Positive, Price, Quantity, Service


class RegionRates(Part):
    """Calls by the minute, SMS by the message, data by the megabyte."""

    call_out: Price | None = None
    call_in: Price | None = None
    sms: Price | None = None
    data: Price | None = None


class GeneralSurcharge(Part):
    """A surcharge on every subscriber that the regulator has approved."""

    approval: str
    start_date: date
    last_date: date | None = None
    services: tuple[Service, ...] = ("voice", "sms", "data")
    # Empty: the policy's surcharges.
    rates: RegionRates | None = None


class WholesaleCap(Part):
    """The regulated wholesale price of data, from which the minimum ceiling follows."""

    start_date: date
    last_date: date | None = None
    eur_per_mb: Amount
    km_per_eur: Amount


class FairUse(Part):
    section: str = ""
    window_days: Positive
    presence_days: Positive
    warning_days: Positive
    dormant_days: Positive
    many_sims: Positive


class Wb6Policy(Part):
    section: str = ""
    # Abroad; the home country belongs to the region as a destination.
    countries: tuple[Country, ...]

    # Empty units: the domestic ones.
    call_unit: CallUnit | None = None
    data_unit_kb: Positive | None = None
    surcharged_data_unit_kb: Positive | None = None
    # "as-dialled": the on-net fee for an on-net number, else the off-net one.
    setup_fee: Literal["as-dialled", "off-net", "none"] = "as-dialled"

    # How many of a product's included messages may be sent from the region. Empty: all.
    sms_limit: Quantity | None = None
    # Added to each message past a product's own pool for the region.
    sms_past_pool: Price | None = None

    data_source: Literal["home-allowance", "own-pool"] = "home-allowance"
    # Empty: products have no ceilings. Where this is "block", a prepaid line pays the price and the surcharge.
    past_ceiling: Literal["surcharge", "block"] | None = None
    allowance_spent: Literal["throttle", "throttle-free", "block", "by-tariff"] = "throttle"
    # For a line that has no included data at all.
    without_data: Literal["domestic-price", "block"] = "domestic-price"
    throttle_kbps: Positive | None = None

    surcharges: RegionRates = RegionRates()
    # The most that price and surcharge may come to together.
    caps: RegionRates = RegionRates()
    general_surcharges: tuple[GeneralSurcharge, ...] = ()
    wholesale_caps: tuple[WholesaleCap, ...] = ()
    fair_use: FairUse | None = None
