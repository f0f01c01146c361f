"""Imports orders. They take effect in the order of their times, whatever the order of the rows."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from catalogue.in_force import Catalogue
from core import sql
from core.errors import Refused
from core.progress import Progress
from intake import importing
from intake.cells import parse_code, parse_count, parse_identifier, parse_instant
from intake.cells.phones import normalise_number
from intake.models import ImportedFile
from intake.tables import Layout, RowFault, Rows
from subscribers.lines import identifiers
from subscribers.lines.changes import lock_owners
from subscribers.lines.lookup import find_line
from subscribers.models import NumberAssignment, Order
from subscribers.sales.orders import CHANGE_FEES, find_order, known_order, place_order

REQUIRED = ("order_id", "msisdn", "at", "product")
LAYOUT = Layout("orders", (*REQUIRED, "value", "instalments"), frozenset(REQUIRED))


class _Row(NamedTuple):
    order_id: str
    msisdn: str
    at: datetime
    product: str
    value: str
    instalments: int


def store_orders(rows: Rows, receipt: ImportedFile, progress: Progress) -> None:
    supplied = list(rows)
    faults = list(rows.faults)
    queue, seen = [], set()
    for row, cells in supplied:
        try:
            order = _parse(cells)
        except Refused as refusal:
            faults.append(RowFault(row, refusal.code, refusal.message, rows.text_of(cells)))
            continue
        # Of two rows with one id the first in the file stays, and money comes in before it is spent.
        rank = (order.order_id in seen, order.at.timestamp(), order.product != Order.Kind.TOP_UP, order.order_id, row)
        queue.append((rank, row, cells, order))
        seen.add(order.order_id)
    with transaction.atomic():
        sql.lock("order import")
        if any(order.product in CHANGE_FEES for *_where, order in queue):
            sql.lock(identifiers.LOCK)  # before the accounts, as every other change takes them
        numbers = {order.msisdn for *_where, order in queue}
        lock_owners(NumberAssignment.objects.filter(msisdn__in=numbers).values_list("line", flat=True))
        catalogue = Catalogue.load()
        for done, (_rank, row, cells, order) in enumerate(sorted(queue)):
            try:
                is_news = _place(order, catalogue)
                receipt.stored += is_news
                receipt.duplicates += not is_news
            except Refused as refusal:
                faults.append(RowFault(row, refusal.code, refusal.message, rows.text_of(cells)))
            progress(_("Placing orders"), done / len(queue))
        receipt.supplied = len(supplied) + len(rows.faults)
        importing.finish(receipt, faults)


def _place(row: _Row, catalogue: Catalogue) -> bool:
    """Whether the row is new. The orders of an anonymised account can be known only by their ids."""
    stored = find_order(row.order_id)
    if stored and stored.account.anonymised_at:
        return False
    # The number may have gone to another line since, even by this very order.
    was_theirs = stored and stored.line.numbers.filter(msisdn=row.msisdn).exists()
    line = stored.line if stored and was_theirs else find_line(row.msisdn, row.at)
    if stored and known_order(row.order_id, line, row.product, row.at, row.value, row.instalments):
        return False
    place_order(
        line, row.product, row.at, row.value, order_id=row.order_id, catalogue=catalogue, instalments=row.instalments
    )
    return True


def _parse(cells: Sequence[str]) -> _Row:
    order_id, msisdn, at, product, value, *rest = cells  # a row of an earlier release has no instalments
    order_id, instalments = parse_identifier(order_id, "order_id"), "".join(rest).strip()
    importing.require_cells(dict(zip(REQUIRED, (order_id, msisdn, at, product), strict=True)), REQUIRED)
    return _Row(
        order_id,
        normalise_number(msisdn, "msisdn"),
        parse_instant(at, "at"),
        parse_code(product, "product"),
        value,
        parse_count(instalments, "instalments") if instalments else 0,
    )
