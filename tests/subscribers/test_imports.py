"""Bringing a base and its orders along."""

import pytest

from subscribers.imports import LINES, ORDERS
from subscribers.models import Line, Order
from tests.fixtures.operator import ME, OTHER

ROW = {
    "msisdn": ME,
    "account": "A1",
    "name": "Primjer",
    "tariff": "Pričaj S",
    "contract": "open",
    "start_date": "1.9.2026.",
}


def test_lines_are_safe_to_repeat_and_bear_no_connection_fee(operator):
    first, again = (operator.load(LINES, [ROW, ROW | {"msisdn": "064/400-0002"}]) for _time in range(2))
    assert (first.stored, again.duplicates, Order.objects.count()) == (2, 2, 0)
    assert list(Line.objects.order_by("msisdn").values_list("msisdn", flat=True)) == [ME, OTHER]


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"tariff": "pricaj-xxl"}, "unknown-tariff"),
        ({"contract": "forever"}, "unknown-contract"),
        ({"price_list": "other"}, "unknown-price-list"),
        ({"end_date": "2026-08-01"}, "ends-before-start"),
        ({"msisdn": ME, "start_date": "2026-10-01"}, "msisdn-taken"),
    ],
)
def test_a_bad_line_is_rejected_alone(operator, cells, code):
    receipt = operator.load(LINES, [ROW, ROW | {"msisdn": OTHER, "account": "A2"} | cells], rejected=1)
    assert (receipt.stored, receipt.rejections.get().code) == (1, code)


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"product": "godisnja"}, "unknown-product"),
        ({"msisdn": OTHER}, "unknown-line"),
        ({"at": "2025-01-01"}, "not-in-service"),
        ({"product": "suspension", "value": "2026-12-10"}, "too-long"),
        ({"product": "top-up", "value": "5"}, "not-prepaid"),
        ({"order_id": "a", "product": "sedmicna"}, "conflict"),
    ],
)
def test_a_bad_order_is_rejected_alone(operator, cells, code):
    operator.line()
    row = {"order_id": "a", "msisdn": ME, "at": "2026-09-10 10:00", "product": "dnevna"}
    receipt = operator.load(ORDERS, [row, row, row | {"order_id": "b"} | cells], rejected=1)
    assert (receipt.stored, receipt.duplicates, receipt.rejections.get().code) == (1, 1, code)
