"""The dates and figures of the journal and its reports, and what the audit finds when a stored figure is wrong."""

from datetime import date
from decimal import Decimal

import pytest

from billing.accounting import reports
from billing.accounting.auditing import audit_month
from billing.accounting.catching_up import book_everything
from billing.accounting.closing import close_month
from billing.accounting.proving import audit_books
from billing.invoicing.reissuing import reissue
from billing.models import CollectionSettings, Invoice, JournalEntry
from billing.receivables import dealers, payments
from billing.receivables.charges import Claim
from billing.receivables.credits import approve_credit_note, issue_credit_note
from core import audit, sql
from subscribers.prepaid import adjustments
from subscribers.sales.porting import list_ported_out
from tests.billing.suppliers import enter_supplier
from tests.fixtures.money import PREPAID, books, now
from tests.fixtures.operator import OTHER, at, call

OCTOBER, NOVEMBER = date(2026, 10, 1), date(2026, 11, 1)


def tamper(statement):
    sql.allow_erasure()
    sql.execute(statement)


def findings(month):
    return [(each.field, str(each.stored), str(each.expected)) for each in audit_month(month)[1]]


def test_a_note_is_booked_when_it_is_issued_under_the_name_of_whoever_asked(operator, account, clock):
    CollectionSettings.objects.update_or_create(defaults={"approval_above": 1})
    with audit.acting_as("agent"):
        note = issue_credit_note(operator.invoice("2026-09"), Claim(amount=Decimal("11.70")), "x", now())
    book_everything()
    assert (audit_books(), JournalEntry.objects.filter(kind="credit-note").count()) == ([], 0)
    clock("2026-12-02")
    with audit.acting_as("second"):
        approve_credit_note(note, now())
    entry = JournalEntry.objects.get(kind="credit-note")
    assert (entry.date, entry.document, entry.actor) == (date(2026, 12, 2), note.number, "agent")
    assert (reports.by_month()[-1].revenue, reports.by_month()[-1].vat_due) == (-10, Decimal("-1.70"))


def test_a_reissued_invoice_is_booked_on_its_own_day(operator, account):
    enter_supplier()
    replacement = reissue(operator.invoice("2026-09"), "x", now(), name="Drugo ime")
    assert replacement.journal_entries.get().date == date(2026, 11, 15)


def test_a_payment_for_a_closed_month_is_booked_on_the_first_open_day(operator, account):
    close_month(OCTOBER, now())
    operator.pay("5", "2026-10-10")
    assert JournalEntry.objects.get(kind="payment").date == NOVEMBER


def test_the_trial_balance_carries_debits_and_credits_from_month_to_month(operator, account):
    operator.pay("10", "2026-09-30"), operator.pay("7", "2026-10-10"), operator.pay("1", "2026-11-10")
    [owed] = [each for each in reports.trial_balance(OCTOBER) if each.role == "receivables"]
    assert (owed.opening, owed.debit, owed.credit, owed.closing) == (15, Decimal("28.39"), 7, Decimal("36.39"))
    assert reports.trial_balance(date(2026, 8, 1)) == []


def test_aged_debt_and_takings_leave_out_other_accounts_and_days(operator, account, clock):
    operator.line(OTHER)
    payments.record_payment(account, Decimal(3), now(), method="cash")
    clock("2026-11-16")
    payments.record_payment(account, Decimal(4), now(), method="card")
    assert [(each.method, each.line.amount) for each in reports.takings(date(2026, 11, 16))] == [("card", 4)]
    assert [each.number for each, _ages in reports.aged_debt(date(2026, 11, 16))] == ["A1"]


def test_a_dealer_owes_the_payment_that_it_took_and_its_statement_has_its_own_payments(operator, account):
    payments.record_payment(account, Decimal(3), now(), method="cash", dealer=1)
    paid = dealers.record_dealer_payment(1, Decimal(2), now())
    assert [(each.label, each.balance, each.payment) for each in dealers.statement(1)] == [
        ("Payment", 3, None),
        ("Dealer's payment", 1, paid),
    ]


def test_prepaid_entries_name_their_orders_and_a_correction_is_goodwill(operator):
    line = operator.line(**PREPAID)
    operator.order("top-up", "2026-11-02", "50")
    adjustments.correct_balance(line, Decimal(4), now(), "x")
    top_up, correction = JournalEntry.objects.order_by("pk").values_list("document", flat=True)
    assert (top_up, correction) == (line.orders.get().order_id, f"S{line.balance_entries.latest('pk').pk}")
    assert books() == {"cash": "50.00", "goodwill": "4.00", "prepaid": "-54.00"}


def test_a_days_prepaid_use_has_that_days_usage_alone_and_bonus_money_is_proved_too(operator):
    line = operator.line(**PREPAID)
    operator.order("top-up", "2026-11-10", "50")
    adjustments.grant_bonus(line, Decimal(100), at("2026-11-01"), at("2027-01-01"), "x")
    operator.use(call("2026-11-01", 6000), *(call(f"2026-11-{day:02}", 60 * day) for day in (9, 10, 11)))
    assert [amount for *_line, amount in reports.prepaid_use(date(2026, 11, 10))] == [Decimal("-2.106")]
    assert books()["bonus"] == "-93.68"


def test_the_audit_finds_an_invoice_that_differs_from_its_items_or_its_usage(operator, account):
    tamper("UPDATE usage_folio SET net = net + 1000000")
    assert ("net usage", "2.900000", "3.900000") in findings(OCTOBER)
    sql.execute("SET CONSTRAINTS ALL IMMEDIATE; ALTER TABLE billing_invoice DISABLE TRIGGER USER")
    Invoice.objects.filter(month="2026-09-01").update(total=26, net=Decimal("22.37"))
    assert ("total", "26.00", "25.00") in findings(date(2026, 9, 1))


@pytest.mark.parametrize(("ported", "is_excused"), [("2026-10-01", True), ("2026-11-01", False)])
def test_only_a_change_that_reaches_the_month_excuses_a_charge_that_differs(operator, ported, is_excused):
    operator.line()
    operator.use(call("2026-10-10", 60, to="387644999999", visited="DE"))
    operator.bill("2026-10"), operator.bill("2026-11")
    list_ported_out("387644999999", at(ported))
    operator.settle()
    tamper("UPDATE usage_record SET billed = 61")
    assert findings(OCTOBER) == ([] if is_excused else [("billed", "61", "60")])


def test_a_change_from_before_the_invoice_excuses_nothing_on_it(operator):
    operator.line()
    operator.bill("2026-10")
    list_ported_out("387644999999", at("2026-10-01"))
    operator.use(call("2026-11-10", 60, to="387644999999", visited="DE"))
    operator.bill("2026-11")
    tamper("UPDATE usage_record SET surcharge = 10000")
    assert findings(NOVEMBER) == [("surcharge", "0.010000", "0.000000")]
