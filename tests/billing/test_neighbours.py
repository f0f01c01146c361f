"""One account's money is worked out from its own rows, however much another account has."""

from datetime import date
from decimal import Decimal

import pytest

from billing.invoicing import issuing, runs
from billing.invoicing.position import position_at
from billing.models import Promise
from billing.receivables import adjusting, debts, payments, plans
from billing.receivables.charges import Claim, work_out
from billing.receivables.credits import issue_credit_note
from billing.receivables.deferrals import later_after
from billing.receivables.giving_back import Demand, give_back
from core.errors import Refused
from subscribers.sales.orders import place_order
from tests.fixtures.money import account_of, now, owes, unpaid
from tests.fixtures.operator import OTHER, at, call

NOVEMBER = date(2026, 11, 1)


@pytest.fixture(autouse=True)
def other_line(operator):
    line = operator.line(OTHER)
    place_order(line, "device", at("2026-09-10"), "120", instalments=6)
    operator.use(call("2026-10-10", 120, visited="DE", record_id="theirs", msisdn=OTHER))
    return line


@pytest.fixture
def neighbour(operator, other_line, account):
    """It has a device, a credit note, goodwill, a plan, a promise, an order and money that is set aside."""
    other = account_of("A2")
    issue_credit_note(operator.invoice("2026-10", "A2"), Claim(items=[0]), "x", now())
    adjusting.give_goodwill(other, Decimal(50), "x", now())
    payments.record_payment(other, Decimal(9), now(), line=other_line)
    plans.agree_plan(other, 2, date(2027, 3, 1), "x", now())
    operator.use(call("2026-11-10", 60, visited="DE", record_id="promised", msisdn=OTHER))
    give_back(Demand([operator.record("promised")]), "x", now())
    place_order(other_line, "dnevna", now())
    operator.settle()
    return other


def test_its_ledger_its_spend_and_its_day_of_approvals_are_its_own(operator, account, neighbour, other_line):
    line = account.ownerships.get().line
    assert [(each.kind, str(each.balance)) for each in debts.entries(account)] == [
        ("invoice", "25.00"),
        ("invoice", "53.39"),
    ]
    paid, theirs = payments.paid_towards_spend, other_line.pk
    assert paid([line.pk], NOVEMBER) == paid([theirs], date(2026, 10, 1)) == {}
    assert paid([theirs], NOVEMBER) == {theirs: Decimal("12.39")}
    assert paid([theirs], NOVEMBER, date(2026, 11, 14)) == {theirs: Decimal("3.39")}
    assert not adjusting.give_goodwill(account, Decimal(100), "x", now()).is_waiting


def test_its_invoice_credits_none_of_the_others_records(operator, account, neighbour):
    with pytest.raises(Refused, match="is not on invoice"):
        work_out(operator.invoice("2026-10"), Claim(records=[operator.record("theirs")]))


def test_its_next_invoice_carries_on_from_its_own_last_one(operator, account, neighbour, clock):
    operator.pay("20", "2026-11-15")
    issue_credit_note(operator.invoice("2026-09"), Claim(amount=Decimal(2)), "x", now())
    clock("2026-12-03")
    run = runs.start_run(NOVEMBER, now())
    assert issuing.bill_accounts(run, [account.pk], now()) == 1
    operator.settle()
    assert (run.waiting.get().account, Promise.objects.count()) == (neighbour, 1)
    operator.bill("2026-11")
    position = position_at(operator.invoice("2026-11"))
    assert (position, position.earlier_debt) == ((Decimal("53.39"), -20, -2, 25, 0), Decimal("31.39"))
    assert (unpaid(account), owes()) == (["3.00", "28.39", "25.00"], "56.39")
    assert [later_after(operator.invoice("2026-11", each)) for each in ("A1", "A2")] == [0, 60]
    assert position_at(operator.invoice("2026-11", "A2")).previous == Decimal("96.79")


def test_one_demand_gives_each_account_its_own_part(operator, other_line, account):
    stake = give_back(Demand([operator.record("roaming"), operator.record("theirs")]), "x", now())
    assert (stake.total, owes(), owes("A2")) == (Decimal("10.18"), "50.00", "170.00")
    assert [each.giveaways.count() for each in (account, account_of("A2"))] == [1, 1]
