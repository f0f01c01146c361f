"""What an account owed on a day, when it falls due, and the edges of reminding it."""

from datetime import date
from decimal import Decimal

import pytest

from billing.invoicing import runs
from billing.models import BillingSettings, CollectionSettings, Payment
from billing.receivables import adjusting, debts, payments, plans
from billing.receivables.deferrals import later_after
from billing.receivables.dunning import pursue_debts
from subscribers.lines.assignments import transfer_line
from subscribers.models import Account
from subscribers.sales.orders import cancel_order, place_order
from tests.fixtures.money import account_of, credited, now, state
from tests.fixtures.operator import OTHER, at

TO_SUSPENSION = ("2026-11-10", "2026-11-23", "2026-12-06")


@pytest.fixture
def pursue(operator, clock):
    def on(*days):
        """The steps that were taken on the last of the days."""
        for day in days:
            clock(f"{day} 10:00")
            taken = pursue_debts(now())
            operator.settle()
        return dict(taken)

    return on


def test_a_payment_counts_until_the_day_on_which_it_is_reversed_or_moved(operator, account, clock):
    operator.line(OTHER)
    operator.pay("10", "2026-11-10"), operator.pay("5", "2026-11-10")
    payments.reverse_payment(Payment.objects.get(amount=10), "x", now())
    payments.move_payment(Payment.objects.get(amount=5), account_of("A2"), "x", now())
    days = (date(2026, 11, 14), date(2026, 11, 15))
    assert [str(debts.standing_of(account, day).balance) for day in days] == ["38.39", "53.39"]
    assert [debts.standing_of(account_of("A2"), day).balance for day in days] == [0, -5]


def test_the_ledger_runs_from_the_opening_balance_in_the_order_of_the_days(operator, clock):
    operator.line(opening_balance="7")
    clock("2026-10-03")
    operator.bill("2026-09")
    operator.pay("10", "2026-10-01")
    clock("2026-10-05")
    payments.reverse_payment(Payment.objects.get(), "x", now())
    listed = [(each.kind, each.balance) for each in debts.entries(account_of())]
    assert listed == [("opening", 7), ("payment", -3), ("invoice", 22), ("reversal", 32)]


def test_paid_invoices_on_a_day_are_those_of_the_months_before_it(operator, account):
    operator.pay("60", "2026-10-05")
    counts = [debts.paid_invoice_counts([account.pk], day)[account.pk] for day in (date(2026, 10, 20), None)]
    assert counts == [1, 2]


def test_a_plan_defers_from_its_first_day_until_an_instalment_is_late(account):
    plan = plans.agree_plan(account, 2, date(2026, 12, 1), "x", now())
    before, kept, late = (debts.standing_of(account, date(2026, *day)) for day in ((11, 14), (12, 1), (12, 2)))
    assert [str(each.held_by()) for each in (before, kept, late)] == ["0.00", "53.39", "0.00"]
    assert late.broken_plans == {plan.pk}


def test_only_a_device_that_is_invoiced_and_kept_has_instalments(operator, clock):
    line = operator.line()
    place_order(line, "device", at("2026-09-10"), "90", instalments=3)
    returned = place_order(line, "device", at("2026-09-11"), "30", instalments=3)
    place_order(line, "device", at("2026-10-10"), "600", instalments=3)
    clock("2026-10-03")
    operator.bill("2026-09")
    cancel_order(returned, now())
    operator.settle()
    assert (debts.standing_of(account_of()).later, credited()) == (60, ["30.00"])
    clock("2026-11-03")
    runs.start_run(date(2026, 10, 1), now())
    assert debts.standing_of(account_of()).later == 60
    operator.bill("2026-10")
    assert [later_after(operator.invoice(each)) for each in ("2026-09", "2026-10")] == [60, 430]


@pytest.mark.parametrize(("day", "due"), [("2026-10-03", date(2026, 10, 25)), ("2026-10-24", None)])
def test_an_invoice_that_is_issued_late_still_leaves_days_to_pay(operator, clock, day, due):
    operator.line()
    clock(day)
    operator.bill("2026-09")
    late = date.fromordinal(date(2026, 10, 24).toordinal() + BillingSettings.current().least_days_to_pay)
    assert operator.invoice("2026-09").due_date == (due or late)


def test_the_least_debt_itself_is_pursued_and_a_fening_less_is_not(operator, account, pursue):
    operator.pay("20", "2026-11-01")
    assert pursue("2026-11-10") == {1: 1}
    assert (pursue("2026-11-11"), account.reminders.get().settled_date) == ({}, None)
    operator.pay("0.01", "2026-11-11")
    assert account.reminders.get().settled_date == date(2026, 11, 11)


def test_a_late_first_reminder_puts_the_next_steps_off(account, pursue):
    assert [pursue(day) for day in ("2026-12-10", "2026-12-22", "2026-12-23")] == [{1: 1}, {}, {2: 1}]


def test_a_line_that_has_a_new_owner_is_not_suspended_for_the_old_ones_debt(operator, account, pursue):
    line = account.ownerships.get().line
    transfer_line(line, Account.objects.create(number="B", name="B"), now())
    assert (pursue(*TO_SUSPENSION), state(line)) == ({3: 1}, "active")


def test_goodwill_pays_a_debt_and_an_earlier_write_off_keeps_no_line_suspended(operator, account, pursue, clock):
    line = account.ownerships.get().line
    clock("2026-11-04")
    adjusting.write_off(account, Decimal(10), "x", now())
    assert (pursue(*TO_SUSPENSION), state(line)) == ({3: 1}, "suspended")
    adjusting.give_goodwill(account, Decimal("43.39"), "x", now())
    operator.settle()
    assert state(line) == "active"


@pytest.mark.parametrize(("given_up", "expected"), [("5.00", "suspended"), ("4.99", "active")])
def test_writing_off_less_than_the_least_debt_is_as_good_as_paying(operator, account, pursue, given_up, expected):
    pursue(*TO_SUSPENSION)
    assert CollectionSettings.current().least_debt == 5
    adjusting.write_off(account, Decimal(given_up), "x", now())
    operator.pay(Decimal("53.39") - Decimal(given_up), "2026-12-06")
    assert state(account.ownerships.get().line) == expected


def test_the_least_debt_itself_keeps_a_line_suspended_and_under_a_plan_its_reminders(operator, account, pursue):
    line = account.ownerships.get().line
    pursue(*TO_SUSPENSION)
    operator.pay("48.39", "2026-12-06")
    assert state(line) == "suspended"
    plans.agree_plan(account, 2, date(2027, 1, 1), "x", now())
    operator.settle()
    assert (state(line), account.reminders.filter(settled_date=None).count()) == ("active", 2)


def test_an_instalment_is_due_when_its_own_invoice_is(operator, clock):
    place_order(operator.line(), "device", at("2026-09-10"), "90", instalments=3)
    for month, day in (("2026-09", "2026-10-03"), ("2026-10", "2026-11-24")):
        clock(day)
        operator.bill(month)
    due = [part.due_date for part in debts.standing_of(account_of()).parts if part.deferral]
    assert due == [operator.invoice("2026-10").due_date, None]
