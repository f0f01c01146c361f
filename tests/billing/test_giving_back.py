"""Two routes to one charge never return more than it cost. A minute from Germany costs 3.393 with VAT."""

from datetime import date
from decimal import Decimal

import pytest

from billing.accounting.auditing import audit_month
from billing.invoicing.reissuing import reissue
from billing.models import CollectionSettings, CreditNote, Giveaway, Invoice, Promise
from billing.receivables import approvals, credits, manual_charges
from billing.receivables.charges import Claim, items_left, left_to_credit
from billing.receivables.credits import issue_credit_note
from billing.receivables.giving_back import Demand, give_back
from care.complaints import deciding
from core import audit, sql
from core.errors import Refused
from intake.withdrawal import withdraw_import
from subscribers.contracts.signing import end_line
from subscribers.models import BalanceEntry
from subscribers.prepaid import adjustments
from subscribers.prepaid.balances import main_balance
from subscribers.sales.orders import cancel_order
from subscribers.sales.porting import list_ported_out
from tests.billing.suppliers import enter_supplier
from tests.fixtures.money import (
    PREPAID,
    account_of,
    approve_correction,
    books,
    correct,
    credited,
    now,
    owes,
    sms_at,
    unpaid,
    uphold,
)
from tests.fixtures.operator import MB, OTHER, at, call, data, sms

TALK = {"included": {"minutes": 100}, "payment": "prepaid"}


def december(operator, clock):
    clock("2027-01-03")
    return operator.bill("2026-12")


def dispute_fee(operator, line, **more):
    return uphold(operator, line, topic="invoice", invoice=operator.invoice("2026-11"), **more)


@pytest.fixture
def texts(operator):
    """500 SMS past the pool, at 0.08, are billed."""
    line = operator.line()
    operator.use(call("2026-09-01", 30_000), sms("2026-09-20", 500, record_id="texts"))
    assert operator.bill("2026-09") == {"A1": "71.80"}
    return line


@pytest.mark.parametrize("about", [{"items": [0]}, {}, {"items": [0], "amount": 10}, {"amount": 10}], ids=str)
def test_a_credited_fee_is_not_given_back_again_by_a_back_dated_end(operator, clock, about):
    line = operator.line()
    operator.bill("2026-11")
    dispute_fee(operator, line, **about)
    end_line(line, date(2026, 10, 31), now())
    december(operator, clock)
    assert owes() == "0.00"


@pytest.mark.parametrize("about", [{"items": [0]}, {}], ids=str)
def test_a_fee_that_a_later_invoice_gave_back_is_not_credited_again(operator, clock, about):
    line = operator.line()
    operator.bill("2026-11")
    end_line(line, date(2026, 11, 15), now())
    assert december(operator, clock) == {"A1": "-12.50"}
    assert (dispute_fee(operator, line, **about).credit, owes()) == (Decimal("12.50"), "0.00")


def test_an_invoice_that_gave_a_fee_back_can_still_have_its_own_credited(operator, clock):
    leaver, line = operator.line(OTHER, account="A1"), operator.line()
    operator.bill("2026-11")
    end_line(leaver, date(2026, 10, 31), now())
    assert december(operator, clock) == {"A1": "0.00"}
    uphold(operator, line, topic="invoice", invoice=operator.invoice("2026-12"), items=[0])
    assert (CreditNote.objects.values_list("total", "vat").get(), owes()) == ((25, Decimal("3.63")), "25.00")


def test_a_declined_note_lets_the_fee_that_it_held_go_back(operator, clock):
    line = operator.line()
    CollectionSettings.objects.create(approval_above=1)
    operator.bill("2026-11")
    note = issue_credit_note(operator.invoice("2026-11"), Claim(items=[0]), "x", now())
    end_line(line, date(2026, 10, 31), now())
    assert december(operator, clock) == {}
    credits.decline_credit_note(note, "no", now())
    clock("2027-02-03")
    assert operator.bill("2027-01") == {"A1": "-25.00"}


def test_two_overlapping_complaints_about_unbilled_records_get_all_they_were_promised(operator, clock):
    line = operator.line()
    operator.use(
        call("2026-12-10", 600, visited="DE", record_id="a"), call("2026-12-11", 120, visited="DE", record_id="b")
    )
    first, second = uphold(operator, line, "a"), uphold(operator, line, "a", "b")
    assert (first.credit, second.credit, second.credit_waiting, credited()) == (
        Decimal("33.93"),
        Decimal("6.79"),
        Decimal("6.79"),
        [],
    )
    december(operator, clock)
    second.refresh_from_db()
    assert (credited(), owes(), second.credit_waiting, Promise.objects.count()) == (["33.93", "6.79"], "25.00", 0, 0)


def test_a_promise_in_part_leaves_the_rest_and_waits_for_its_own_months_invoice(operator, clock):
    line = operator.line()
    operator.use(call("2026-12-10", 600, visited="DE", record_id="a"))
    uphold(operator, line, "a", amount=10)
    operator.bill("2026-11")
    assert (credited(), uphold(operator, line, "a").credit) == ([], Decimal("23.93"))
    december(operator, clock)
    assert credited() == ["10.00", "23.93"]


def test_upheld_after_a_goodwill_note_gives_what_is_left(operator):
    line = operator.line(spend_guard="exempt")
    operator.use(call("2026-11-10", 1200, visited="DE", record_id="a"))
    assert operator.bill("2026-11") == {"A1": "92.86"}
    issue_credit_note(operator.invoice("2026-11"), Claim(amount=Decimal(30)), "goodwill", now())
    assert (uphold(operator, line, "a").credit, books()) == (Decimal("62.86"), {})


def test_an_overturned_prepaid_complaint_refunds_no_more_than_the_charge(operator):
    line = operator.line(**PREPAID)
    operator.use(call("2026-11-01", 6000), call("2026-11-10", 6000, record_id="a"))
    before = main_balance(line)
    deciding.note_appeal(complaint := uphold(operator, line, "a", amount=10), date(2026, 12, 21), "RAK")
    deciding.note_ruling(complaint, "all of it", overturned=True)
    deciding.decide(complaint, "upheld", "as ruled", now())
    assert (main_balance(line) - before, books()) == (Decimal("21.06"), {})


def test_what_bonus_money_paid_returns_as_bonus_money(operator):
    line = operator.line(**PREPAID)
    adjustments.grant_bonus(line, Decimal(5), at("2026-11-01"), at("2027-01-01"), "x")
    operator.use(call("2026-11-01", 6000), call("2026-11-10", 6000, record_id="a"))
    uphold(operator, line, "a")
    assert (main_balance(line), adjustments.bonus_balance(line, now())) == (0, 5)


def test_a_mistyped_correction_that_is_replaced_leaves_the_right_refund(operator, texts):
    slipped = correct(operator, sms_at("0.005"), date(2026, 9, 15), approve=False)
    correct(operator, sms_at("0.05"), date(2026, 9, 15))
    assert credited() == ["17.55"]  # 500 × 0.03 × 1.17
    approve_correction(operator, slipped)
    assert credited() == ["17.55"]


def test_an_approval_gives_no_more_than_was_shown(operator, texts):
    shown = correct(operator, sms_at("0.05"), date(2026, 9, 15), approve=False)
    correct(operator, sms_at("0.005"), date(2026, 9, 15), approve=False)
    approve_correction(operator, shown)
    assert (credited(), shown.differences.get().credit_note.total) == (["17.55"], Decimal("17.55"))


def test_a_back_dated_change_does_not_pay_out_a_correction_that_nobody_approved(operator, texts):
    correct(operator, sms_at("0.005"), date(2026, 9, 15), approve=False)
    operator.order("dnevna", "2026-09-05")
    assert credited() == []


def test_a_correction_after_a_complaint_adds_to_it_up_to_the_charge(operator, texts):
    uphold(operator, texts, "texts", amount=20)
    correct(operator, sms_at("0.05"), date(2026, 9, 15))
    correct(operator, sms_at("0.01"), date(2026, 9, 15))
    assert (credited(), owes()) == (["20.00", "17.55", "9.25"], "25.00")


def test_a_correction_reaches_what_a_balance_paid(operator):
    line = operator.line(**PREPAID)
    operator.use(sms("2026-11-10", 1200))
    paid = -main_balance(line)
    trial = correct(operator, sms_at("0.06"), date(2026, 11, 1), code="mtel")
    assert (trial.differences.get().gross, paid + main_balance(line)) == (Decimal("-11.70"), Decimal("11.70"))


def test_an_upheld_surcharge_returns_what_the_case_added(operator):
    """Past the ceiling, a megabyte costs as much without the case."""
    line = operator.line(surcharged="data", spend_guard="exempt")
    operator.use(data("2026-11-10", 1000 * MB, visited="RS"), data("2026-11-11", 20_000 * MB, visited="RS"))
    operator.line(OTHER, spend_guard="exempt")
    operator.use(
        data("2026-11-10", 1000 * MB, visited="RS", msisdn=OTHER),
        data("2026-11-11", 20_000 * MB, visited="RS", msisdn=OTHER),
    )
    totals = operator.bill("2026-11")
    uphold(operator, line, topic="surcharge", case=line.fair_use_cases.get())
    assert Decimal(totals["A1"]) > Decimal(owes()) == pytest.approx(Decimal(totals["A2"]), abs=Decimal("0.01"))
    assert Decimal(totals["A2"]) > 25
    assert audit_month(date(2026, 11, 1))[1] == []


def test_a_surcharge_that_was_credited_by_hand_is_not_returned_again(operator):
    line = operator.line(surcharged="voice")
    operator.use(call("2026-11-01", 30_000), call("2026-11-10", 600, visited="RS"))
    operator.bill("2026-11")
    invoice = operator.invoice("2026-11")
    issue_credit_note(invoice, Claim(items=[len(items_left(invoice)) - 1]), "x", now())
    uphold(operator, line, topic="surcharge", case=line.fair_use_cases.get())
    assert credited() == ["0.74"]


def test_a_back_dated_option_gives_billed_usage_back_once_and_the_audit_accepts_it(operator):
    line = operator.line()
    operator.use(call("2026-11-10", 600, visited="DE", record_id="a"))
    operator.bill("2026-11")
    for _again in range(2):
        operator.order("min-sedmicna", "2026-11-09")
    assert (credited(), uphold(operator, line, "a").credit) == (["33.93"], 0)
    assert audit_month(date(2026, 11, 1)) == (1, [])


@pytest.mark.parametrize(("first_day", "notes"), [("2026-11-05", ["1.76"]), ("2026-11-11", [])])
def test_a_number_that_came_to_us_before_a_billed_call_makes_that_call_on_net(operator, first_day, notes):
    operator.line()
    operator.use(call("2026-11-01", 30_000), call("2026-11-10", 600, to="38761555555"))
    assert operator.bill("2026-11") == {"A1": "26.76"}  # ten minutes at 0.15
    operator.line("38761555555", start_date=first_day)
    assert (credited(), audit_month(date(2026, 11, 1))[1]) == (notes, [])


def prepaid_option(prices):
    prices["options"].append({"code": "talk", "name": "Talk", "fee": {"gross": "1"}, "days": 7} | TALK)


def test_a_back_dated_option_gives_prepaid_usage_back_once(operator):
    operator.publish(prepaid_option, "2026-10-01", "mtel")
    line = operator.line(**PREPAID)
    operator.order("top-up", "2026-11-01", "50")
    operator.use(call("2026-11-01 10:00", 6000), call("2026-11-10", 6000, record_id="a"))
    before = main_balance(line)
    for _again in range(2):
        operator.order("talk", "2026-11-09")
    assert (main_balance(line) - before, uphold(operator, line, "a").credit) == (Decimal("19.06"), 0)


def slipped(prices):
    """A minute costs 0.018 in place of 0.18."""
    prices["domestic"]["mobile_call"].update(net="0.018", gross=None)


def test_a_back_dated_change_gives_its_own_part_and_none_of_a_correction_that_awaits_approval(operator):
    operator.publish(prepaid_option, "2026-10-01", "mtel")
    line = operator.line(**PREPAID)
    operator.order("top-up", "2026-11-01", "50")
    operator.use(call("2026-11-01 10:00", 6000), call("2026-11-03", 6000), call("2026-11-10", 6000))
    trial = correct(operator, slipped, date(2026, 11, 1), approve=False, code="mtel")
    operator.use(call("2026-11-25", 60))
    before = main_balance(line)
    operator.order("talk", "2026-11-02")
    assert main_balance(line) - before == Decimal("21.06") - 1
    approve_correction(operator, trial)
    assert main_balance(line) - before == Decimal("21.06") - 1 + Decimal("18.95")


def test_a_withdrawn_import_gives_its_own_part_and_none_of_a_correction_that_awaits_approval(operator):
    line = operator.line(**PREPAID)
    operator.order("top-up", "2026-11-01", "50")
    operator.use(call("2026-11-01 10:00", 6000), call("2026-11-10", 6000))
    wrong = operator.use(call("2026-11-11", 600))
    correct(operator, slipped, date(2026, 11, 1), approve=False, code="mtel")
    operator.use(call("2026-11-25", 60))
    before = main_balance(line)
    withdraw_import(wrong, "wrong file", now())
    operator.settle()
    assert main_balance(line) - before == Decimal("2.11")


def test_an_upheld_surcharge_gives_its_own_part_and_none_of_a_correction_that_awaits_approval(operator):
    line = operator.line(**PREPAID, surcharged="voice")
    operator.order("top-up", "2026-11-01", "50")
    operator.use(call("2026-11-01 10:00", 6000), call("2026-11-10", 6000), call("2026-11-11", 600, visited="RS"))
    correct(operator, slipped, date(2026, 11, 1), approve=False, code="mtel")
    operator.use(call("2026-11-25", 60))
    before = main_balance(line)
    uphold(operator, line, topic="surcharge", case=line.fair_use_cases.get())
    assert main_balance(line) - before == Decimal("0.73")  # ten minutes at 0.0626


def test_usage_that_was_billed_too_low_is_not_collected_and_is_no_fault(operator, clock):
    operator.line()
    operator.use(call("2026-11-01", 30_000), call("2026-11-10", 600, to="387644999999"))
    operator.bill("2026-11")
    list_ported_out("387644999999", at("2026-11-01"))
    operator.settle()
    assert (audit_month(date(2026, 11, 1))[1], december(operator, clock)) == ([], {"A1": "25.00"})


def test_a_cancelled_order_goes_back_by_the_way_that_it_was_paid(operator):
    billed, prepaid = operator.line(), operator.line(OTHER, **PREPAID)
    operator.order("sedmicna", "2026-11-10")
    operator.order("top-up", "2026-11-01", "50", OTHER)
    order = manual_charges.charge_manually(account_of(), billed, Decimal(3), "Print", at("2026-11-11"))
    operator.bill("2026-11")
    paid = prepaid.orders.get()
    BalanceEntry.objects.create(line=prepaid, at=now(), kind="order", amount=-7, reference=paid.order_id)
    for _again in range(2):
        give_back(Demand(orders=[paid]), "x", now())
    cancel_order(billed.orders.get(product="sedmicna"), now())
    manual_charges.withdraw_charge(order, "by mistake", now())
    operator.settle()
    assert (credited(), owes(), main_balance(prepaid)) == (["6.00", "3.00"], "25.00", 50)


def test_giving_back_to_a_balance_waits_for_approval_and_is_then_assessed_anew(operator):
    line = operator.line(**PREPAID)
    CollectionSettings.objects.create(approval_above=15)
    operator.use(call("2026-11-01", 6000), call("2026-11-10", 6000, record_id="a"))
    give_back(Demand(records=[operator.record("a")]), "x", now())
    assert main_balance(line) == Decimal("-21.06")
    waiting = Giveaway.objects.get(status="waiting")
    uphold(operator, line, "a", amount=1)
    with audit.acting_as("second"):
        approvals.approve(waiting, now())
    assert main_balance(line) == 0


def test_a_reissued_invoice_keeps_what_was_given_back(operator, texts):
    uphold(operator, texts, "texts", amount=20)
    enter_supplier()
    old = operator.invoice("2026-09")
    new = reissue(old, "wrong address", now(), address="Nova 1")
    assert (owes(), left_to_credit(old), left_to_credit(new)) == ("51.80", 0, Decimal("51.80"))
    assert (uphold(operator, texts, "texts").credit, unpaid(account_of())) == (Decimal("26.80"), ["25.00"])


def test_a_credit_note_is_taken_back_by_a_charge_on_the_next_invoice(operator, clock):
    operator.line()
    operator.bill("2026-11")
    note = issue_credit_note(operator.invoice("2026-11"), Claim(amount=Decimal(10)), "x", now())
    manual_charges.charge_again(note, "wrong account", now())
    with pytest.raises(Refused, match="undone already"):
        manual_charges.charge_again(note, "again", now())
    assert (december(operator, clock), owes()) == ({"A1": "35.00"}, "50.00")


def test_a_credit_note_has_the_vat_rate_of_its_invoice(operator):
    operator.line()
    operator.use(call("2026-11-10", 600, visited="DE", record_id="a"))
    operator.bill("2026-11")
    sql.allow_erasure()
    Invoice.objects.update(vat_percent=25)
    note = issue_credit_note(operator.invoice("2026-11"), Claim(amount=Decimal(10)), "x", now())
    assert note.vat == 2


def test_a_declined_note_leaves_its_records_to_be_credited(operator):
    operator.line(spend_guard="exempt")
    operator.use(*(call(f"2026-11-1{n}", 1800, visited="DE", record_id=f"r{n}") for n in range(2)))
    operator.bill("2026-11")
    claim = Claim(records=[operator.record("r0")])
    credits.decline_credit_note(issue_credit_note(operator.invoice("2026-11"), claim, "x", now()), "no", now())
    assert issue_credit_note(operator.invoice("2026-11"), claim, "x", now()).total == Decimal("101.79")


def test_records_that_are_credited_one_by_one_come_to_their_item_and_its_vat(operator):
    operator.line()
    operator.use(*(call(f"2026-11-1{n}", 60, visited="DE", record_id=f"r{n}") for n in range(3)))
    operator.bill("2026-11")
    invoice = operator.invoice("2026-11")
    for n in range(3):
        issue_credit_note(invoice, Claim(records=[operator.record(f"r{n}")]), "x", now())
    assert credited() == ["3.39", "3.39", "3.40"]
    for amount in ("0.03", "0.03", "0.03", "24.91"):  # each by itself would round its VAT down
        issue_credit_note(invoice, Claim(amount=Decimal(amount)), "x", now())
    assert books() == {}


def test_an_item_that_is_named_with_one_of_its_records_is_credited_whole(operator):
    operator.line()
    operator.use(*(call(f"2026-11-1{n}", 600, visited="DE", record_id=f"r{n}") for n in range(2)))
    operator.bill("2026-11")
    claim = Claim(items=[1], records=[operator.record("r0")])
    assert issue_credit_note(operator.invoice("2026-11"), claim, "x", now()).total == Decimal("67.86")


def test_a_reissue_after_a_credit_note_changes_no_vat(operator, texts):
    uphold(operator, texts, "texts", amount=20)
    enter_supplier()
    before = books()
    reissue(operator.invoice("2026-09"), "wrong address", now(), address="Nova 1")
    assert books() == before


def test_cancelling_one_billed_order_gives_back_no_other(operator):
    line = operator.line()
    first, _second = (
        manual_charges.charge_manually(account_of(), line, Decimal(n), "x", at("2026-11-05")) for n in (3, 4)
    )
    operator.bill("2026-11")
    manual_charges.withdraw_charge(first, "x", now())
    operator.settle()
    assert credited() == ["3.00"]
