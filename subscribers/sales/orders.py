"""Orders: options, one-off fees, devices, tariff changes, suspensions and top-ups."""

import uuid
from datetime import datetime, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from catalogue.in_force import Catalogue
from core import events, sql
from core.errors import Refused
from core.money import FENING, ZERO
from core.periods import from_second, local_date, midnight, next_month, to_second
from intake.cells import parse_amount, parse_code, parse_date
from intake.cells.phones import normalise_number
from subscribers.contracts.back_dating import changing_fees
from subscribers.contracts.proration import gross_of
from subscribers.lines import identifiers
from subscribers.lines.changes import lock_line, log, terms_changed
from subscribers.lines.identifiers import parse_sim_digits
from subscribers.lines.lookup import find_tariff, require_in_service
from subscribers.lines.replacing import replace_number, replace_sim
from subscribers.lines.suspensions import check_requested_suspension, start_requested_suspension
from subscribers.models import Line, Order
from subscribers.prepaid import balances
from subscribers.prepaid.validity import require_valid

if TYPE_CHECKING:
    from catalogue.schema import PriceListDocument
    from catalogue.schema.products import Option, Tariff
    from catalogue.schema.values import Price

DAY_SECONDS = 24 * 3600
# A sale or a port is paid for when it is agreed, which may be before the line's first day.
FEES_AHEAD = timedelta(days=62)
LARGEST_DEVICE_PRICE = 100_000  # far above real use: it stops a slipped decimal point
MOST_INSTALMENTS = 120
SIM_SWAP_FEES, NUMBER_CHANGE = ("sim-swap", "sim-swap-mnp"), "number-change"
# Fees whose order may carry the change itself. A price list that lacks the fee makes the change for nothing.
CHANGE_FEES = (*SIM_SWAP_FEES, NUMBER_CHANGE)


def normal_value(product: str, value: str) -> str:
    """One spelling for an order's value, so that a repeat is recognised however it is written."""
    if product in SIM_SWAP_FEES:
        iccid, _slash, imsi = value.partition("/")
        return f"{parse_sim_digits(iccid, 'iccid')}/{parse_sim_digits(imsi, 'imsi')}".rstrip("/")
    if product == NUMBER_CHANGE:
        return normalise_number(value, "value") if value.strip() else ""
    if product not in (Order.Kind.TARIFF_CHANGE, Order.Kind.SUSPENSION, Order.Kind.TOP_UP, Order.Kind.DEVICE):
        return ""
    if not value.strip():
        raise Refused("missing-value", _("An order for %(product)s needs a value.") % {"product": product}, "value")
    if product == Order.Kind.TARIFF_CHANGE:
        return parse_code(value, "value")
    if product == Order.Kind.SUSPENSION:
        return parse_date(value, "value").isoformat()
    return f"{parse_amount(value, 'value'):.2f}"


def only_charged(order: Order) -> bool:
    """The fee for a new SIM or number was ordered without saying which, so the line is as it was."""
    return order.product in CHANGE_FEES and not order.value


def options_for(document: "PriceListDocument", tariff: "Tariff") -> list["Option"]:
    return [option for option in document.options if _obstacle_to(option, tariff) is None]


def quote_order(line: Line, product: str, at: datetime, value: str = "", catalogue: Catalogue | None = None) -> Order:
    """The order as it would be stored, checked and priced. Nothing is written."""
    at, catalogue = from_second(to_second(at)), catalogue or Catalogue.load()
    day = local_date(at)
    edition = catalogue.require(line.price_list, day)
    document = edition.document
    fee = document.fee(product)
    is_ahead = day < line.start_date and (line.start_date <= day + FEES_AHEAD or product == "port-withdrawal")
    if not (fee and product != Order.Kind.SUSPENSION and is_ahead):
        require_in_service(line, day)
    tariff = find_tariff(document, line.tariff_on(day))
    order = Order(line=line, account=line.account_on(day), at=at, product=product, version_id=edition.id)
    order.kind, order.value = product, normal_value(product, value)
    order.from_balance = tariff.payment == "prepaid"
    if product == Order.Kind.TARIFF_CHANGE:
        coming = catalogue.require(line.price_list, next_month(day)).document
        find_tariff(coming, order.value, for_sale=True, field="value")
    elif product == Order.Kind.SUSPENSION:
        order.until_at = check_requested_suspension(line, at, parse_date(order.value, "value"), document)
    elif product == Order.Kind.TOP_UP:
        balances.check_top_up(tariff, parse_amount(order.value, "value"))
        order.from_balance = True
    elif product == Order.Kind.DEVICE:
        _as_device(order)
    elif option := document.option(product):
        _as_option(order, option, tariff, document)
    elif fee or (product in CHANGE_FEES and order.value):
        order.kind = Order.Kind.FEE
    else:
        message = _("The price list %(price_list)s has no option or fee “%(code)s”.")
        raise Refused("unknown-product", message % {"price_list": document.name, "code": product}, "product")
    if fee:
        set_price(order, fee.name, fee.price, document)
    return order


@transaction.atomic
def place_order(
    line: Line,
    product: str,
    at: datetime,
    value: str = "",
    *,
    order_id: str = "",
    catalogue: Catalogue | None = None,
    dealer: int | None = None,
    instalments: int = 0,
    name: str = "",
) -> Order:
    """An order whose id is known is returned as it stands if it says the same, and refused if it does not.

    `instalments` and `name` are for a device.
    """
    if product in CHANGE_FEES:
        sql.lock(identifiers.LOCK)
    lock_line(line)
    if order_id and (known := known_order(order_id, line, product, at, value, instalments)):
        return known
    order = quote_order(line, product, at, value, catalogue)
    order.dealer_id = dealer
    if order.kind == Order.Kind.DEVICE:
        order.name = name
    if instalments > 1:
        _spread(order, instalments)
    if order.kind == Order.Kind.OPTION and order.from_balance:
        require_valid(line, order.at, catalogue)
        balances.require_funds(line, order.gross, order.at)
    if order.product in CHANGE_FEES and order.value:
        _make_change(order)
    store_order(order, order_id)
    if order.kind == Order.Kind.OPTION:
        terms_changed([line.pk], order.at)
    elif order.kind == Order.Kind.TARIFF_CHANGE:
        _change_tariff(order)
    elif order.kind == Order.Kind.SUSPENSION:
        start_requested_suspension(line, order.at, order.until_at)
    elif order.kind == Order.Kind.TOP_UP:
        balances.credit_top_up(order)
    return order


def find_order(order_id: str) -> Order | None:
    return next(iter(sql.fetch_rows(Order, "WHERE order_id = %s", [order_id])), None)


def known_order(
    order_id: str, line: Line, product: str, at: datetime, value: str, instalments: int = 0
) -> Order | None:
    if (order := find_order(order_id)) is None:
        return None
    # Earlier releases stored these fees without their value.
    value = "" if only_charged(order) else normal_value(product, value)
    stored = (order.line_id, order.product, to_second(order.at), order.value, order.instalments)
    if stored != (line.pk, product, to_second(at), value, max(instalments, 1)):
        message = _("The order %(id)s is already stored with other content, and the first stays.")
        raise Refused("conflict", message % {"id": order_id}, "order_id")
    return order


def store_order(order: Order, order_id: str = "") -> None:
    order.order_id = order_id or str(uuid.uuid4())
    order.save()
    if order.from_balance and order.gross:
        balances.debit_order(order)
    details = {"product": order.product, "value": order.value, "price": order.gross}
    log(gettext_noop("Order placed"), order.line, order.at, {k: v for k, v in details.items() if v}, order)
    events.emit("subscribers.order_placed", order=order.pk, line=order.line_id, kind=order.kind, at=to_second(order.at))


def cancel_order(order: Order, now: datetime) -> None:
    """Nothing is due for it any more. What it has done to the line is the caller's to undo, but for an option.

    One that was billed or paid from a balance keeps its price, and the book of money gives that back.
    """
    log(gettext_noop("Order cancelled"), order.line, order.at, {"price": order.gross or ""}, order)
    order.refresh_from_db(fields=["billed_month"])  # a bill run may have taken it since it was read
    order.cancelled_at = now
    if order.billed_month is None and not order.from_balance:
        order.gross = ZERO
    if order.kind == Order.Kind.OPTION:
        order.until_at = order.at
        terms_changed([order.line_id], order.at)
    order.save(update_fields=["cancelled_at", "gross", "until_at"])
    at = to_second(order.at)
    events.emit("subscribers.order_cancelled", order=order.pk, line=order.line_id, kind=order.kind, at=at)


def cancel_orders(line: Line, which: Q, now: datetime) -> None:
    for order in line.orders.filter(which, cancelled_at=None).order_by("pk"):
        cancel_order(order, now)


def charge_listed_fee(line: Line, code: str, at: datetime, *, dealer: int | None = None) -> Order | None:
    """For an action whose fee only some price lists have."""
    catalogue = Catalogue.load()
    if catalogue.require(line.price_list, local_date(at)).document.fee(code):
        return place_order(line, code, at, catalogue=catalogue, dealer=dealer)
    return None


def set_price(order: Order, name: str, price: "Price | None", document: "PriceListDocument") -> None:
    gross = gross_of(price, document.vat_percent) if price else None
    if price is None or gross is None:
        raise Refused("no-price", _("The price list gives “%(name)s” no price.") % {"name": name}, "product")
    order.name, order.gross, order.section = name, gross, price.section[:50]


def _obstacle_to(option: "Option", tariff: "Tariff") -> Refused | None:
    names = {"code": option.code, "option": option.name, "tariff": tariff.name}
    if not option.on_sale:
        return Refused("not-on-sale", _("“%(code)s” is no longer on sale.") % names, "product")
    if not option.is_sold_with(tariff):
        return Refused("wrong-tariff", _("%(option)s cannot be ordered on the tariff %(tariff)s.") % names, "product")
    return None


def _as_device(order: Order) -> None:
    """It is invoiced whole, on a prepaid line too."""
    order.gross, order.from_balance = Decimal(order.value), False
    if not 0 < order.gross <= LARGEST_DEVICE_PRICE:
        message = _("A device's price is more than 0 and at most %(limit)s KM.") % {"limit": LARGEST_DEVICE_PRICE}
        raise Refused("bad-amount", message, "value")


def _spread(order: Order, instalments: int) -> None:
    if order.kind != Order.Kind.DEVICE:
        raise Refused("bad-instalments", _("Only a device is paid in instalments."), "instalments")
    if instalments > (most := min(MOST_INSTALMENTS, int(order.gross / FENING))):
        raise Refused(
            "bad-instalments", _("There can be %(count)s instalments at most.") % {"count": most}, "instalments"
        )
    day = local_date(order.at)
    if find_tariff(order.version.document, order.line.tariff_on(day)).payment == "prepaid":
        message = _("A prepaid line has no monthly invoice that instalments could come with.")
        raise Refused("not-postpaid", message, "instalments")
    order.instalments = instalments


def _make_change(order: Order) -> None:
    if order.product == NUMBER_CHANGE:
        replace_number(order.line, order.value, order.at, order.dealer_id)
    else:
        iccid, _slash, imsi = order.value.partition("/")
        replace_sim(order.line, imsi, iccid, order.at, order.dealer_id)


def _as_option(order: Order, option: "Option", tariff: "Tariff", document: "PriceListDocument") -> None:
    if obstacle := _obstacle_to(option, tariff):
        raise obstacle
    order.kind, order.from_balance = Order.Kind.OPTION, tariff.payment != "postpaid"
    if option.days:  # whole 24 hours, also over a change of the clocks
        order.until_at = from_second(to_second(order.at) + option.days * DAY_SECONDS)
    else:
        order.until_at = midnight(next_month(local_date(order.at)))
    set_price(order, option.name, option.fee, document)


def _change_tariff(order: Order) -> None:
    start = next_month(local_date(order.at))
    choices = order.line.tariff_choices
    if not choices.filter(start_date=start, ordered_at__gt=order.at).exists():
        with changing_fees(order.line, start, gettext_noop("Tariff changed")):
            choices.update_or_create(start_date=start, defaults={"tariff": order.value, "ordered_at": order.at})
        terms_changed([order.line_id], midnight(start))
        events.emit("subscribers.tariff_changed", line=order.line_id, tariff=order.value, start_date=start.isoformat())
