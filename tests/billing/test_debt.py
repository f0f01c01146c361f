"""Adjustments, plans and instalments, and what they do to reminders."""

from datetime import date
from decimal import Decimal

import pytest

from billing.accounting import reports
from billing.models import Adjustment, CollectionSettings, Payment, Reminder
from billing.pdf.letters import no_debt_pdf
from billing.receivables import adjusting, ageing, debts, manual_charges, payments, plans
from billing.receivables.allocation import Billed, Deferral, allocate
from billing.receivables.charges import Claim
from billing.receivables.credits import issue_credit_note
from billing.receivables.dunning import pursue_debts
from care.complaints import deciding
from core.errors import Refused
from core.exports import exports
from subscribers.contracts.signing import end_line
from subscribers.lines.assignments import transfer_line
from subscribers.models import Account
from subscribers.sales.orders import place_order
from tests.fixtures.money import account_of, books, complain, now, owes, state, unpaid
from tests.fixtures.operator import OTHER, at


def pursue(operator, clock, *days):
    """The steps that stand after the last day."""
    for day in days:
        clock(f"{day} 10:00")
        pursue_debts(now())
        operator.settle()
    return list(Reminder.objects.filter(settled_date=None).order_by("step").values_list("step", flat=True))


@pytest.fixture
def suspended(operator, account, clock):
    """The line of an account that has been suspended on 6 December for 53.39."""
    assert pursue(operator, clock, "2026-11-10", "2026-11-23", "2026-12-06") == [1, 2, 3]
    return account.ownerships.get().line


def test_a_bounced_payment_brings_the_reminders_and_the_suspension_back(operator, account, suspended, clock):
    operator.pay("53.39", "2026-12-06")
    assert (state(suspended), pursue(operator, clock, "2026-12-07")) == ("active", [])
    payments.reverse_payment(Payment.objects.get(), "bounced", now())
    operator.settle()
    assert (state(suspended), pursue(operator, clock)) == ("suspended", [1, 2, 3])


def test_the_daily_task_follows_a_change_of_the_least_debt_both_ways(operator, suspended, clock):
    settings = CollectionSettings.current()
    for least, day, steps, expected in ((60, "2026-12-07", [], "active"), (5, "2026-12-08", [1, 2, 3], "suspended")):
        settings.least_debt = least
        settings.save()
        assert (pursue(operator, clock, day), state(suspended)) == (steps, expected)


def test_a_reminder_that_stands_again_does_so_before_a_next_step_is_due(operator, account, clock):
    assert pursue(operator, clock, "2026-11-10") == [1]
    settings = CollectionSettings.current()
    for least, steps in ((60, []), (5, [1])):
        settings.least_debt, settings.reminder_days = least, 20
        settings.save()
        assert pursue(operator, clock, "2026-11-11") == steps


def test_moving_a_part_of_a_payment_that_still_covers_the_debt_suspends_nobody(operator, account, suspended):
    operator.line(OTHER)
    operator.pay("70", "2026-12-06")
    payments.split_payment(Payment.objects.get(), [(account_of("A2"), Decimal("16.61"))], "the son's", now())
    operator.settle()
    assert (state(suspended), owes(), operator.messages("network").count("suspend")) == ("active", "0.00", 1)


def test_a_plan_holds_reminders_off_while_it_is_kept(operator, account, suspended, clock):
    plan = plans.agree_plan(account, 3, date(2026, 12, 20), "hardship", now())
    operator.settle()
    assert [(str(part.unpaid), str(part.due_date)) for part in debts.standing_of(account).parts] == [
        ("17.81", "2026-12-20"),
        ("7.19", "2027-01-20"),
        ("10.60", "2027-01-20"),
        ("17.79", "2027-02-20"),
    ]
    operator.pay("17.81", "2026-12-20")
    assert (pursue(operator, clock, "2027-01-20"), state(suspended)) == ([1, 2], "active")
    assert (pursue(operator, clock, "2027-01-21"), state(suspended)) == ([1, 2, 3], "suspended")
    assert debts.standing_of(account).broken_plans == {plan.pk}
    operator.pay("17.79", "2027-01-21")
    assert state(suspended) == "active"
    operator.pay("17.79", "2027-01-21")
    assert pursue(operator, clock, "2027-03-01") == []


def test_a_promise_holds_until_its_day_and_ending_it_makes_the_debt_due_again(operator, account, clock):
    promise = plans.agree_plan(account, 1, date(2026, 12, 15), "on pay day", now())
    with pytest.raises(Refused, match="already"):
        plans.agree_plan(account, 2, date(2026, 12, 15), "x", now())
    assert pursue(operator, clock, "2026-12-14") == []
    plans.end_plan(promise, "entered by mistake", now())
    assert pursue(operator, clock, "2026-12-14") == [1]


def test_a_plan_does_not_cover_a_later_invoice(operator, account, clock):
    plans.agree_plan(account, 2, date(2027, 2, 1), "x", now())
    clock("2026-12-03")
    operator.bill("2026-11")
    assert pursue(operator, clock, "2027-01-05") == [1]
    operator.pay("25", "2027-01-05")
    assert (pursue(operator, clock), unpaid(account)) == ([1], ["25.00", "28.39", "0.00"])


@pytest.mark.parametrize(
    ("count", "day"), [(0, "2026-12-01"), (61, "2026-12-01"), (2, "2026-11-14"), (2, "2027-11-16")]
)
def test_a_plan_with_impossible_terms_is_refused(account, count, day):
    with pytest.raises(Refused):
        plans.agree_plan(account, count, date.fromisoformat(day), "x", now())


def test_no_reminder_asks_for_a_disputed_amount_until_the_complaint_is_decided(operator, account, clock):
    complaint = complain(operator, None, topic="invoice", invoice=operator.invoice("2026-09"))
    with pytest.raises(Refused, match=r"53\.39"):
        deciding.stop_reminders(complaint, Decimal(60), now())
    deciding.stop_reminders(complaint, Decimal(25), now())
    operator.pay("28.39", "2026-11-15")
    assert (pursue(operator, clock, "2027-01-10"), unpaid(account)) == ([], ["25.00", "0.00"])
    deciding.decide(complaint, "rejected", "correct", now())
    assert pursue(operator, clock, "2027-01-10") == [1]


def test_a_write_off_leaves_revenue_vat_and_the_suspension_and_can_be_recovered(operator, account, suspended, clock):
    before = books()
    adjusting.write_off(account, Decimal("53.39"), "gone abroad", now())
    operator.settle()
    assert books() == {"revenue": before["revenue"], "vat": before["vat"], "bad_debts": "53.39"}
    assert (state(suspended), pursue(operator, clock), debts.paid_invoice_counts([account.pk])) == (
        "suspended",
        [],
        {account.pk: 0},
    )
    operator.pay("30", "2026-12-06")
    for refused in (
        lambda: no_debt_pdf(account, date(2026, 12, 6)),
        lambda: adjusting.pay_out_credit(account, Decimal(30), "bank", "x", now()),
        lambda: adjusting.recover(account, Decimal("53.40"), "x", now()),
        lambda: adjusting.write_off(account, Decimal(1), "x", now()),
    ):
        with pytest.raises(Refused):
            refused()
    adjusting.recover(account, Decimal(30), "paid after all", now())
    assert (owes(), books()["bad_debts"], debts.standing_of(account).written_off) == ("0.00", "23.39", Decimal("23.39"))


def test_credit_is_paid_out_once_and_is_owed_again_if_its_payment_bounces(operator, account, clock):
    operator.pay("60", "2026-11-15")
    with pytest.raises(Refused, match=r"6\.61"):
        adjusting.pay_out_credit(account, Decimal("6.62"), "cash", "x", now())
    adjusting.pay_out_credit(account, Decimal("6.61"), "cash", "asked for it", now())
    assert (owes(), books()["cash"]) == ("0.00", "-6.61")
    payments.reverse_payment(Payment.objects.get(), "bounced", now())
    assert (unpaid(account), debts.standing_of(account).overdue(date(2026, 11, 16))) == (
        ["25.00", "28.39", "6.61"],
        Decimal("31.61"),
    )


@pytest.mark.parametrize("make", ["goodwill", "write-off", "payout", "recovery"])
def test_every_adjustment_is_undone_once(operator, account, make):
    if make == "payout":
        operator.pay("60", "2026-11-15")
    if make == "recovery":
        adjusting.write_off(account, Decimal(9), "x", now())
    before = books()
    {
        "goodwill": lambda: adjusting.give_goodwill(account, Decimal(5), "x", now()),
        "write-off": lambda: adjusting.write_off(account, Decimal(5), "x", now()),
        "payout": lambda: adjusting.pay_out_credit(account, Decimal(5), "bank", "x", now()),
        "recovery": lambda: adjusting.recover(account, Decimal(5), "x", now()),
    }[make]()
    assert books() != before
    adjusting.undo(made := Adjustment.objects.latest("pk"), "by mistake", now())
    assert books() == before
    for again in (made, Adjustment.objects.latest("pk")):
        with pytest.raises(Refused):
            adjusting.undo(again, "again", now())


def test_a_negative_invoice_pays_older_debt(operator, account, clock):
    end_line(account.ownerships.get().line, date(2026, 9, 30), now())
    clock("2026-12-03")
    assert (operator.bill("2026-11"), unpaid(account)) == ({"A1": "-25.00"}, ["0.00", "28.39", "0.00"])


def test_a_manual_charge_goes_on_the_next_invoice_unless_it_is_withdrawn(operator, account, clock):
    line = account.ownerships.get().line
    kept, withdrawn = (
        manual_charges.charge_manually(account, line, Decimal(200), "Repair", now()) for _each in range(2)
    )
    manual_charges.withdraw_charge(withdrawn, "entered twice", now())
    operator.settle()
    clock("2026-12-03")
    assert (operator.bill("2026-11"), state(line), kept.title) == ({"A1": "225.00"}, "active", "Repair")


@pytest.fixture
def phone(operator, clock):
    """A line with a phone for 100.00 in three instalments, of which September's invoice has the first."""
    line = operator.line()
    place_order(line, "device", at("2026-09-10"), "100", instalments=3)
    clock("2026-10-03")
    assert operator.bill("2026-09") == {"A1": "125.00"}
    return line


def test_instalments_fall_due_with_the_invoices(operator, phone, clock):
    standing = debts.standing_of(account_of())
    assert (standing.later, standing.overdue(date(2026, 10, 26))) == (Decimal("66.66"), Decimal("58.34"))
    operator.pay("58.34", "2026-10-03")
    clock("2026-11-03")
    operator.bill("2026-10")
    operator.pay("58.33", "2026-11-03")
    assert pursue(operator, clock, "2026-12-20") == []
    assert next(iter(exports()["accounts"].rows(None)))[1::2] == (Decimal("33.33"), Decimal("33.33"))


def test_ending_the_line_makes_the_rest_due_and_credit_takes_the_last_instalments(operator, phone, clock):
    issue_credit_note(operator.invoice("2026-09"), Claim(amount=Decimal(70)), "x", now())
    assert debts.standing_of(account_of()).later == 55
    end_line(phone, date(2026, 10, 3), now())
    standing = debts.standing_of(account_of())
    assert (standing.later, standing.overdue(date(2026, 11, 25)), standing.overdue(date(2026, 11, 26))) == (0, 0, 55)


def test_instalments_stay_with_the_buyer_after_a_transfer(operator, phone, clock):
    transfer_line(phone, Account.objects.create(number="B", name="B"), now())
    for month, day in (("2026-10", "2026-11-03"), ("2026-11", "2026-12-03")):
        clock(day)
        operator.bill(month)
    standing = debts.standing_of(account_of())
    assert (standing.later, standing.overdue(date(2026, 12, 26)), owes("B")) == (0, 150, "25.00")


def test_a_device_that_is_paid_at_the_desk_pays_no_older_debt_and_no_spend(operator, account):
    line = account.ownerships.get().line
    order = place_order(line, "device", now(), "300")
    payments.record_payment(account, Decimal(300), now(), method="card", order=order)
    assert (unpaid(account), payments.paid_towards_spend([line.pk], date(2026, 11, 1))) == (["25.00", "28.39"], {})


def test_aged_debt_is_added_up_for_all_accounts_as_it_is_for_each(operator, staff_client, clock):
    for place, opening in enumerate(["0", "40", "-30", "7"], 1):
        start = "2026-12-01" if place == 4 else "2026-07-01"
        operator.line(f"38764400010{place}", account=f"B{place}", opening_balance=opening, start_date=start)
    for month in ("07", "08", "10", "09", "11"):
        clock(f"2026-{max(int(month) + 1, 11 if month == '09' else 0):02}-03")
        operator.bill(f"2026-{month}")
    clock("2026-12-21 12:00")
    operator.pay("60", "2026-12-01", "B1"), operator.pay("10", "2026-12-01", "B2")
    issue_credit_note(operator.invoice("2026-11", "B2"), Claim(amount=Decimal(4)), "x", now())
    plans.agree_plan(account_of("B3"), 2, date(2027, 1, 5), "x", now())
    rows = {account.number: ages for account, ages in reports.aged_debt(now().date())}
    assert (rows["B2"][0], rows["B2"][-1], rows["B3"], rows["B4"]) == (21, 55, [95, 0, 0, 0, 0], [7, 0, 0, 0, 0])
    page = staff_client("billing operator").get("/reports/aged-debt/")
    assert [row[0].number for row in page.context["page"]] == list(rows) == ["B2", "B3", "B1", "B4"]
    assert ageing.total_by_age(now().date()) == [sum(column) for column in zip(*rows.values(), strict=True)]
    assert "318.00" in page.text
    standings = list(debts.each_standing(Account.objects.all()))
    assert rows == {account.number: ageing.by_age(each.parts, now().date()) for account, each in standings}
    for day in (date(2026, 11, 11), date(2026, 11, 12), date(2026, 12, 25), date(2027, 1, 5), date(2027, 1, 6)):
        assert ageing.accounts_overdue(day) == {account.pk for account, each in standings if each.overdue(day)}


def test_the_pursuit_of_debts_reads_no_account_whose_invoices_are_not_due_yet(operator, clock, monkeypatch):
    operator.line(start_date="2026-10-01"), operator.line(OTHER, start_date="2026-11-01")
    for month, day in (("2026-10", "2026-11-03"), ("2026-11", "2026-12-03")):
        clock(day)
        operator.bill(month)
    read, standings = set(), debts.standings
    monkeypatch.setattr(debts, "standings", lambda ids, day=None: read.update(ids) or standings(ids, day))
    assert (pursue(operator, clock, "2026-12-10"), read) == ([1], {account_of().pk})


def test_money_goes_to_an_instalment_that_fell_due_before_a_later_invoice():
    invoices = [
        Billed(1, "R1", date(2026, 9, 1), date(2026, 10, 25), Decimal(30), Decimal(0)),
        Billed(2, "R2", date(2026, 11, 1), date(2026, 12, 25), Decimal(30), Decimal(0)),
    ]
    later = [Deferral(date(2026, 9, 1), Decimal(10), day) for day in (date(2026, 11, 25), date(2027, 1, 25))]
    standing = allocate(Decimal(0), invoices, Decimal(25), {}, later)
    assert [standing.debt_of(invoice).unpaid for invoice in (1, 2)] == [10, 25]
