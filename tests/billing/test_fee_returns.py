"""Fees that a back-dated change gives back pass the approval rule. The line costs 25.00 a month."""

from datetime import date
from decimal import Decimal
from unittest import mock

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from billing.invoicing import fee_returns, runs
from billing.invoicing.issuing import bill_accounts
from billing.models import Giveaway
from billing.receivables import adjusting, approvals
from billing.receivables.charges import Claim
from billing.receivables.credits import issue_credit_note
from core import audit
from core.approvals import waiting_for
from core.errors import Refused
from intake import uploads
from subscribers.contracts import signing
from subscribers.lines.cancelling import cancel_end
from subscribers.lines.lookup import find_line
from subscribers.lines.transfers import hand_over
from tests.fixtures.money import account_of, now
from tests.fixtures.operator import ME, OTHER, THIRD


@pytest.fixture
def line(operator):
    """June to November are billed. The account has a second line, which stays."""
    line = operator.line(start_date="2026-06-01")
    operator.line(OTHER, account="A1", start_date="2026-06-01")
    for month in range(6, 12):
        operator.bill(f"2026-{month:02}")
    return line


@pytest.fixture
def next_total(operator, clock):
    months = iter([("2026-12", "2027-01-03"), ("2027-01", "2027-02-03"), ("2027-02", "2027-03-03")])

    def bill():
        month, day = next(months)
        clock(day)
        return operator.bill(month)["A1"]

    return bill


def as_user(name):
    return audit.acting_as(name, lambda: f"user:{name}")


def end(operator, line, last_date):
    with as_user("agent"):
        signing.end_line(line, date.fromisoformat(last_date), now())
    operator.settle()
    return Giveaway.objects.order_by("pk").last()


def test_up_to_the_set_amount_they_go_back_unasked(operator, line, next_total):
    asked = end(operator, line, "2026-07-31")
    assert (asked.amount, asked.status, asked.requested_by) == (100, "granted", "agent")
    assert next_total() == "-75.00"


def test_above_it_invoices_go_out_without_them_until_a_second_person_approves(operator, line, next_total):
    asked = end(operator, line, "2026-06-30")
    assert (asked.amount, asked.is_waiting) == (125, True)
    assert asked.reason.startswith(f"{line}, 2026-07 – 2026-11: ")
    assert next_total() == "25.00"
    with as_user("agent"), pytest.raises(Refused, match="Someone other"):
        approvals.approve(asked, now())
    with as_user("second"):
        approvals.approve(asked, now())
    assert [next_total(), next_total()] == ["-100.00", "25.00"]


def test_declined_they_stay_as_billed_and_a_credit_note_can_return_them(operator, line, next_total):
    approvals.decline(end(operator, line, "2026-06-30"), "It was in use.", now())
    assert next_total() == "25.00"
    invoice = operator.invoice("2026-11")
    assert issue_credit_note(invoice, Claim(items=[0]), "x", now()).total == 25
    assert next_total() == "25.00"


def test_they_are_summed_with_all_else_that_the_account_is_given_that_day(operator, line):
    adjusting.give_goodwill(account_of(), Decimal(80), "x", now())
    assert end(operator, line, "2026-10-31").is_waiting


def test_what_a_credit_note_has_given_is_not_counted_or_returned_again(operator, line, next_total, clock):
    place = [part.line for part in operator.invoice("2026-11").statement.lines].index(line.pk)
    issue_credit_note(operator.invoice("2026-11"), Claim(items=[place]), "x", now())
    clock("2026-12-22")
    asked = end(operator, line, "2026-06-30")
    assert (asked.amount, asked.is_waiting) == (100, False)
    assert next_total() == "-75.00"


def test_a_second_change_asks_only_for_what_it_adds(operator, line, next_total):
    with as_user("agent"):
        signing.renew(line, "discount-24", date(2026, 6, 2), now=now())
    operator.settle()
    with as_user("agent"):
        signing.end_line(line, date(2026, 6, 30), now(), charge=False)
    operator.settle()
    asked = [(str(each.amount), each.is_waiting) for each in Giveaway.objects.order_by("pk")]
    assert asked == [("14.92", False), ("112.50", True)]
    assert next_total() == "10.08"


def test_two_changes_that_are_looked_at_together_ask_for_a_fee_once(operator, line):
    with as_user("agent"):
        signing.end_line(line, date(2026, 6, 30), now())
        cancel_end(line, now())
        signing.end_line(line, date(2026, 6, 30), now())
    operator.settle()
    assert [each.amount for each in Giveaway.objects.all()] == [125]


def test_many_changed_lines_of_one_account_have_it_read_once(operator, line):
    with as_user("agent"):
        for each in (line, find_line(OTHER, now())):
            signing.end_line(each, date(2026, 6, 30), now())
    with mock.patch.object(fee_returns, "load_unbilled", wraps=fee_returns.load_unbilled) as reading:
        operator.settle()
    assert (reading.call_count, [each.amount for each in Giveaway.objects.all()]) == (1, [125, 125])


def test_across_a_transfer_each_owner_is_asked_for_the_months_that_it_paid(operator, line, next_total):
    operator.line(THIRD, start_date="2026-12-01")
    hand_over(line, account_of("A3"), date(2026, 12, 1))
    next_total()
    with as_user("agent"):
        signing.renew(line, "discount-24", date(2026, 10, 1), now=now())
    operator.settle()
    asked = {each.account.number: str(each.amount) for each in Giveaway.objects.all()}
    assert asked == {"A1": "5.00", "A3": "2.50"}


def test_a_month_that_is_not_billed_yet_gives_nothing_back(operator, line, clock):
    clock("2027-01-02")
    assert end(operator, line, "2026-11-30") is None


def test_a_command_is_not_held_to_it(operator, line, next_total):
    signing.end_line(line, date(2026, 6, 30), now())
    assert (next_total(), Giveaway.objects.exists()) == ("-100.00", False)


def test_a_run_leaves_an_account_whose_change_has_not_been_looked_at(operator, line, clock):
    clock("2027-01-03")
    with as_user("agent"):
        signing.end_line(line, date(2026, 6, 30), now())
    run = runs.start_run(date(2026, 12, 1), now())
    assert bill_accounts(run, [account_of().pk], now()) == 0
    assert "back-dated change" in run.waiting.get().fault


@pytest.mark.parametrize(
    ("kind", "text", "amount"),
    [
        (
            "lines",
            "msisdn,account,name,tariff,contract,start_date,end_date\n"
            f"{ME},A1,Primjer Hodžić,pricaj-s,open,2026-06-01,2026-06-30\n",
            "125.00",
        ),
        ("orders", f"order_id,msisdn,at,product,value\no1,{ME},2026-09-01 00:00,suspension,2026-10-31\n", "50.00"),
    ],
)
def test_an_uploaded_file_is_its_uploaders_change(operator, line, staff_user, kind, text, amount):
    user = staff_user("billing operator")
    with audit.acting_as(user.username):
        uploads.confirm(uploads.receive(ContentFile(text.encode(), "changes.csv"), kind, "default"))
    uploads.import_queued()
    operator.settle()
    asked = Giveaway.objects.get()
    assert (str(asked.amount), asked.requester) == (amount, f"user:{user.pk}")


def test_the_desk_says_so_beforehand_and_a_second_click_asks_once(operator, line, staff_client, staff_user):
    agent, url = staff_client("care agent"), reverse("care:action", args=[line.pk, "end"])
    entries = {"last_date": "2026-06-30", "token": "t"}
    shown = agent.post(url, entries)
    assert "gives back 125.00 KM of billed fees" in shown.text.replace("\xa0", " ")
    assert "once a second person" in shown.text
    assert not Giveaway.objects.exists()
    for _click in range(2):
        agent.post(url, entries | {"confirmed": shown.context["seal"]})
    operator.settle()
    assert [each.amount for each in waiting_for(staff_user("billing operator"))] == [125]


def test_an_approval_releases_its_own_fees_and_no_others(operator, line, next_total):
    first = end(operator, line, "2026-06-30")
    end(operator, find_line(OTHER, now()), "2026-10-31")
    with as_user("second"):
        approvals.approve(first, now())
    assert next_total() == "-125.00"


def test_another_accounts_draft_knows_nothing_of_what_is_withheld(operator, line):
    end(operator, line, "2026-06-30")
    operator.line(THIRD, start_date="2026-12-01")
    assert runs.draft_of(account_of("A3"), date(2026, 12, 1)).total == 25
