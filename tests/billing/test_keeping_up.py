"""The short way for accounts with devices in instalments says what `allocate` would, or nothing."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.accounting import reports
from billing.invoicing.reissuing import reissue
from billing.models import BillRun, Invoice
from billing.receivables import ageing, debts
from billing.receivables.charges import Claim
from billing.receivables.credits import issue_credit_note
from billing.receivables.keeping_up import keeping_up
from billing.receivables.payments import record_payment
from subscribers.contracts import signing
from subscribers.lines.assignments import transfer_line
from subscribers.models import Account, Line
from subscribers.sales.orders import place_order
from tests.billing.suppliers import enter_supplier
from tests.fixtures.operator import at

NOVEMBER = date(2026, 11, 1)


def bill_a_phone(operator, clock):
    """25 a month from October, and 100 in instalments of 33.34, 33.33 and 33.33. November is due on 25 December."""
    line = operator.line(start_date="2026-10-01")
    place_order(line, "device", at("2026-10-05"), "100", instalments=3)
    for month, today in (("2026-10", "2026-11-03"), ("2026-11", "2026-12-03")):
        clock(today)
        operator.bill(month)
    return Account.objects.get()


def assert_is_late(account, day, amount):
    assert debts.standing_of(account).overdue(day) == Decimal(amount)
    assert ageing.accounts_overdue(day) == {account.pk}


@pytest.mark.parametrize(
    ("paid", "day", "balance"),
    [
        ("58.34", date(2026, 12, 25), "91.66"),
        ("58.33", date(2026, 12, 25), None),
        ("58.34", date(2026, 12, 26), None),
        ("116.66", date(2026, 12, 26), None),
        ("116.67", date(2026, 12, 26), "33.33"),
        ("150", date(2026, 12, 26), None),
    ],
)
def test_it_holds_to_the_fening_and_to_the_day(operator, clock, paid, day, balance):
    account = bill_a_phone(operator, clock).pk
    operator.pay(paid, "2026-12-01")
    assert keeping_up([account], NOVEMBER, day) == ({account: Decimal(balance)} if balance else {})


def test_a_credit_note_leaves_less_of_the_coming_instalments(operator, clock):
    account = bill_a_phone(operator, clock)
    issue_credit_note(Invoice.objects.earliest("month"), Claim(amount=Decimal(80)), "Example", timezone.now())
    operator.pay("40", "2026-12-01")
    assert_is_late(account, date(2026, 12, 26), "18.33")


def test_an_instalment_falls_due_after_a_run_that_issued_no_invoice(operator, clock):
    account = bill_a_phone(operator, clock)
    operator.pay("116.67", "2026-12-01")
    BillRun.objects.create(month=date(2026, 12, 1), started_at=timezone.now(), finished_at=timezone.now())
    assert_is_late(account, date(2027, 1, 26), "33.33")


def test_a_fee_that_came_back_on_the_devices_invoice_shortens_its_instalments(operator, clock):
    line, other = (operator.line(f"3876440001{place:02}", account="A1", start_date="2026-08-01") for place in range(2))
    for month, today in (("2026-08", "2026-09-03"), ("2026-09", "2026-10-03"), ("2026-10", "2026-11-03")):
        clock(today)
        operator.bill(month)
    signing.close_line(other, date(2026, 8, 31))
    place_order(line, "device", at("2026-11-02"), "30", instalments=12)
    clock("2026-12-03")
    assert operator.bill("2026-11") == {"A1": "4.19"}
    operator.pay("130", "2026-12-01")
    assert_is_late(Account.objects.get(), date(2026, 12, 4), "20")


def test_an_instalment_falls_due_for_a_former_owner_who_gets_no_more_invoices(operator, clock):
    account = bill_a_phone(operator, clock)
    operator.pay("116.67", "2026-12-01")
    line, buyer = Line.objects.get(), Account.objects.create(number="B", name="Example")
    transfer_line(line, buyer, timezone.now())
    for month, today in (("2026-12", "2027-01-03"), ("2027-01", "2027-02-03")):
        clock(today)
        operator.bill(month)
    operator.pay("25", "2027-02-03")
    assert_is_late(account, date(2027, 2, 3), "33.33")


def test_aged_debt_is_the_same_whatever_has_happened_to_the_accounts(operator, clock):
    enter_supplier()
    chance, short_ways = random.Random(3), 0
    lines = [
        operator.line(f"3876440001{place:02}", account=f"B{place % 16}", start_date="2026-07-01") for place in range(20)
    ]
    for month in range(7, 12):
        clock(f"2026-{month:02}-20")
        for line in chance.sample(lines, 8):
            price = str(chance.choice((50, 100, 301)))
            place_order(line, "device", timezone.now(), price, instalments=chance.choice((2, 3, 12)))
        if month > 8:
            signing.close_line(lines.pop(), date(2026, month, 25))
        clock(f"2026-{month + 1:02}-03")
        operator.bill(f"2026-{month:02}")
        first, second = chance.sample(list(Invoice.objects.current().filter(credit_notes=None).order_by("pk")), 2)
        issue_credit_note(first, Claim(amount=min(first.total, Decimal(45))), "Example", timezone.now())
        reissue(second, "Example", timezone.now(), address=f"Put {month}, 75000 Tuzla")
        for days in (0, 22, 23):
            day = timezone.localdate() + timedelta(days=days)
            owing = {account: each for account, each in debts.each_standing(Account.objects.all()) if each.balance > 0}
            rows = {account: ageing.by_age(each.parts, day) for account, each in owing.items()}
            assert dict(reports.aged_debt(day)) == rows
            assert ageing.total_by_age(day) == [sum(column) for column in zip(*rows.values(), strict=True)]
            assert ageing.accounts_overdue(day) == {account.pk for account, each in owing.items() if each.overdue(day)}
            short_ways += len(keeping_up([account.pk for account in owing], date(2026, month, 1), day))
            for account in sorted(owing, key=lambda account: account.number) if days == 0 else ():
                due = owing[account].overdue(day + timedelta(days=chance.choice((0, 30, 30))))
                if (amount := due - Decimal(chance.choice(("0", "0", "0.01", "20")))) > 0:
                    record_payment(account, amount, timezone.now())
    assert short_ways > 30
