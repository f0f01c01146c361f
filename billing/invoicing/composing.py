"""One account's invoice from its fees, orders and usage. Pure, so that a preview is the real thing."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.invoicing.content import AllowanceUse, Item, LinePart, Statement
from billing.invoicing.fee_items import fee_items
from billing.receivables.dues import FeeHistory
from catalogue.in_force import Catalogue
from core.money import ZERO, from_micros, spread, to_fening, vat_inside, with_vat
from core.periods import DAY, next_month
from subscribers.contracts.proration import MonthlyFee, monthly_fee
from subscribers.contracts.terms import LineTerms
from usage.engine.compiled import compiled
from usage.explaining.item_groups import Group
from usage.rating.allowances import Allowance
from usage.sums.folios import OpenFolio

GROUP_ORDER = {group: position for position, group in enumerate(Group.values) if group != Group.FREE}


class OpenOrder(NamedTuple):
    id: int
    line: int
    item: Item


@dataclass(slots=True)
class Unbilled:
    """What an account has to be billed for, up to the end of a month."""

    account: int
    buyer: dict[str, str]
    lines: list[LineTerms] = field(default_factory=list)
    # Months that have had their run, and whose fees may have changed since.
    changed_months: list[date] = field(default_factory=list)
    billed_fees: dict[tuple[int, date], Decimal] = field(default_factory=dict)
    orders: list[OpenOrder] = field(default_factory=list)
    folios: list[OpenFolio] = field(default_factory=list)
    allowances: dict[int, list[Allowance]] = field(default_factory=dict)
    # Only where credit notes may have given some of a changed fee back already.
    fee_history: FeeHistory | None = None
    # By line and month: what of a lower fee does not go back, because that awaits approval or was declined.
    withheld_fees: dict[tuple[int, date], Decimal] = field(default_factory=dict)


@dataclass(slots=True)
class Draft:
    account: int
    statement: Statement
    vat_percent: Decimal
    # What it charges, by line and month.
    fees: dict[tuple[int, date], Decimal]

    @property
    def total(self) -> Decimal:
        return self.statement.total

    @property
    def vat(self) -> Decimal:
        return vat_inside(self.total, self.vat_percent)


def compose(unbilled: Unbilled, month: date, catalogue: Catalogue, supplier: dict[str, str]) -> Draft | None:
    """None if the account had no line in service and has nothing to pay."""
    last_day = next_month(month) - DAY
    unbilled = _to_work_on(unbilled, month)
    parts: dict[int, LinePart] = {}
    fees: dict[tuple[int, date], Decimal] = {}
    vat_percent = None
    for line in _in_order(unbilled.lines):
        if edition := catalogue.nearest(line.price_list, last_day):
            vat_percent = vat_percent or edition.document.vat_percent
        code = line.tariff_on(last_day)
        tariff = compiled(edition).tariffs.get(code) if edition else None
        part = parts[line.id] = LinePart(line.id, line.msisdn, tariff.name if tariff else code)
        for each in (month, *unbilled.changed_months):
            _add_fee(part, line, each, month, unbilled, catalogue, fees)
    for order in unbilled.orders:
        if order.item.gross:
            parts[order.line].items.append(order.item)
    _add_usage(parts, unbilled.folios, vat_percent or ZERO)
    shown = [part for part in parts.values() if part.items]
    if not any(item.gross or item.kind == "fee" for part in shown for item in part.items):
        return None
    statement = Statement(supplier, unbilled.buyer, shown)
    _add_allowances(statement, unbilled.allowances)
    return Draft(unbilled.account, statement, vat_percent or ZERO, fees)


def changed_fees(unbilled: Unbilled, catalogue: Catalogue) -> dict[tuple[int, date], Decimal]:
    """By line and month: the differences that the next invoice would take."""
    unbilled = _to_work_on(unbilled)
    return {
        (line.id, month): _difference(unbilled, (line.id, month), _fee_due(line, month, unbilled, catalogue).gross)
        for line in _in_order(unbilled.lines)
        for month in unbilled.changed_months
    }


def _to_work_on(unbilled: Unbilled, *months: date) -> Unbilled:
    """Working out a difference uses up the fee history, so that is done on a copy."""
    if not unbilled.fee_history:
        return unbilled
    keys = [(line.id, month) for line in unbilled.lines for month in (*months, *unbilled.changed_months)]
    return replace(unbilled, fee_history=unbilled.fee_history.about(keys))


def _in_order(lines: list[LineTerms]) -> list[LineTerms]:
    return sorted(lines, key=lambda line: (line.msisdn, line.id))


def _fee_due(line: LineTerms, month: date, unbilled: Unbilled, catalogue: Catalogue) -> MonthlyFee:
    is_owner = line.account_on(month) == unbilled.account
    return monthly_fee(line, catalogue, month) if is_owner else MonthlyFee((), ZERO, ZERO)


def _difference(unbilled: Unbilled, key: tuple[int, date], price: Decimal) -> Decimal:
    billed = unbilled.billed_fees.get(key, ZERO)
    if price < billed:
        price = min(price + unbilled.withheld_fees.get(key, ZERO), billed)
    return unbilled.fee_history.difference(key, billed, price) if unbilled.fee_history else price - billed


def _add_fee(
    part: LinePart,
    line: LineTerms,
    month: date,
    billed_month: date,
    unbilled: Unbilled,
    catalogue: Catalogue,
    fees: dict[tuple[int, date], Decimal],
) -> None:
    due = _fee_due(line, month, unbilled, catalogue)
    if month == billed_month and (line.id, month) not in unbilled.billed_fees:
        part.items += fee_items(due, month)
        part.network_fee, difference = due.network_fee, due.gross
    else:
        difference = _difference(unbilled, (line.id, month), due.gross)
        tariff = due.stretches[-1].tariff if due.stretches else None
        code, name = (tariff.code, tariff.name) if tariff else (line.tariff_on(month), part.tariff)
        part.items += [Item("fee-difference", code, difference, month, name, monthly=due.gross)] if difference else []
    if difference:
        fees[line.id, month] = difference


def _add_usage(parts: dict[int, LinePart], folios: list[OpenFolio], vat_percent: Decimal) -> None:
    by_line: dict[int, list[Item]] = defaultdict(list)
    for folio in sorted(folios, key=lambda folio: folio.month, reverse=True):
        for group in sorted(folio.totals.keys() & GROUP_ORDER.keys(), key=GROUP_ORDER.__getitem__):
            records, billed, net, surcharge = folio.totals[group]
            used = Item("usage", group, ZERO, folio.month, records=records, quantity=billed, net_micros=net - surcharge)
            by_line[folio.line].append(used)
            if surcharge:
                by_line[folio.line].append(Item("surcharge", group, ZERO, folio.month, net_micros=surcharge))
    items = [item for line in parts for item in by_line[line]]
    exact = [with_vat(from_micros(item.net_micros), vat_percent) for item in items]
    for item, gross in zip(items, spread(to_fening(sum(exact, ZERO)), exact), strict=True):
        item.gross = gross
    for line, part in parts.items():
        part.items += by_line[line]


def _add_allowances(statement: Statement, allowances: dict[int, list[Allowance]]) -> None:
    shared = {}
    for part in statement.lines:
        for each in allowances.get(part.line, ()):
            use = AllowanceUse(each.name, each.product_name, each.service, each.size, each.used, each.shared)
            if each.shared:
                shared[each.key] = use
            else:
                part.allowances.append(use)
    statement.pools = list(shared.values())
