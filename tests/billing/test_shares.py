"""How what goes back is shared among invoices, items and balances. A minute from Germany costs 2.90, or 3.393."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from billing.accounting.auditing import audit_month
from billing.models import BillRun, CollectionSettings, CreditNote, Giveaway, Promise, Revision, SpendCover
from billing.receivables import approvals, manual_charges, payments, prepaid_money
from billing.receivables.charges import Claim, Repriced, items_left, price_change, work_out
from billing.receivables.credits import issue_credit_note
from billing.receivables.giving_back import Demand, assess, give_back, pay_out
from billing.receivables.repricing import repriced
from core import audit
from core.periods import local_date
from subscribers.contracts.signing import end_line, renew
from subscribers.lines.assignments import transfer_line
from subscribers.models import Account, BalanceEntry
from subscribers.prepaid import adjustments
from subscribers.prepaid.balances import main_balance
from subscribers.recurring.discounts import give_discount
from subscribers.sales.orders import cancel_order, place_order
from tests.fixtures.money import PREPAID, account_of, correct, credited, now, owes, sms_at
from tests.fixtures.operator import OTHER, at, call, sms


def roam(operator, **days):
    """Ten minutes each, under these ids: 33.93."""
    operator.use(*(call(day, 600, visited="DE", record_id=name) for name, day in days.items()))
    return [operator.record(name) for name in days]


@pytest.mark.parametrize(("items", "given"), [((), "28.39"), ((1,), "3.39")])
def test_a_demand_is_for_an_invoices_items_or_for_all_of_it(operator, account, items, given):
    give_back(Demand(invoice=operator.invoice("2026-10"), items=items), "x", now())
    assert credited() == [given]


def test_a_part_of_a_stake_goes_to_the_oldest_invoice_first(operator):
    operator.line(spend_guard="exempt")
    roam(operator, a="2026-10-10", b="2026-11-10")
    operator.bill("2026-10"), operator.bill("2026-11")
    pay_out(assess(Demand([operator.record("a"), operator.record("b")])), Decimal(40), "x", now(), "")
    assert credited() == ["33.93", "6.07"]


def test_an_overcharge_comes_off_the_price_and_then_off_the_surcharge_once(operator):
    operator.line(surcharged="voice")
    operator.use(call("2026-11-01", 30_000), call("2026-11-10", 600, visited="RS", record_id="a"))
    operator.bill("2026-11")
    invoice, record = operator.invoice("2026-11"), operator.record("a")
    assert (record.net, record.surcharge) == (2_130_000, 630_000)
    issue_credit_note(invoice, Claim(overcharges=[(record, 1_000_000)]), "x", now())
    second = issue_credit_note(invoice, Claim(overcharges=[(record, 700_000)]), "x", now())
    assert [charge.records[0][2] for charge in second.charges.order_by("position")] == [500_000, 200_000]


def test_a_charge_that_cost_nothing_and_is_dearer_today_is_set_against_one_that_is_cheaper(operator, account):
    invoice, record = operator.invoice("2026-10"), operator.record("roaming")
    today = [Repriced(record, net=1_900_000, surcharge=900_000)]
    assert (price_change(invoice, today), work_out(invoice, Claim(repriced=today)).total) == (
        -1_000_000,
        Decimal("1.17"),
    )


def test_what_was_forgone_of_a_record_is_not_owed_again_when_its_price_falls(operator, account):
    invoice, record = operator.invoice("2026-10"), operator.record("roaming")
    issue_credit_note(invoice, Claim(records=[record]), "x", now())
    assert price_change(invoice, [Repriced(record, net=1_000_000, surcharge=0)]) == 0


def test_a_fee_is_credited_less_its_discount(operator):
    line = operator.line()
    give_discount(line, date(2026, 11, 1), date(2026, 12, 1), "x", now(), percent=Decimal(20))
    operator.use(call("2026-11-10", 600, visited="DE"))
    operator.bill("2026-11")
    invoice = operator.invoice("2026-11")
    fee, discount, _usage = invoice.statement.lines[0].items
    assert (fee.last_date, discount.last_date, discount.contract) == (date(2026, 11, 30), date(2026, 11, 30), "20 %")
    assert (items_left(invoice)[:2], work_out(invoice, Claim(items=[0, 1])).total) == ([20, 0], 20)


def test_an_invoice_that_gave_a_fee_back_still_credits_its_own_charges_with_their_vat(operator, clock):
    ended = operator.line()
    operator.line(OTHER, account="A1")
    operator.bill("2026-11")
    end_line(ended, date(2026, 11, 15), now())
    clock("2027-01-03")
    assert operator.bill("2026-12") == {"A1": "12.50"}
    assert items_left(operator.invoice("2026-11")) == [Decimal("12.50"), 25]
    invoice = operator.invoice("2026-12")
    notes = [issue_credit_note(invoice, Claim(amount=Decimal(each)), "x", now()) for each in (20, 5)]
    assert [str(note.vat) for note in notes] == ["2.91", "0.72"]


def test_a_note_that_is_taken_back_is_charged_to_the_line_that_had_it(operator):
    operator.line()
    second = operator.line(OTHER, account="A1")
    operator.bill("2026-11")
    note = issue_credit_note(operator.invoice("2026-11"), Claim(items=[1]), "x", now())
    assert manual_charges.charge_again(note, "x", now()).line == second


def test_a_promise_for_a_whole_record_follows_its_price_and_is_made_once(operator):
    line = operator.line(spend_guard="exempt")
    [record] = roam(operator, a="2026-12-10")
    give_back(Demand([record]), "x", now())
    record.net += 1_000_000
    assert (assess(Demand([record])).total, Promise.objects.get().line) == (0, line)


def test_a_promise_of_a_part_is_kept_across_invoices_and_waits_for_the_last_of_them(operator, clock):
    operator.line(spend_guard="exempt")
    records = roam(operator, a="2026-12-10", b="2026-12-11")
    pay_out(assess(Demand(records)), Decimal(40), "x", now(), "")
    operator.bill("2026-11")
    assert (credited(), Promise.objects.count()) == ([], 1)
    clock("2027-01-03")
    roam(operator, c="2027-01-02")
    operator.bill("2026-12")
    assert (credited(), Promise.objects.count()) == (["40.00"], 0)


def test_a_cancelled_order_frees_the_money_that_was_taken_for_it_and_for_no_other(operator, account):
    line = account.ownerships.get().line
    kept, cancelled = (place_order(line, "device", now(), "30") for _each in range(2))
    for order in (kept, cancelled):
        payments.record_payment(account, Decimal(40), now(), order=order)
    cancel_order(cancelled, now())
    operator.settle()
    assert list(SpendCover.objects.values_list("order", "amount")) == [(kept.pk, 30)]


def test_a_record_goes_back_to_the_money_that_paid_for_it_and_not_for_its_neighbours(operator):
    line = operator.line(**PREPAID)
    adjustments.grant_bonus(line, Decimal("21.06"), at("2026-11-01"), at("2027-01-01"), "x")
    operator.use(call("2026-11-01", 6000), *(call("2026-11-10", 6000, record_id=each) for each in "ab"))
    give_back(Demand([operator.record("b")]), "x", now())
    refunds = line.balance_entries.filter(kind="refund").values_list("balance", "amount")
    assert list(refunds) == [("main", Decimal("21.06"))]


def test_each_prepaid_order_goes_back_by_itself(operator):
    line = operator.line(**PREPAID)
    for amount in ("30", "20"):
        operator.order("top-up", "2026-11-02", amount)
    orders = list(line.orders.order_by("pk"))
    for order, paid in zip(orders, (7, 3), strict=True):
        BalanceEntry.objects.create(line=line, at=now(), kind="order", amount=-paid, reference=order.order_id)
        order.from_balance = True
    assert [assess(Demand(orders=[order])).from_balance for order in orders] == [7, 3]


def test_prepaid_and_unbilled_charges_wait_for_approval_together_and_go_back_on_its_day(operator, clock):
    CollectionSettings.objects.update_or_create(defaults={"approval_above": 50})
    operator.line(spend_guard="exempt")
    prepaid = operator.line(OTHER, account="A1", **PREPAID)
    operator.use(call("2026-12-01", 6000, msisdn=OTHER, record_id="paid"))
    give_back(Demand([operator.record("paid"), *roam(operator, a="2026-12-10")]), "x", now())
    asked = Giveaway.objects.get()
    assert (asked.amount, asked.is_waiting) == (Decimal("54.99"), True)
    clock("2026-12-23")
    with audit.acting_as("second"):
        approvals.approve(asked, now())
    refund = prepaid.balance_entries.get(kind="refund")
    assert (local_date(refund.at), Promise.objects.get().amount) == (date(2026, 12, 23), Decimal("33.93"))
    assert not CreditNote.objects.exists()


@pytest.mark.parametrize(("tariff", "left"), [("pretplata-start", 0), ("dopuna-start-10gb", 50)])
def test_a_balance_moves_on_the_first_postpaid_day_to_whoever_had_the_line_before(operator, clock, tariff, left):
    clock("2026-11-20")
    line = operator.line(**PREPAID)
    operator.order("top-up", "2026-11-02", "50")
    adjustments.grant_bonus(line, Decimal(5), now(), at("2027-01-01"), "x")
    operator.order("tariff-change", "2026-11-10", tariff)
    transfer_line(line, Account.objects.create(number="B", name="B"), now())
    prepaid_money.move_balances(now())
    assert main_balance(line) == 50
    clock("2026-12-01 08:00")
    prepaid_money.move_balances(now())
    assert (main_balance(line), Decimal(owes()), account_of("B").adjustments.count()) == (left, left - 50, 0)


def test_the_parts_of_one_fee_are_credited_for_no_more_than_the_fee(operator):
    line = operator.line()
    renew(line, "discount-24", date(2026, 11, 16))
    give_discount(line, date(2026, 11, 1), date(2026, 12, 1), "x", now(), percent=Decimal(20))
    operator.use(call("2026-11-10", 600, visited="DE"))
    operator.bill("2026-11")
    assert work_out(operator.invoice("2026-11"), Claim(items=[0, 1])).total == 19  # 80 % of 12.50 and 11.25


def test_an_item_and_one_of_its_records_come_to_the_item(operator):
    operator.line(spend_guard="exempt")
    roam(operator, a="2026-11-10", b="2026-11-11")
    operator.bill("2026-11")
    claim = Claim(items=[1], records=[operator.record("a")])
    assert work_out(operator.invoice("2026-11"), claim).total == Decimal("67.86")


def test_a_late_option_gives_billed_usage_what_the_months_after_have_left_of_it(operator):
    operator.publish(lambda prices: prices["min-sedmicna"]["included"].update(roaming_minutes=15), "2026-02-01")
    line, other = operator.line(spend_guard="exempt"), operator.line(OTHER)
    operator.order("min-sedmicna", "2026-11-01")
    roam(operator, covered="2026-11-02", billed="2026-11-29", later="2026-12-01")
    operator.bill("2026-11")
    operator.order("min-sedmicna", "2026-11-28")
    assert [each.net for each in repriced([line.pk, other.pk], date(2026, 11, 1))] == [14_500_000]
    assert (operator.record("later").net, credited()) == (0, ["16.97"])
    Revision.objects.all().delete()
    assert audit_month(date(2026, 11, 1))[1] == []


@pytest.mark.parametrize("has_finished", [True, False])
def test_an_approved_correction_of_one_price_list_approves_none_of_another(operator, clock, has_finished):
    operator.line(spend_guard="exempt")
    operator.line(OTHER, "pretplata-start", price_list="mtel")
    operator.use(call("2026-11-01", 30_000), sms("2026-11-20", 500), sms("2026-11-20", 900, msisdn=OTHER))
    roam(operator, a="2026-11-10")
    operator.bill("2026-11")
    BillRun.objects.update(finished_at=now() if has_finished else None)
    clock("2026-12-22")
    correct(operator, sms_at("0.005"), date(2026, 11, 1), approve=False)
    clock("2026-12-23")
    correct(operator, sms_at("0.05"), date(2026, 11, 1), code="mtel")
    operator.order("min-sedmicna", "2026-11-09")
    assert [str(note.total) for note in account_of().credit_notes.all()] == ["33.93"]


def test_a_balance_moves_to_the_last_prepaid_owner_and_not_to_the_first(operator, clock):
    clock("2026-10-20")
    line = operator.line(**PREPAID | {"start_date": "2026-10-01"})
    operator.order("top-up", "2026-10-02", "50")
    transfer_line(line, Account.objects.create(number="B", name="B"), now())
    clock("2026-12-01 08:00")
    operator.order("tariff-change", "2026-11-10", "pretplata-start")
    prepaid_money.move_balances(now())
    assert (owes(), owes("B")) == ("0.00", "-50.00")


def test_notes_that_come_to_a_discounted_invoice_have_all_its_vat(operator):
    give_discount(operator.line(), date(2026, 11, 1), date(2026, 12, 1), "x", now(), percent=Decimal(20))
    operator.bill("2026-11")
    notes = [issue_credit_note(operator.invoice("2026-11"), Claim(amount=Decimal(10)), "x", now()) for _half in "12"]
    assert [str(note.vat) for note in notes] == ["1.45", "1.46"]


def test_billed_usage_can_be_priced_as_if_its_surcharge_were_lifted(operator):
    line = operator.line(surcharged="voice")
    operator.use(call("2026-11-10", 600, visited="RS"))
    operator.bill("2026-11")

    def lifted(terms):
        return {pk: replace(each, surcharges=[]) for pk, each in terms.items()}

    assert repriced([line.pk], date(2026, 11, 1)) == []
    assert [(each.record.net, each.net) for each in repriced([line.pk], date(2026, 11, 1), as_if=lifted)] == [
        (630_000, 0)
    ]
