"""One whole price list."""

from collections.abc import Iterator
from datetime import date
from operator import attrgetter
from typing import Literal, Self

from django.utils.translation import gettext as _
from pydantic import model_validator

from catalogue.schema.products import ContractKind, DomesticRates, Facility, Fee, Option, Tariff
from catalogue.schema.values import Amount, Code, Name, Part, Positive, Price
from catalogue.schema.wb6 import Wb6Policy
from catalogue.schema.zones import International, Numbering, Roaming, SpecialNumber

OPEN_CONTRACT = "open"

Location = tuple[str | int, ...]

# Lists within which a code names one thing. An order names a tariff, an option or a fee by its code alone.
_NAMESPACES = (
    ("tariffs", "options", "fees"),
    ("contracts",),
    ("facilities",),
    ("special_numbers",),
    ("home_only",),
    ("international.zones",),
    ("roaming.destinations",),
    ("roaming.outgoing",),
    ("roaming.incoming",),
    ("roaming.sms",),
)


class Misfit(ValueError):
    """Parts that are each valid do not fit together. Holds every fault with its place."""

    def __init__(self, faults: list[tuple[Location, str]]) -> None:
        super().__init__("; ".join(f"{'.'.join(map(str, location))}: {cause}" for location, cause in faults))
        self.faults = faults


class Readings(Part):
    """Decisions where the printed terms allow more than one."""

    # "500 MIN/SMS" is one pool in which a message weighs a minute, or 500 of each.
    min_sms_pool: Literal["shared", "separate"] = "shared"
    setup_fee_due: Literal["pool-empty", "always"] = "pool-empty"
    # A forwarded call is priced as an on-net call, or as a call to its target.
    forwarded_calls: Literal["on-net", "as-dialled"] = "on-net"
    early_termination: Literal["lesser", "remaining-fees", "benefits"] = "lesser"


class Prepaid(Part):
    """Terms for lines that pay from a balance."""

    section: str = ""
    # The main balance that starting a data session in the region needs.
    region_data_minimum: Amount | None = None
    # A picture message counts as this much data.
    mms_kb: Positive | None = None
    first_use_at_home: bool = False


class HomeOnlyService(Part):
    """An app that is not offered abroad."""

    code: Code
    name: Name
    section: str = ""


class PriceListDocument(Part):
    format: Literal[1] = 1
    code: Code
    name: Name
    # The operator's own titles for the terms that the sections refer to.
    sources: tuple[str, ...] = ()
    valid_from: date
    vat_percent: Amount
    numbering: Numbering
    readings: Readings = Readings()
    # Inside every monthly fee, and shown as "of which".
    network_fee: Price | None = None
    longest_suspension_months: Positive | None = None
    contracts: tuple[ContractKind, ...]
    domestic: DomesticRates = DomesticRates()
    tariffs: tuple[Tariff, ...] = ()
    options: tuple[Option, ...] = ()
    fees: tuple[Fee, ...] = ()
    facilities: tuple[Facility, ...] = ()
    special_numbers: tuple[SpecialNumber, ...] = ()
    international: International = International()
    roaming: Roaming = Roaming()
    wb6: Wb6Policy | None = None
    prepaid: Prepaid = Prepaid()
    home_only: tuple[HomeOnlyService, ...] = ()

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        if faults := [*self._repeated_codes(), *self._loose_references()]:
            raise Misfit(faults)
        return self

    def _repeated_codes(self) -> Iterator[tuple[Location, str]]:
        for namespace in _NAMESPACES:
            seen = set()
            for path in namespace:
                for index, item in enumerate(attrgetter(path)(self)):
                    if item.code in seen:
                        yield (*path.split("."), index, "code"), _("this code is used more than once")
                    seen.add(item.code)

    def _loose_references(self) -> Iterator[tuple[Location, str]]:
        if not self.contract(OPEN_CONTRACT):
            yield ("contracts",), _("a price list needs the contract open")
        for index, tariff in enumerate(self.tariffs):
            for code in tariff.offers.keys() - {contract.code for contract in self.contracts}:
                yield ("tariffs", index, "offers", code), _("the contract %(code)s is not listed") % {"code": code}
        for index, option in enumerate(self.options):
            for code in option.tariffs:
                if not self.tariff(code):
                    yield ("options", index, "tariffs"), _("the tariff %(code)s is not listed") % {"code": code}
        for index, region in enumerate(self.roaming.outgoing):
            for code in region.prices.keys() - {zone.code for zone in self.roaming.destinations}:
                cause = _("the destination zone %(code)s is not listed") % {"code": code}
                yield ("roaming", "outgoing", index, "prices", code), cause

    def tariff(self, code: str) -> Tariff | None:
        return next((tariff for tariff in self.tariffs if tariff.code == code), None)

    def option(self, code: str) -> Option | None:
        return next((option for option in self.options if option.code == code), None)

    def fee(self, code: str) -> Fee | None:
        return next((fee for fee in self.fees if fee.code == code), None)

    def contract(self, code: str) -> ContractKind | None:
        return next((contract for contract in self.contracts if contract.code == code), None)

    def facility(self, code: str) -> Facility | None:
        return next((facility for facility in self.facilities if facility.code == code), None)
