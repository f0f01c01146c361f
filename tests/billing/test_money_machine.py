"""Every operation on money, in any order."""

from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from billing.accounting import closing, reports
from billing.accounting.proving import audit_books
from billing.invoicing.reissuing import reissue
from billing.models import Adjustment, BalanceRefund, BilledFee, CreditedCharge, CreditNote, Giveaway, Invoice, Payment
from billing.receivables import (
    adjusting,
    ageing,
    approvals,
    credits,
    debts,
    manual_charges,
    payments,
    plans,
)
from billing.receivables.charges import Claim
from billing.receivables.credits import issue_credit_note
from billing.receivables.dunning import pursue_debts
from billing.receivables.fee_history import fee_histories, standing_notes
from core import audit
from core.errors import Refused
from core.periods import add_months
from subscribers.contracts.signing import end_line
from subscribers.models import Account
from subscribers.prepaid.balances import main_balance
from subscribers.sales.orders import place_order
from tests.billing.suppliers import enter_supplier
from tests.fixtures.money import account_of, correct, now, owes, sms_at, uphold
from tests.fixtures.operator import OTHER, at, call, sms
from usage.models import Record

AMOUNTS = st.sampled_from([Decimal("0.01"), Decimal("3.39"), Decimal(12), Decimal(25), Decimal(70), Decimal(150)])
PICK = st.integers(0, 30)
QUICK = {"suppress_health_check": list(HealthCheck), "phases": [Phase.generate]}


def pick(rows, place):
    rows = list(rows.order_by("pk"))
    if not rows:
        raise Refused("none", "There is nothing to choose from.")
    return rows[place % len(rows)]


def set_up(operator):
    """September and October are billed. Every charge comes to whole feninga with VAT."""
    lines = (
        operator.line(spend_guard="exempt"),
        operator.line(OTHER, "dopuna-start-4gb", price_list="mtel", start_date="2026-09-01"),
    )
    operator.order("top-up", "2026-09-01", "100", OTHER)
    for month in ("09", "10", "11"):
        operator.use(
            call(f"2026-{month}-01", 30_000),
            call(f"2026-{month}-10", 600, visited="DE", record_id=f"call{month}"),
            sms(f"2026-{month}-20", 500, record_id=f"texts{month}"),
            call(f"2026-{month}-10", 12_000, msisdn=OTHER, record_id=f"prepaid{month}"),
        )
    operator.bill("2026-09"), operator.bill("2026-10")
    return lines


def test_the_books_balance_and_nothing_is_returned_twice(operator, clock):
    line, prepaid = set_up(operator)
    enter_supplier()

    def step(**arguments):
        """A rule that may be refused, which changes nothing."""

        def as_rule(act):
            def run(self, **given):
                with suppress(Refused), transaction.atomic():
                    act(self, **given)
                operator.settle()

            run.__name__ = act.__name__
            return rule(**arguments)(run)

        return as_rule

    class Money(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.savepoint, self.month = transaction.savepoint(), date(2026, 11, 1)
            clock("2026-12-21 12:00")

        def teardown(self):
            transaction.savepoint_rollback(self.savepoint)

        @step()
        def bill(self):
            clock(max(f"{add_months(self.month, 1)} 12:00", "2026-12-21 13:00"))
            operator.bill(f"{self.month:%Y-%m}")
            self.month = add_months(self.month, 1)
            pursue_debts(now())

        @step(place=PICK, other=PICK, amount=st.none() | AMOUNTS)
        def uphold_records(self, place, other, amount):
            charged = Record.objects.filter(net__gt=0)
            first = pick(charged, place)
            named = {first.record_id, pick(charged.filter(line=first.line), other).record_id}
            uphold(operator, first.line, *named, amount=amount, account="A1" if first.line == line else "A2")

        @step(place=PICK, items=st.sets(st.integers(0, 3), max_size=2), amount=st.none() | AMOUNTS)
        def credit(self, place, items, amount):
            issue_credit_note(
                pick(Invoice.objects.current(), place), Claim(items=list(items), amount=amount), "x", now()
            )

        @step(place=PICK, approve=st.booleans())
        def decide(self, place, approve):
            with audit.acting_as("second"):
                if note := CreditNote.objects.filter(status="pending").first():
                    credits.approve_credit_note(note, now()) if approve else credits.decline_credit_note(
                        note, "x", now()
                    )
                else:
                    waiting = pick(Giveaway.objects.filter(status="waiting"), place)
                    approvals.approve(waiting, now()) if approve else approvals.decline(waiting, "x", now())

        @step(price=st.sampled_from(["0.01", "0.05", "0.12"]), approve=st.booleans())
        def correct_prices(self, price, approve):
            correct(operator, sms_at(price), date(2026, 9, 15), approve=approve)

        @step(day=st.sampled_from(["2026-08-31", "2026-09-25", "2026-11-15"]))
        def end(self, day):
            with audit.acting_as_user("agent"):
                end_line(line, date.fromisoformat(day), now())

        @step(
            month=st.sampled_from(["09", "10"]),
            product=st.sampled_from(
                [("min-sedmicna", ""), ("tariff-change", "pricaj-m"), ("suspension", "2026-11-20")]
            ),
        )
        def back_date(self, month, product):
            line.refresh_from_db()
            with audit.acting_as_user("agent"):
                place_order(line, product[0], at(f"2026-{month}-09"), product[1])

        @step(amount=AMOUNTS, method=st.sampled_from(["bank", "cash"]))
        def pay(self, amount, method):
            payments.record_payment(account_of(), amount, now(), method=method)

        @step(place=PICK, amount=AMOUNTS, how=st.sampled_from(["reverse", "split", "restore"]))
        def change_payment(self, place, amount, how):
            payment = pick(Payment.objects.all(), place)
            if how == "split":
                payments.split_payment(payment, [(account_of("A2"), amount)], "x", now())
            else:
                (payments.reverse_payment if how == "reverse" else payments.restore_payment)(payment, "x", now())

        @step(amount=AMOUNTS, act=st.sampled_from([adjusting.give_goodwill, adjusting.write_off, adjusting.recover]))
        def adjust(self, amount, act):
            act(account_of(), amount, "x", now())

        @step(number=st.sampled_from(["A1", "A2"]))
        def pay_out(self, number):
            adjusting.pay_out_credit(
                account_of(number), debts.standing_of(account_of(number)).credit, "bank", "x", now()
            )

        @step(place=PICK)
        def undo(self, place):
            adjusting.undo(pick(Adjustment.objects.all(), place), "x", now())

        @step(amount=AMOUNTS)
        def charge(self, amount):
            manual_charges.charge_manually(account_of(), line, amount, "x", now())

        @step(count=st.integers(1, 4))
        def plan(self, count):
            plans.agree_plan(account_of(), count, now().date() + timedelta(days=1), "x", now())

        @step(place=PICK)
        def reissue_invoice(self, place):
            reissue(pick(Invoice.objects.current(), place), "x", now(), address=f"Ulica {Invoice.objects.count()}")

        @step(back=st.integers(1, 3))
        def close(self, back):
            closing.close_month(add_months(self.month, -back), now())

        @invariant()
        def the_books_agree(self):
            assert audit_books() == []
            for account in Account.objects.all():
                standing = debts.standing_of(account)
                assert standing.balance == debts.balance_of(account)
                assert min(standing.credit, standing.written_off, *(part.unpaid for part in standing.parts)) >= 0

        @invariant()
        def aged_debt_adds_up(self):
            day = now().date() + timedelta(days=20)
            owing = {account: each for account, each in debts.each_standing(Account.objects.all()) if each.balance > 0}
            rows = {account: ageing.by_age(each.parts, day) for account, each in owing.items()}
            assert dict(reports.aged_debt(day)) == rows
            assert ageing.total_by_age(day) == [sum(row[column] for row in rows.values()) for column in range(5)]
            assert ageing.accounts_overdue(day) == {account.pk for account, each in owing.items() if each.overdue(day)}

        @invariant()
        def nothing_is_returned_twice(self):
            given = Counter()
            for charge in CreditedCharge.objects.filter(note__in=standing_notes()):
                for _source, record_id, micros in charge.records:
                    given[record_id] += micros
            for refund in BalanceRefund.objects.all():
                given[refund.record_id] += refund.micros
            assert all(given[record.record_id] <= record.net for record in Record.objects.all())
            assert main_balance(prepaid) <= 100
            history = fee_histories([account_of().pk])[account_of().pk]
            billed = BilledFee.objects.values_list("line", "month").annotate(Sum("gross"))
            assert all(gross >= history.forgone[pk, month] for pk, month, gross in billed)
            assert min(history.invoice_left.values()) >= 0

    run_state_machine_as_test(Money, settings=settings(max_examples=8, stateful_step_count=18, **QUICK))


def test_the_order_of_independent_steps_does_not_matter(operator, clock):
    line, _prepaid = set_up(operator)
    september = {"topic": "invoice", "invoice": operator.invoice("2026-09")}
    steps = [
        lambda: uphold(operator, line, "call09"),
        lambda: uphold(operator, line, "call09", "call11"),
        lambda: uphold(operator, line, "texts10", amount="11.70"),
        lambda: uphold(operator, line, items=[0], **september),
        lambda: correct(operator, sms_at("0.05"), date(2026, 9, 15)),
        lambda: end_line(line, date(2026, 11, 30), now()),
        lambda: operator.order("suspension", "2026-09-25", "2026-10-03"),
        lambda: operator.pay("40", "2026-12-01"),
        lambda: operator.bill("2026-11"),
    ]

    @settings(max_examples=5, **QUICK)
    @given(st.permutations(steps))
    def in_any_order(ordered):
        with transaction.atomic():
            clock("2026-12-21 12:00")
            line.refresh_from_db()
            for each in ordered:
                each()
                operator.settle()
            clock("2027-01-03")
            operator.bill("2026-12")
            # Fees of 0, 22.58 and 25, a suspension, October's call, three months' texts less 11.70, and 40 paid.
            assert (
                Decimal(owes())
                == Decimal("47.58") + Decimal("11.70") + Decimal("33.93") + 3 * Decimal("29.25") - Decimal("11.70") - 40
            )
            transaction.set_rollback(True)

    in_any_order()
