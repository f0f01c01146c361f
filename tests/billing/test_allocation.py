"""Which debts are paid. September's invoice is due on 25 October, and October's on 25 November."""

from datetime import date
from decimal import Decimal

from billing.receivables.allocation import Billed, Deferral, allocate

SEPTEMBER, OCTOBER, NOVEMBER = (date(2026, month, 1) for month in (9, 10, 11))


def invoices(september=30, october=30, credited=0):
    return [
        Billed(1, "R1", SEPTEMBER, date(2026, 10, 25), Decimal(september), Decimal(credited)),
        Billed(2, "R2", OCTOBER, date(2026, 11, 25), Decimal(october), Decimal(0)),
    ]


def test_money_that_is_set_aside_goes_to_its_own_month_or_waits_for_it():
    standing = allocate(Decimal(0), invoices(), Decimal(40), {OCTOBER: Decimal(15), NOVEMBER: Decimal(5)})
    assert ([debt.unpaid for debt in standing.debts], standing.advance, standing.balance) == ([10, 15], 5, 20)


def test_money_that_was_paid_out_and_is_not_there_is_a_debt_of_its_own():
    day = date(2026, 12, 1)
    [debt] = allocate(Decimal(0), [], Decimal(-7), {}, overdrawn_date=day).debts
    assert (debt.amount, debt.unpaid, debt.due_date) == (7, 7, day)
    assert allocate(Decimal(0), [], Decimal(0), {}, overdrawn_date=day).debts == []


def test_a_debt_is_as_overdue_as_its_oldest_unpaid_part():
    later = [Deferral(SEPTEMBER, Decimal(10), date(2026, 11, 25))]
    assert allocate(Decimal(0), invoices(), Decimal(0), {}, later).debt_of(1).days_overdue(date(2026, 11, 30)) == 36


def test_an_invoice_that_was_credited_whole_was_not_paid():
    assert allocate(Decimal(0), invoices(credited=30), Decimal(30), {}).paid_invoices == 1
