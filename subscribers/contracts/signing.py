"""Renewing and ending a line's contract."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from catalogue.in_force import Catalogue
from core import display, events
from core.errors import Refused
from core.money import ZERO, to_fening
from core.periods import DAY, add_months, local_date, midnight, to_second
from subscribers.contracts.back_dating import changing_fees
from subscribers.contracts.loading import load_terms
from subscribers.contracts.proration import stretches
from subscribers.lines.changes import line_fees_changed, lock_line, log, terms_changed
from subscribers.lines.identifiers import Holdings
from subscribers.lines.lookup import find_contract, find_tariff, require_in_service, require_no_end
from subscribers.lines.transfers import cancel_transfer
from subscribers.models import Contract, Line, Order
from subscribers.sales.devices import charge_device, settle_device
from subscribers.sales.opening import check_device
from subscribers.sales.orders import cancel_orders, store_order


@dataclass(frozen=True)
class TerminationFee:
    """All with VAT. `gross` is what is charged; the others say why."""

    gross: Decimal = ZERO
    remaining_fees: Decimal = ZERO
    discounts: Decimal = ZERO
    device_subsidy: Decimal = ZERO


@transaction.atomic
def renew(
    line: Line,
    kind: str,
    start_date: date,
    *,
    device: str = "",
    device_price: Decimal | None = None,
    device_subsidy: Decimal | None = None,
    imei: str = "",
    device_payment: str = Contract.DevicePayment.ELSEWHERE,
    instalments: int = 0,
    dealer: int | None = None,
    now: datetime | None = None,
) -> Contract:
    """A new term starts when the running one is over, or later. Its device is handed over, and charged, `now`."""
    lock_line(line)
    require_no_end(line)
    require_in_service(line, start_date)
    check_device(device, device_price, device_subsidy)
    document, tariff = Catalogue.load().require(line.price_list, start_date).document, line.tariff_on(start_date)
    months = find_contract(document, find_tariff(document, tariff), kind).months
    if running := line.contracts.filter(until_date__gt=start_date).order_by("until_date").last():
        message = _("The contract runs until %(day)s: a new one can start on the day after.")
        raise Refused("term-running", message % {"day": display.day(running.last_date)}, "start_date")
    until = add_months(start_date, months) if months else None
    contract = Contract(line=line, kind=kind, start_date=start_date, until_date=until, device=device)
    contract.device_price, contract.device_subsidy = device_price, device_subsidy
    contract.imei, contract.device_payment, contract.dealer_id = imei, device_payment, dealer
    settle_device(contract, document, tariff, instalments)
    now = now or timezone.now()
    at = max(now, midnight(line.start_date))
    if contract.device_payment != Contract.DevicePayment.ELSEWHERE:
        _require_same_owner(line, local_date(at), start_date)
    replace_contract(line, contract)
    charge_device(contract, at, instalments)
    events.emit("subscribers.contract_signed", line=line.pk, contract=contract.pk, start_date=start_date.isoformat())
    return contract


def _require_same_owner(line: Line, today: date, start_date: date) -> None:
    if start_date > today and line.account_on(today) != line.account_on(start_date):
        message = _("The line changes hands before that day. Sell the device once the new owner has it.")
        raise Refused("changes-hands", message, "start_date")


def replace_contract(line: Line, contract: Contract) -> None:
    start = contract.start_date
    with changing_fees(line, start, gettext_noop("Contract signed")):
        line.contracts.filter(start_date__gte=start).delete()
        line.contracts.filter(Q(until_date=None) | Q(until_date__gt=start)).update(until_date=start)
        contract.line = line
        contract.save()
    terms_changed([line.pk], midnight(start))
    details = {"contract": contract.kind, "start_date": start, "device": contract.device}
    log(gettext_noop("Contract signed"), line, midnight(start), details)


def termination_fee(line: Line, last_date: date, *, only: Contract | None = None) -> TerminationFee:
    """What ending the line after `last_date` costs, under all its contracts or `only` one. Nothing is written."""
    terms, catalogue, until = load_terms([line.pk])[line.pk], Catalogue.load(), last_date + DAY
    # A renewal that has not begun counts too: its device may have been handed over.
    contracts = [only] if only else list(line.contracts.filter(until_date__gt=until).exclude(kind="open"))
    if not contracts:
        return TerminationFee()
    terms.free_days = [(start, min(end, until)) for start, end in terms.free_days if start < until]
    terms.start_date = min(terms.start_date, *(contract.start_date for contract in contracts))
    remaining, discounts = Fraction(), Fraction()
    for contract in contracts:
        left = stretches(terms, catalogue, max(until, contract.start_date), contract.until_date or until)
        remaining += sum(each.part_of(each.fee) for each in left)
        served = stretches(terms, catalogue, contract.start_date, until)
        discounts += sum(each.part_of(max(each.list_fee - each.fee, ZERO)) for each in served)
    subsidy = sum((contract.device_subsidy or ZERO for contract in contracts), ZERO)
    fees, benefits = to_fening(remaining), to_fening(discounts) + subsidy
    reading = catalogue.require(line.price_list, last_date).document.readings.early_termination
    gross = {"lesser": min(fees, benefits), "remaining-fees": fees, "benefits": benefits}[reading]
    return TerminationFee(gross, fees, to_fening(discounts), subsidy)


@transaction.atomic
def end_line(line: Line, last_date: date, now: datetime, *, charge: bool = True) -> Order | None:
    """Returns the order for the early-termination fee, if one is due. A transfer that it forestalls is cancelled."""
    lock_line(line)
    if line.until_date is not None:
        message = _("The line's last day, %(day)s, is already set.") % {"day": display.day(line.last_date)}
        raise Refused("already-ended", message, "last_date")
    if last_date < line.start_date:
        raise Refused("ends-before-start", _("The line's last day is before its first."), "last_date")
    if (handover := line.handover_after(local_date(now))) and last_date < handover:
        cancel_transfer(line, now)
    close_line(line, last_date + DAY)
    return charge_termination(line, last_date, now) if charge else None


def charge_termination(line: Line, last_date: date, now: datetime) -> Order | None:
    fee = termination_fee(line, last_date)
    if not fee.gross:
        return None
    at = now if local_date(now) == last_date else midnight(last_date)
    order = Order(line=line, account=line.account_on(last_date), at=at, gross=fee.gross, value=last_date.isoformat())
    order.kind = order.product = Order.Kind.TERMINATION
    order.version_id = Catalogue.load().require(line.price_list, last_date).id
    store_order(order)
    return order


def close_line(line: Line, until_date: date) -> None:
    """Takes it out of service and frees its number and SIM."""
    until = midnight(until_date)
    numbers = list(line.numbers.values_list("msisdn", flat=True))
    for assignments in (line.numbers, line.sims):
        assignments.filter(start_at__gte=until).delete()
        assignments.filter(Q(until_at=None) | Q(until_at__gt=until)).update(until_at=until)
    with changing_fees(line, until_date, gettext_noop("Line ended")):
        line.until_date = until_date
        line.save(update_fields=["until_date"])
    terms_changed([line.pk], until, numbers=numbers)
    if not line.was_called_off:
        is_over = until_date <= timezone.localdate()
        action = gettext_noop("Line ended") if is_over else gettext_noop("The line's last day set")
        log(action, line, midnight(until_date - DAY), {"last_date": line.last_date})
    events.emit("subscribers.line_ended", line=line.pk, until_date=until_date.isoformat())


def reopen_line(line: Line, now: datetime) -> None:
    """Undoes an end that has not come yet, and its fee. The caller holds the line, and the numbers and SIMs."""
    assert line.until_date
    until_date, ended_at = line.until_date, midnight(line.until_date)
    numbers, sims = line.numbers.filter(until_at=ended_at), line.sims.filter(until_at=ended_at)
    kept = [{"msisdn": each.msisdn} for each in numbers]
    kept += [{"imsi": each.imsi or "", "iccid": each.iccid or ""} for each in sims]
    holdings = Holdings(value for each in kept for value in each.values())
    for each in kept:
        holdings.take(to_second(ended_at), None, **each)
    cancel_orders(line, Q(kind=Order.Kind.TERMINATION), now)
    numbers.update(until_at=None)
    sims.update(until_at=None)
    line.until_date = None
    line.save(update_fields=["until_date"])
    line_fees_changed(line, until_date)
    terms_changed([line.pk], ended_at, numbers=[line.msisdn])
    events.emit("subscribers.line_reopened", line=line.pk)
