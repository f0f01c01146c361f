"""The rule for a fee whose price changes after it was billed."""

from datetime import date
from decimal import Decimal

from billing.receivables.dues import FeeHistory, RecordCharge, share_out

MONTH = date(2026, 9, 1)
FEE = (1, MONTH)


def billed(amount):
    history = FeeHistory()
    history.invoice_left[MONTH] += amount
    history.add_billed([(FEE, MONTH, Decimal(amount))])
    return history


def test_a_higher_fee_is_collected_and_leaves_no_more_to_give_back():
    history = billed(25)
    assert history.difference(FEE, Decimal(25), Decimal(33)) == 8
    assert (history.fee_left[FEE][MONTH], history.invoice_left[MONTH]) == (25, 25)


def test_what_a_lower_fee_gives_back_is_no_longer_left_to_credit():
    history = billed(25)
    assert history.difference(FEE, Decimal(25), Decimal(10)) == -15
    assert (history.fee_left[FEE][MONTH], history.invoice_left[MONTH]) == (10, 10)


def test_what_was_too_low_is_set_against_all_that_was_too_high():
    charges = [RecordCharge(10, 0, 0, 0), RecordCharge(10, 0, 0, 0), RecordCharge(0, 0, 0, 5)]
    assert share_out(charges) == [10, 5, 0]


def test_a_fee_that_two_invoices_billed_goes_back_from_the_later_one_first():
    key, first, second = (1, date(2026, 9, 1)), date(2026, 9, 1), date(2026, 10, 1)
    history = FeeHistory()
    history.invoice_left |= {first: Decimal(25), second: Decimal(5)}
    history.add_billed([(key, first, Decimal(25)), (key, second, Decimal(5))])
    history.add_credited(key, first, Decimal(3))
    assert history.difference(key, billed=Decimal(30), price=Decimal(22)) == -8
    assert history.fee_left[key] == {first: 19, second: 0}
