"""The journal: what each document books, and what keeps it whole."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from billing.accounting import closing, reports, sums
from billing.accounting.catching_up import book_everything
from billing.accounting.journal import Booking, Posting, book
from billing.accounting.proving import audit_books
from billing.models import AccountSum, JournalEntry, JournalLine, LedgerCodes, MonthSum, Payment
from billing.receivables import adjusting, ageing, dealers, payments, prepaid_money
from billing.receivables.charges import Claim
from billing.receivables.credits import issue_credit_note
from core import sql
from core.errors import Refused
from core.exports import exports
from subscribers.prepaid import adjustments
from subscribers.prepaid.balances import main_balance
from subscribers.sales.orders import place_order
from tests.fixtures.migrating import before_migration
from tests.fixtures.money import PREPAID, account_of, books, now, owes, uphold
from tests.fixtures.operator import OTHER, at, call

NOVEMBER = date(2026, 11, 1)


def test_each_document_is_booked_with_it(operator):
    operator.line(opening_balance="10")
    operator.bill("2026-11")
    issue_credit_note(operator.invoice("2026-11"), Claim(amount=Decimal("11.70")), "x", now())
    operator.pay("20", "2026-12-10")
    operator.pay("7", "2026-12-10", "nobody")
    payments.record_payment(account_of(), Decimal(2), now(), method="cash")
    assert books("2026-11") == {"receivables": "25.00", "revenue": "-21.37", "vat": "-3.63"}
    assert books() == {
        "opening": "-10.00",
        "receivables": "1.30",
        "revenue": "-11.37",
        "vat": "-1.93",
        "bank": "27.00",
        "cash": "2.00",
        "unmatched": "-7.00",
    }


def test_matching_moving_and_splitting_leave_the_bank_alone_and_reversing_does_not(operator):
    operator.line(), operator.line(OTHER)
    operator.pay("30", "2026-12-10", "nobody")
    payments.match_payment(payment := Payment.objects.get(), account_of())
    payments.split_payment(payment, [(account_of("A2"), Decimal(12))], "for two", now())
    assert (owes(), owes("A2"), JournalLine.objects.filter(role="bank").count()) == ("-18.00", "-12.00", 1)
    whole = payments.restore_payment(payment, "it was for one", now())
    assert (owes(), owes("A2"), JournalLine.objects.filter(role="bank").count()) == ("-30.00", "0.00", 1)
    payments.reverse_payment(whole, "bounced", now())
    assert books() == {}
    payments.restore_payment(whole, "it did not bounce", now())
    assert books() == {"bank": "30.00", "receivables": "-30.00"}
    for again in (payment, whole):
        with pytest.raises(Refused):
            payments.restore_payment(again, "again", now())


@pytest.mark.parametrize("shares", [[], [Decimal("30.01")], [Decimal(20), Decimal(11)], [Decimal(0)]], ids=str)
def test_a_payment_is_not_split_into_more_than_it_is(operator, shares):
    operator.line()
    operator.pay("30", "2026-12-10")
    with pytest.raises(Refused):
        payments.split_payment(Payment.objects.get(), [(account_of(), each) for each in shares], "x", now())


def test_prepaid_money_becomes_revenue_as_it_is_used_and_bonus_money_never(operator):
    line = operator.line(**PREPAID)
    operator.order("top-up", "2026-11-01", "50")
    adjustments.grant_bonus(line, Decimal(5), at("2026-11-15"), at("2026-12-01"), "x")
    operator.use(call("2026-11-01", 6000), call("2026-11-10", 6000), call("2026-11-20", 600))
    assert books() == {
        "cash": "50.00",
        "prepaid": "-28.94",
        "revenue": "-18.00",
        "vat": "-3.06",
        "bonus": "-2.89",
        "promotions": "2.89",
    }
    adjustments.expire_bonuses(now())
    assert "bonus" not in books()
    assert [(m.prepaid_net, m.revenue, m.vat_due) for m in reports.by_month()] == [(18, 18, Decimal("3.06"))]


def test_rounding_prepaid_use_day_by_day_loses_nothing(operator):
    line = operator.line(**PREPAID)
    operator.use(call("2026-11-01", 6000))
    for day in range(2, 9):
        operator.use(call(f"2026-11-0{day}", 60))  # 0.2106
        books()
    assert (main_balance(line), books()["prepaid"]) == (Decimal("-1.4742"), "1.47")


def test_a_dealer_owes_its_top_ups_and_the_cash_that_it_took(operator):
    line = operator.line(**PREPAID)
    place_order(line, "top-up", now(), "50", dealer=7)
    place_order(line, "top-up", now(), "5", dealer=7)
    payments.record_payment(account_of(), Decimal(10), now(), method="cash", dealer=7)
    paid = dealers.record_dealer_payment(7, Decimal(40), now())
    adjustments.undo_entry(line.balance_entries.get(amount=5), now(), "typed twice")
    assert (dealers.owed(7), dealers.owed(8), books()["dealers"], main_balance(line)) == (20, 0, "20.00", 50)
    dealers.reverse_dealer_payment(paid, "bounced", now())
    assert [str(row.balance) for row in dealers.statement(7)] == ["50.00", "55.00", "65.00", "25.00", "20.00", "60.00"]
    for again in (
        lambda: dealers.reverse_dealer_payment(paid, "x", now()),
        lambda: adjustments.undo_entry(line.balance_entries.get(amount=5), now(), "x"),
    ):
        with pytest.raises(Refused):
            again()


def test_a_prepaid_balance_follows_a_change_to_postpaid(operator):
    line = operator.line(**PREPAID | {"start_date": "2026-10-01"})
    operator.order("top-up", "2026-10-01", "50")
    operator.order("tariff-change", "2026-10-20", "pretplata-start")
    assert operator.bill("2026-11") == {"A1": "30.00"}
    assert (main_balance(line), owes(), "prepaid" in books()) == (0, "-20.00", False)
    operator.use(call("2026-10-02", 6000), call("2026-10-03", 600))  # late, and paid from the balance
    prepaid_money.move_balances(now())
    assert (main_balance(line), owes()) == (0, "-17.89")


def test_what_comes_after_a_month_is_closed_goes_into_the_open_one(operator):
    operator.line()
    operator.pay("5", "2026-11-10")
    closing.close_month(NOVEMBER, now())
    operator.pay("7", "2026-10-11")
    operator.bill("2026-11")
    assert (books("2026-11"), books("2026-12")["revenue"]) == ({"bank": "5.00", "receivables": "-5.00"}, "-21.37")
    closing.reopen_month(NOVEMBER, "a late statement")
    operator.pay("1", "2026-11-12")
    assert books("2026-11")["bank"] == "6.00"


def test_only_an_ended_open_month_closes_and_only_the_last_reopens(operator):
    closing.close_month(date(2026, 10, 1), now())
    closing.close_month(NOVEMBER, now())
    for refused in (
        lambda: closing.close_month(date(2026, 12, 1), now()),
        lambda: closing.close_month(date(2026, 9, 1), now()),
        lambda: closing.reopen_month(date(2026, 10, 1), "x"),
    ):
        with pytest.raises(Refused):
            refused()


def test_the_database_refuses_an_unbalanced_entry_a_change_and_a_closed_month(operator):
    operator.line()
    operator.bill("2026-11")
    closing.close_month(NOVEMBER, now())
    entry = JournalEntry.objects.get()
    for change in (
        lambda: book([Booking("adjustment", None, date(2026, 12, 1), "x", None, [Posting("bank", Decimal(1))])]),
        lambda: JournalLine.objects.update(amount=0),
        lambda: sql.execute("DELETE FROM billing_journalline"),
        lambda: JournalEntry.objects.update(date=date(2026, 12, 1)),
        lambda: JournalLine.objects.bulk_create(
            JournalLine(entry=entry, date=entry.date, role="bank", amount=each) for each in (1, -1)
        ),
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            change()


def test_init_books_what_is_already_stored_and_the_audit_misses_it_until_then(operator):
    line = operator.line(opening_balance="-3")
    prepaid = operator.line(OTHER, **PREPAID)
    operator.order("top-up", "2026-11-01", "50", OTHER)
    operator.use(call("2026-11-01", 6600, msisdn=OTHER), call("2026-11-10", 60, visited="DE", record_id="a"))
    adjustments.correct_balance(prepaid, Decimal(2), now(), "x")
    operator.bill("2026-11")
    uphold(operator, line, "a")
    for reference in ("A1", "A1", "nobody"):
        operator.pay("4", "2026-12-10", reference)
    payments.reverse_payment(Payment.objects.earliest("pk"), "bounced", now())
    before = books()
    sql.allow_erasure()
    for table in ("journalline", "journalentry", "monthsum", "accountsum", "prepaidprogress"):
        sql.execute(f"DELETE FROM billing_{table}")
    assert {each.field for each in audit_books()} == {"journal entries", "receivables", "unmatched", "prepaid", "vat"}
    for _again in range(2):
        book_everything()
    assert books() == before


def test_merging_the_running_sums_changes_no_report(operator):
    operator.line(), operator.line(OTHER, account="A2")
    operator.bill("2026-11")
    for amount, reference in (("10", "A1"), ("15", "A1"), ("4", "A2"), ("5", "A2")):
        operator.pay(amount, "2026-12-10", reference)

    def figures():
        return reports.by_month(), reports.trial_balance(date(2026, 12, 1)), list(ageing.debtors())

    before = figures()
    sums.merge()
    assert figures() == before
    months, balances, debtors = before
    assert [(each.invoices, each.net + each.vat, each.received) for each in months] == [(2, 50, 0), (0, 0, 34)]
    assert ("receivables", 50, 0, 34) in balances
    assert debtors == [(account_of("A2").pk, 16)]
    assert sorted(AccountSum.objects.values_list("account__number", "amount")) == [("A1", 0), ("A2", 16)]
    assert MonthSum.objects.filter(role="bank").count() == 1
    assert audit_books() == []


def test_an_upgrade_adds_up_each_account_and_goes_on_adding(operator):
    operator.line(opening_balance="7"), operator.line(OTHER, account="A2")
    operator.bill("2026-11")
    with before_migration("billing", "0014_one_sum_an_account"):
        operator.pay("10", "2026-12-10", "A1")
        assert sql.fetch("SELECT count(*) FROM billing_accountsum") == [(3,)]
    operator.pay("5", "2026-12-10", "A2")
    assert sorted(AccountSum.objects.values_list("account__number", "amount")) == [("A1", 22), ("A2", 20)]


def test_the_audit_finds_a_running_sum_that_is_wrong(operator):
    operator.line()
    operator.bill("2026-11")
    AccountSum.objects.update(amount=24)
    MonthSum.objects.filter(role="receivables").delete()
    assert audit_books() == [
        ("month 2026-11, receivables", "running sum", 0, 25),
        ("account A1", "running sum", 24, 25),
    ]


def test_the_export_has_the_operators_codes_and_balances(operator):
    operator.line()
    operator.bill("2026-11")
    operator.pay("5", "2026-12-10")
    LedgerCodes.objects.create(receivables="2111")
    rows = [[str(cell) for cell in row[1:8]] for row in exports()["journal"].rows(NOVEMBER)]
    assert rows == [
        ["2026-11-30", "R2026-0000001", "receivables", "2111", "A1", "25.00", "0.00"],
        ["2026-11-30", "R2026-0000001", "revenue", "6120", "A1", "0.00", "21.37"],
        ["2026-11-30", "R2026-0000001", "vat", "4700", "A1", "0.00", "3.63"],
    ]


def test_the_trial_balance_leads_from_a_figure_to_its_document_and_closes_the_month(operator, staff_client):
    operator.line()
    operator.bill("2026-11")
    operator.pay("5", "2026-12-10")
    assert reports.trial_balance(date(2026, 12, 1))[1] == ("receivables", 25, 0, 5)
    client, address = staff_client("billing operator"), "/journal/?month=2026-11"
    assert "/journal/revenue/?month=2026-11&amp;side=credit" in client.get(address).text
    lines = client.get("/journal/revenue/?month=2026-11&side=credit").text
    assert operator.invoice("2026-11").get_absolute_url() in lines
    assert "21.37" in client.get(JournalEntry.objects.earliest("pk").get_absolute_url()).text
    assert "books closed" in client.post(address, {"close": ""}, follow=True).text
    assert "R2026-0000001" in client.get(f"{address}&format=csv").content.decode()
    assert [client.get(each).status_code for each in ("/journal/?month=x", "/journal/nothing/")] == [404, 404]
    assert staff_client("care agent").get(address).status_code == 403


def test_a_roles_lines_are_of_one_month_and_bring_the_earlier_ones_forward(operator, staff_client):
    operator.line()
    operator.bill("2026-09")
    operator.pay("5", "2026-12-10")
    client = staff_client("billing operator")

    def table(query):
        found = client.get(f"/journal/receivables/?{query}").context["table"]
        return [str(row[-1]).replace("\N{MINUS SIGN}", "-") for row in (*found.rows, found.total)]

    assert table("month=2026-12") == ["-5.00", "25.00", "20.00"]
    assert table("month=2026-12&side=opening") == table("month=2026-09") == ["25.00", "25.00"]
    assert (table("month=2026-12&side=credit"), table("month=2026-12&side=debit")) == (["-5.00"] * 2, ["0.00"])
    assert '"/journal/receivables/?month=2026-09"' in client.get("/journal/receivables/?month=2026-12").text


def test_a_reversal_and_a_payout_are_booked_when_and_where_the_money_left(operator):
    operator.line()
    operator.pay("30", "2026-11-10"), operator.pay("8", "2026-11-11")
    payments.reverse_payment(Payment.objects.get(amount=8), "bounced", now())
    adjusting.pay_out_credit(account_of(), Decimal(5), "bank", "x", now())
    adjusting.pay_out_credit(account_of(), Decimal(2), "cash", "x", now())
    assert books("2026-11") == {"bank": "38.00", "receivables": "-38.00"}
    assert books("2026-12") == {"bank": "-13.00", "cash": "-2.00", "receivables": "15.00"}
