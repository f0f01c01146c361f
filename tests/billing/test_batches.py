"""What a bill run takes of each account, where it has several accounts or several months in hand."""

from datetime import date
from decimal import Decimal

from billing.invoicing import holds, issuing, runs
from billing.models import BillingSettings, BillRun, Hold
from catalogue import versions
from catalogue.in_force import Catalogue
from subscribers.contracts.signing import end_line
from subscribers.lines.changes import terms_changed
from subscribers.models import Order
from tests.fixtures.money import account_of, now
from tests.fixtures.operator import OTHER, THIRD, at

OCTOBER, NOVEMBER = date(2026, 10, 1), date(2026, 11, 1)


def test_an_invoice_has_its_months_orders_tariff_and_allowances(operator):
    operator.line()
    operator.order("dnevna", "2026-11-30 23:59"), operator.order("sedmicna", "2026-12-01")
    operator.order("tariff-change", "2026-11-10", "pricaj-m")
    assert runs.bill_month(NOVEMBER, now()) == 1
    [part] = operator.invoice("2026-11").statement.lines
    assert [(item.kind, item.code) for item in part.items] == [("fee", "pricaj-s"), ("order", "dnevna")]
    assert (part.tariff, bool(part.allowances)) == ("Pričaj S", True)


def test_a_month_that_is_billed_after_a_later_one_leaves_that_ones_difference_to_come(operator, clock):
    operator.line()
    operator.bill("2026-09"), operator.bill("2026-11")
    operator.line(OTHER, account="A1", start_date="2026-09-01")
    assert operator.bill("2026-10") == {"A1": "75.00"}
    assert [item.kind for item in operator.invoice("2026-10").statement.lines[1].items] == ["fee", "fee-difference"]
    clock("2027-01-03")
    assert operator.bill("2026-12") == {"A1": "75.00"}


def test_accounts_of_one_batch_each_get_the_differences_from_their_own_first_month(operator):
    first, second = operator.line(), operator.line(OTHER)
    operator.bill("2026-09"), operator.bill("2026-10")
    end_line(first, date(2026, 8, 31), now())
    end_line(second, date(2026, 9, 30), now())
    assert operator.bill("2026-11") == {"A1": "-50.00", "A2": "-25.00"}
    [part] = operator.invoice("2026-11", "A2").statement.lines
    assert [(item.kind, item.month) for item in part.items] == [("fee-difference", OCTOBER)]


def test_one_line_that_awaits_rating_keeps_its_account_back_and_no_other(operator):
    operator.line(), operator.line(THIRD)
    terms_changed([operator.line(OTHER, account="A1").pk], at("2026-11-01"))
    run = runs.start_run(NOVEMBER, now())
    assert issuing.bill_accounts(run, runs.batches(run)[0], now()) == 1
    assert run.waiting.get().account == account_of()


def test_a_release_bills_its_own_account_and_leaves_its_later_hold(operator):
    operator.line(), operator.line(OTHER)
    operator.bill("2026-09")
    for account, month in (("A1", OCTOBER), ("A2", OCTOBER), ("A2", NOVEMBER)):
        holds.hold_account(account_of(account), month, "x", now())
    runs.start_run(OCTOBER, now())
    for number in ("A1", "A2"):
        assert runs.release(account_of(number), OCTOBER, now()) == operator.invoice("2026-10", number)
    assert list(Hold.objects.values_list("month", flat=True)) == [NOVEMBER]


def test_a_run_finishes_once_and_finishes_no_other(operator, clock):
    operator.line()
    operator.bill("2026-09")
    finished, _started = BillRun.objects.get(), runs.start_run(OCTOBER, now())
    clock("2026-12-22")
    assert runs.finish_run(finished, now())
    assert list(BillRun.objects.order_by("month").values_list("finished_at", flat=True)) == [finished.finished_at, None]


def test_the_earliest_skipped_month_is_due_first(operator):
    operator.line()
    operator.bill("2026-08"), operator.bill("2026-11")
    BillingSettings.objects.update_or_create(defaults={"run_day": 3})
    assert (runs.month_due(now()), runs.skipped_months()) == (date(2026, 9, 1), [date(2026, 9, 1), OCTOBER])


def test_a_preview_has_what_is_still_to_bill_and_takes_those_accounts_first(operator):
    operator.line(), operator.line(OTHER, "pricaj-m")
    run = runs.start_run(NOVEMBER, now())
    issuing.bill_accounts(run, [account_of().pk], now())
    whole, cut = (runs.preview_month(NOVEMBER, most_accounts=most) for most in (2, 1))
    assert (whole.total, whole.month.total, whole.only_accounts) == (33, 58, 0)
    assert (cut.total, cut.month.total, cut.only_accounts) == (33, 33, 1)


def test_an_invoice_has_the_vat_of_its_last_day_and_a_fee_of_nothing_still_makes_one(operator):
    line = operator.line()
    operator.publish(lambda prices: prices["pricaj-s"]["fee"].update(net="0", gross="0"), "2026-02-01")
    document = (
        Catalogue.load().require(line.price_list, NOVEMBER).document.model_copy(update={"vat_percent": Decimal(20)})
    )
    versions.publish(versions.create_draft(document), date(2026, 12, 1), now())
    assert (operator.bill("2026-11"), operator.invoice("2026-11").vat_percent) == ({"A1": "0.00"}, 17)


def test_an_order_that_a_balance_paid_is_on_no_invoice_and_a_plain_run_is_not_reviewed(operator):
    operator.line()
    operator.order("dnevna", "2026-11-10")
    Order.objects.update(from_balance=True)
    assert (operator.bill("2026-11"), BillRun.objects.get().reviewed) == ({"A1": "25.00"}, False)
