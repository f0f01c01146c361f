"""What brings a line back from its spend limit, after a complaint or a payment. A minute from Germany costs 3.393."""

from decimal import Decimal

from fairuse.spend import reactivation
from tests.fixtures.money import account_of, now, state, unpaid, uphold
from tests.fixtures.operator import MB, call, data


def test_paying_what_is_asked_reactivates_after_rerating_lowered_the_spend(operator):
    line = operator.line(surcharged="data")
    operator.use(data("2026-12-10", 5000 * MB, visited="RS"), call("2026-12-21 08:00", 18 * 60, visited="DE"))
    uphold(operator, line, topic="surcharge", case=line.fair_use_cases.get())
    asked = reactivation.amount_to_pay(line, now())
    assert (state(line), asked) == ("suspended", Decimal("61.07"))
    operator.pay(asked - Decimal("0.01"), "2026-12-21")
    assert state(line) == "suspended"
    operator.pay("0.01", "2026-12-21")
    assert state(line) == "active"


def test_a_line_comes_back_when_all_the_spend_that_suspended_it_is_promised_back(operator):
    line = operator.line()
    operator.use(call("2026-12-21 08:00", 1800, visited="DE", record_id="a"))
    assert state(line) == "suspended"
    uphold(operator, line, "a")
    assert state(line) == "active"


def test_a_payment_that_names_an_older_invoice_goes_to_it_and_not_to_spend(operator):
    line = operator.line()
    operator.bill("2026-11")
    operator.use(call("2026-12-21 08:00", 1800, visited="DE"))
    operator.pay("25", "2026-12-21", operator.invoice("2026-11").number)
    assert (unpaid(account_of()), reactivation.amount_to_pay(line, now())) == (["0.00"], Decimal("101.79"))
