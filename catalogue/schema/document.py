"""One whole price list."""

from datetime import date
from typing import Literal, Self

from pydantic import model_validator

from catalogue.schema.products import ContractKind, DomesticRates, Facility, Fee, Option, Tariff
from catalogue.schema.values import Amount, Code, Name, Part, Positive, Price, require_unique
from catalogue.schema.wb6 import Wb6Policy
from catalogue.schema.zones import International, Numbering, Roaming, SpecialNumber

OPEN_CONTRACT = "open"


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
    def _codes_are_unique(self) -> Self:
        require_unique("product code", (each.code for part in (self.tariffs, self.options, self.fees) for each in part))
        roaming = self.roaming
        for what, parts in (
            ("contract", self.contracts),
            ("facility", self.facilities),
            ("special number", self.special_numbers),
            ("international zone", self.international.zones),
            ("destination zone", roaming.destinations),
            ("outgoing region", roaming.outgoing),
            ("incoming region", roaming.incoming),
            ("SMS region", roaming.sms),
        ):
            require_unique(f"{what} code", (each.code for each in parts))
        return self

    @model_validator(mode="after")
    def _references_resolve(self) -> Self:
        contracts = {contract.code for contract in self.contracts}
        tariffs = {tariff.code for tariff in self.tariffs}
        zones = {zone.code for zone in self.roaming.destinations}
        references = [
            ("a price list", "contract", {OPEN_CONTRACT}, contracts),
            *((f"tariff {each.code}", "contract", set(each.offers), contracts) for each in self.tariffs),
            *((f"option {each.code}", "tariff", set(each.tariffs), tariffs) for each in self.options),
            *((f"region {each.code}", "destination zone", set(each.prices), zones) for each in self.roaming.outgoing),
        ]
        for owner, what, wanted, known in references:
            if wanted - known:
                raise ValueError(f"{owner} needs the {what} {', '.join(sorted(wanted - known))}, which is not listed")
        return self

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
