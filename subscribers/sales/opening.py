"""Opening lines: one at a sale, or many when an operator brings its base along."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from catalogue.in_force import Catalogue, Edition
from catalogue.models import PriceList
from core import audit, bulk, events
from core.errors import Refused
from core.periods import add_months, midnight
from subscribers.contracts.terms import OPEN_CONTRACT
from subscribers.lines.changes import accounts_fees_changed, terms_changed
from subscribers.lines.identifiers import check_number, check_sim
from subscribers.lines.lookup import find_contract, find_tariff
from subscribers.models import Account, Contract, Line, NumberAssignment, Ownership, SimCard, TariffChoice

if TYPE_CHECKING:
    from catalogue.schema.products import ContractKind

LARGEST_DEVICE_AMOUNT = 1_000_000
BATCH = 2000
LINE_OPENED = gettext_noop("Line opened")
_LINE, _CONTRACT = Line(), Contract()


@dataclass
class NewLine:
    account: Account
    msisdn: str
    price_list: PriceList
    tariff: str
    start_date: date
    contract: str = OPEN_CONTRACT
    until_date: date | None = None
    contract_start: date | None = None
    billed_from: date | None = None
    imsi: str = ""
    iccid: str = ""
    device: str = ""
    device_price: Decimal | None = None
    device_subsidy: Decimal | None = None
    ported_in: bool = False
    spend_guard_exempt: bool = False
    surcharged: tuple[str, ...] = ()
    usage_billed_from: date | None = None
    imei: str = ""
    device_payment: str = Contract.DevicePayment.ELSEWHERE
    instalments: int = 0
    dealer: int | None = None


def check_device(device: str, price: Decimal | None, subsidy: Decimal | None) -> None:
    if len(device) > 200:
        message = _("%(field)s is longer than %(limit)s characters.")
        raise Refused("too-long", message % {"field": "device", "limit": 200}, "device")
    for field, amount in (("device_price", price), ("device_subsidy", subsidy)):
        if amount is not None and not 0 <= amount < LARGEST_DEVICE_AMOUNT:
            message = _("%(field)s must be between 0 and %(limit)s KM.")
            raise Refused("bad-amount", message % {"field": field, "limit": LARGEST_DEVICE_AMOUNT}, field)


def planned_contract(new: NewLine, catalogue: Catalogue, *, for_sale: bool = False) -> Contract:
    """Checks everything but whether the number and SIM are free."""
    check_number(new.msisdn)
    check_sim(new.imsi, new.iccid)
    check_device(new.device, new.device_price, new.device_subsidy)
    if new.until_date and new.until_date <= new.start_date:
        raise Refused("ends-before-start", _("The line's last day is before its first."), "end_date")
    edition = catalogue.nearest(new.price_list.pk, new.start_date)
    if edition is None:
        message = _("The price list %(code)s is not published: publish it, or run `init --examples`.")
        raise Refused("no-price-list", message % {"code": new.price_list.code}, "price_list")
    if not for_sale and edition.document.tariff(new.tariff) is None:
        # A base that is brought along gives each line's first day, but its present tariff.
        later = (each for each in catalogue.editions(new.price_list.pk) if each.document.tariff(new.tariff))
        edition = next(later, edition)
    kind = _contract_kind(edition, new.tariff, new.contract, for_sale)
    start = new.contract_start or new.start_date
    return bulk.like(
        _CONTRACT,
        kind=kind.code,
        start_date=start,
        until_date=add_months(start, kind.months) if kind.months else None,
        device=new.device,
        device_price=new.device_price,
        device_subsidy=new.device_subsidy,
        imei=new.imei,
        device_payment=new.device_payment,
        dealer_id=new.dealer,
    )


@lru_cache(maxsize=1024)
def _contract_kind(edition: Edition, tariff: str, contract: str, for_sale: bool) -> "ContractKind":
    """A base has few tariffs, and many lines on each."""
    found = find_tariff(edition.document, tariff, for_sale=for_sale)
    implied = edition.document.term_tariff(tariff) if contract == OPEN_CONTRACT else None
    return implied.contract if implied else find_contract(edition.document, found, contract)


def open_lines(planned: Sequence[tuple[NewLine, Contract]]) -> list[Line]:
    """Store lines that have passed `planned_contract` and `Holdings.take`, in the same transaction."""
    if not planned:
        return []
    lines = [_line(new) for new, _contract in planned]
    bulk.save_new(lines)
    opened = [(new, line) for (new, _contract), line in zip(planned, lines, strict=True)]
    for (_new, contract), line in zip(planned, lines, strict=True):
        contract.line_id = line.pk
    bulk.save_new(bulk.scattered([contract for _new, contract in planned]))
    _store_assignments(opened)
    _log(opened)
    surcharged = ({"line": line.pk, "services": new.surcharged} for new, line in opened if new.surcharged)
    events.emit_many("subscribers.surcharges_brought_along", surcharged)
    accounts_fees_changed({new.account.pk for new, _line in opened}, min(line.billed_from for line in lines))
    since = midnight(min(line.start_date for line in lines))
    numbers = [*(new.msisdn for new, _line in opened), *(f"imsi:{new.imsi}" for new, _line in opened if new.imsi)]
    terms_changed([line.pk for line in lines], since, numbers=numbers)
    return lines


def _line(new: NewLine) -> Line:
    return bulk.like(
        _LINE,
        price_list_id=new.price_list.pk,
        msisdn=new.msisdn,
        start_date=new.start_date,
        until_date=new.until_date,
        billed_from=new.billed_from or new.start_date,
        usage_billed_from=new.usage_billed_from,
        spend_guard_exempt=new.spend_guard_exempt,
        dealer_id=new.dealer,
    )


def _log(opened: Sequence[tuple[NewLine, Line]]) -> None:
    def details(new: NewLine) -> dict[str, str]:
        return {"tariff": new.tariff, "contract": new.contract, "surcharged": " ".join(new.surcharged)}

    audit.record_many(LINE_OPENED, ((line, details(new), new.account.pk, line.pk) for new, line in opened))


def _store_assignments(opened: Sequence[tuple[NewLine, Line]]) -> None:
    numbers, sims, owners, tariffs = [], [], [], []
    for new, line in opened:
        period = (line.pk, midnight(new.start_date), midnight(new.until_date) if new.until_date else None)
        numbers.append((*period, new.msisdn, new.ported_in))
        if new.imsi or new.iccid:
            sims.append((*period, new.imsi or None, new.iccid or None))
        owners.append((line.pk, new.start_date, new.account.pk))
        tariffs.append((line.pk, new.start_date, new.tariff))
    bulk.insert(NumberAssignment, ("line_id", "start_at", "until_at", "msisdn", "ported_in"), bulk.scattered(numbers))
    bulk.insert(SimCard, ("line_id", "start_at", "until_at", "imsi", "iccid"), bulk.scattered(sims))
    bulk.insert(Ownership, ("line_id", "start_date", "account_id"), bulk.scattered(owners))
    bulk.insert(TariffChoice, ("line_id", "start_date", "tariff"), tariffs)
