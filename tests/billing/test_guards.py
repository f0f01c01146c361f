"""What each operation on money refuses, and what it does at the very edge of that."""

from datetime import date
from decimal import Decimal

import pytest

from billing.accounting.closing import close_month
from billing.invoicing import runs
from billing.invoicing.reissuing import reissue
from billing.models import Adjustment, CollectionSettings, Giveaway
from billing.receivables import adjusting, credits, dealers, manual_charges, payments, plans, prepaid_money
from billing.receivables.charges import Claim, work_out
from billing.receivables.credits import issue_credit_note
from core import audit
from core.errors import Refused
from core.models import AuditEntry
from subscribers.prepaid.balances import main_balance
from subscribers.sales.orders import place_order
from tests.billing.suppliers import enter_supplier
from tests.fixtures.money import account_of, credited, now, owes
from tests.fixtures.operator import OTHER, at

TODAY, TOMORROW = date(2026, 11, 15), date(2026, 11, 16)


def refusal(operation, *arguments, **options):
    with pytest.raises(Refused) as raised:
        operation(*arguments, **options)
    return raised.value.code


def approve_above(amount):
    CollectionSettings.objects.update_or_create(defaults={"approval_above": amount})


@pytest.fixture
def line(account):
    return account.ownerships.get().line


def test_a_reason_of_blanks_is_none(account):
    assert refusal(adjusting.give_goodwill, account, Decimal(1), " \0 ", now()) == "missing-reason"


def test_a_payment_has_a_known_method_and_no_future_date(account):
    pay = payments.record_payment
    assert refusal(pay, account, Decimal(5), now(), paid_date=TOMORROW) == "future-date"
    assert refusal(pay, account, Decimal(5), now(), method="cheque") == "bad-method"
    assert refusal(adjusting.pay_out_credit, account, Decimal(5), "cheque", "x", now()) == "bad-method"
    assert refusal(dealers.record_dealer_payment, 1, Decimal(5), now(), paid_date=TOMORROW) == "future-date"
    assert dealers.record_dealer_payment(1, Decimal(5), now(), paid_date=TODAY).paid_date == TODAY
    assert [pay(account, Decimal(5), now(), reference=each).reference for each in ("slip 7", "")] == ["slip 7", "A1"]


def test_a_payments_id_again_is_that_payment_or_a_conflict(account):
    def pay(amount, **more):
        return payments.record_payment(account, Decimal(amount), now(), payment_id="p", **more)

    first = pay(5, paid_date=date(2026, 11, 1))
    assert pay(5) == pay(5, paid_date=date(2026, 11, 1)) == first
    assert (refusal(pay, 6), refusal(pay, 5, paid_date=TODAY), owes()) == ("conflict", "conflict", "48.39")


def test_no_more_than_a_payment_is_set_against_spend_and_only_of_its_own_line(operator, account, line):
    payment, against = payments.record_payment(account, Decimal(20), now()), payments.set_against_spend
    assert refusal(against, payment, operator.line(OTHER), TODAY) == "other-account"
    assert against(payment, line, TODAY, Decimal(15)).amount == 15
    assert [refusal(against, payment, line, TODAY, Decimal(each)) for each in (0, 6)] == ["bad-amount"] * 2
    assert against(payment, line, TODAY).amount == 5


def test_a_payment_is_reversed_moved_and_put_back_once(operator, account):
    operator.line(OTHER)
    payment = payments.record_payment(account, Decimal(20), now())
    assert refusal(payments.restore_payment, payment, "x", now()) == "changed-since"
    assert refusal(payments.move_payment, payment, account, "x", now()) == "same-account"
    moved = payments.move_payment(payment, account_of("A2"), "x", now())
    assert refusal(payments.reverse_payment, payment, "x", now()) == "already-reversed"
    payments.reverse_payment(moved, "x", now())
    assert refusal(payments.restore_payment, payment, "x", now()) == "changed-since"


def test_undoing_a_payout_gives_money_away_and_passes_the_approval_rule(operator, account, clock):
    operator.pay("200", "2026-11-15")
    adjusting.pay_out_credit(account, Decimal(100), "bank", "x", now())
    asked = adjusting.undo(Adjustment.objects.get(), "never sent", now())
    assert (asked.is_waiting, asked.title, owes()) == (True, "Adjustment undone", "-46.61")


def test_a_balance_is_lowered_without_a_second_person(operator):
    line = operator.line(tariff="dopuna-start-4gb", price_list="mtel")
    operator.order("top-up", "2026-10-01", "50")
    approve_above(0)
    assert (prepaid_money.request_correction(line, Decimal(-5), "x", now()), main_balance(line)) == (None, 45)


def test_a_claim_names_only_what_its_invoice_has(operator, account):
    september, october, record = operator.invoice("2026-09"), operator.invoice("2026-10"), operator.record("roaming")
    assert refusal(work_out, september, Claim(items=[1])) == "unknown-item"
    assert work_out(september, Claim(items=[0])).total == 25
    assert refusal(work_out, september, Claim(records=[record])) == "not-on-invoice"
    assert refusal(work_out, october, Claim(records=[record], amount=Decimal("3.40"))) == "more-than-charged"
    assert work_out(october, Claim(records=[record], items=[1], amount=Decimal("3.39"))).total == Decimal("3.39")


def test_one_cause_gets_one_note_and_nobody_approves_their_own(operator, account):
    invoice, five = operator.invoice("2026-09"), Claim(amount=Decimal(5))
    notes = {issue_credit_note(invoice, five, "x", now(), origin="cause") for _again in range(2)}
    assert (len(notes), credited()) == (1, ["5.00"])
    assert refusal(issue_credit_note, invoice, five, "x", now(), approved_by=audit.current_actor()) == "same-person"


def test_a_note_is_decided_once_and_a_declined_one_frees_its_charge(operator, account):
    approve_above(1)
    fee = Claim(items=[0])
    first, second = (issue_credit_note(operator.invoice(each), fee, "x", now()) for each in ("2026-09", "2026-10"))
    with audit.acting_as("second"):
        credits.decline_credit_note(first, "no ground", now())
        assert list(Giveaway.objects.order_by("pk").values_list("status", flat=True)) == ["declined", "waiting"]
        credits.approve_credit_note(second, now())
        assert [refusal(credits.approve_credit_note, each, now()) for each in (first, second)] == [
            "already-decided"
        ] * 2
    assert (Giveaway.objects.latest("pk").status, work_out(first.invoice, fee).total) == ("granted", 25)
    assert AuditEntry.objects.get(action="Credit note declined").details["reason"] == "no ground"


def test_an_invoice_is_not_reissued_while_a_note_waits_or_once_nothing_is_left(operator, account):
    enter_supplier()
    approve_above(1)
    note = issue_credit_note(invoice := operator.invoice("2026-09"), Claim(items=[0]), "x", now())
    assert refusal(reissue, invoice, "x", now(), name="Drugo ime") == "note-pending"
    with audit.acting_as("second"):
        credits.approve_credit_note(note, now())
    assert refusal(reissue, invoice, "x", now(), name="Drugo ime") == "nothing-to-credit"


def test_a_cancelled_invoice_has_nothing_to_credit(operator, account):
    enter_supplier()
    reissue(invoice := operator.invoice("2026-09"), "x", now(), name="Drugo ime")
    invoice.refresh_from_db()
    assert refusal(work_out, invoice, Claim(amount=Decimal(1))) == "more-than-invoice"


def test_a_manual_charge_has_limits_and_is_withdrawn_once(operator, account, line):
    charge, largest = manual_charges.charge_manually, Decimal(manual_charges.LARGEST)
    assert refusal(charge, account, line, largest + 1, "x", now()) == "bad-amount"
    assert refusal(charge, account, line, Decimal(1), "x" * 201, now()) == "too-long"
    assert refusal(charge, account, operator.line(OTHER), Decimal(1), "x", now()) == "other-account"
    manual_charges.withdraw_charge(order := charge(account, line, largest, "x" * 200, now()), "x", now())
    for each in (order, place_order(line, "dnevna", now())):
        assert refusal(manual_charges.withdraw_charge, each, "x", now()) == "already-undone"


def test_each_issued_note_is_taken_back_once_unless_that_is_withdrawn(operator, account):
    invoice, again = operator.invoice("2026-09"), manual_charges.charge_again
    first, second = (issue_credit_note(invoice, Claim(amount=Decimal(each)), "x", now()) for each in (5, 6))
    order = again(first, "x", now())
    assert (refusal(again, first, "x", now()), again(second, "x", now()).gross) == ("already-undone", 6)
    manual_charges.withdraw_charge(order, "x", now())
    assert again(first, "x", now()).order_id == f"{first.number}/1"
    approve_above(1)
    assert refusal(again, issue_credit_note(invoice, Claim(amount=Decimal(7)), "x", now()), "x", now()) == "final"


def test_a_plan_may_start_today_and_follow_one_that_is_paid_off_but_no_broken_one(operator, account, clock):
    promise = plans.agree_plan(account, 1, TODAY, "x", now())
    clock("2026-11-20")
    assert refusal(plans.agree_plan, account, 2, date(2026, 12, 1), "x", now()) == "plan-running"
    operator.pay("53.39", "2026-11-20")
    clock("2026-12-03")
    operator.bill("2026-11")
    dispute = plans.hold_disputed(account, Decimal("24.98"), "x", now())
    plan = plans.agree_plan(account, 2, date(2026, 12, 3), "x", now())
    ends = dict(account.payment_plans.values_list("pk", "until_date"))
    assert ends == {promise.pk: date(2026, 12, 3), dispute.pk: None, plan.pk: None}
    assert (promise.kind, plan.kind) == (plans.Kind.PROMISE, plans.Kind.AGREED)
    assert refusal(plans.end_plan, promise, "x", now()) == "already-ended"


def test_one_cause_holds_one_amount_at_a_time_and_the_newest_invoice_first(account):
    def hold(amount, origin):
        return plans.hold_disputed(account, Decimal(amount), "x", now(), origin=origin)

    first = hold(10, "a")
    assert list(first.instalments.values_list("month", flat=True)) == [date(2026, 10, 1)]
    assert refusal(hold, 1, "a") == "already-held"
    hold("43.39", "b")
    plans.end_plan(first, "x", now())
    assert hold(10, "a").until_date is None


def test_a_month_is_billed_and_closed_from_the_first_of_the_next(operator):
    november = date(2026, 11, 1)
    for operation in (runs.start_run, close_month):
        assert refusal(operation, november, at("2026-11-30 23:59")) == "month-not-ended"
        operation(november, at("2026-12-01"))
    assert runs.last_ended_month(at("2026-12-01")) == november
