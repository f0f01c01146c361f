"""Fees, contracts and the bill run."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone
from pypdf import PdfReader

from billing.accounting.auditing import audit_month
from billing.invoicing import issuing, runs
from billing.invoicing.documents import dispatch_invoices, pdf_of
from billing.models import BillRun, Dispatch, Invoice
from catalogue import versions
from catalogue.in_force import find_price_list
from core import sql
from core.errors import PartlyDone, Refused
from subscribers.contracts import signing
from subscribers.lines import assignments
from subscribers.models import Account, Message
from subscribers.sales.orders import place_order
from tests.billing.suppliers import enter_supplier
from tests.fixtures.operator import ME, OTHER, THIRD, at, call, sms
from usage.models import Folio, Record

SEPTEMBER = date(2026, 9, 1)


@pytest.mark.parametrize(
    ("cells", "total"),
    [
        ({"tariff": "pricaj-m"}, "33.00"),
        ({"contract": "discount-24"}, "22.50"),
        ({"start_date": "2026-09-21"}, "8.33"),
        ({"end_date": "2026-09-10"}, "8.33"),
        ({"billed_from": "2026-09-16"}, "12.50"),
        ({"contract": "discount-12", "start_date": "2025-09-16"}, "24.38"),
    ],
)
def test_the_fee_is_the_sum_of_its_days(operator, cells, total):
    operator.line(**cells)
    assert operator.bill("2026-09") == {"A1": total}


def test_orders_are_charged_gross_and_usage_net(operator):
    operator.line()
    operator.order("sim-swap", "2026-09-05")
    operator.use(call("2026-09-01", 30_000), sms("2026-09-02", 3))
    operator.bill("2026-09")
    invoice = operator.invoice("2026-09")
    assert [str(each) for each in (invoice.net, invoice.vat, invoice.total)] == ["25.88", "4.40", "30.28"]


def test_the_items_add_up_although_each_would_round_down(operator):
    for msisdn in (ME, OTHER, THIRD):
        operator.line(msisdn, account="A1")
        operator.use(call("2026-09-01", 30_000, msisdn=msisdn), sms("2026-09-02", msisdn=msisdn))
    assert operator.bill("2026-09") == {"A1": "75.28"}
    assert [str(part.gross) for part in operator.invoice("2026-09").statement.lines] == ["25.10", "25.09", "25.09"]


def test_a_tariff_change_holds_from_the_next_month_and_keeps_the_contract(operator):
    operator.line(contract="discount-24")
    operator.order("tariff-change", "2026-09-15", "pricaj-l")
    assert [operator.bill(month)["A1"] for month in ("2026-09", "2026-10")] == ["22.50", "36.00"]


def test_a_requested_suspension_stops_the_fee_and_costs_its_own(operator):
    operator.line()
    operator.order("suspension", "2026-09-16 14:00", "2026-10-31")
    assert [operator.bill(month)["A1"] for month in ("2026-09", "2026-10", "2026-11")] == ["24.20", "0.00", "25.00"]


def test_what_is_back_dated_into_a_billed_month_goes_on_the_next_invoice(operator):
    line = operator.line()
    operator.bill("2026-09")
    operator.line(OTHER, start_date="2026-09-16")
    signing.end_line(line, date(2026, 9, 15), timezone.now())
    operator.settle()
    assert operator.bill("2026-09") == {"A1": "25.00"}
    assert operator.bill("2026-10") == {"A1": "-12.50", "A2": "37.50"}
    assert operator.bill("2026-11") == {"A2": "25.00"}


def test_the_old_owner_keeps_their_invoices_and_usage(operator):
    line = operator.line()
    assignments.transfer_line(line, Account.objects.create(number="B", name="B"), at("2026-09-10"))
    operator.bill("2026-09")
    operator.use(call("2026-09-30 23:00", 60, visited="DE"), call("2026-10-01", 120, visited="DE"))
    assert operator.bill("2026-10") == {"A1": "3.39", "B": "31.79"}


def test_ending_early_costs_the_lesser_of_remaining_fees_and_benefits(operator):
    line = operator.line(contract="device-24", start_date="2025-01-01", device="Phone", device_subsidy="300")
    assert signing.termination_fee(line, date(2025, 3, 31)).gross == 300
    signing.end_line(line, date(2026, 9, 30), at("2026-09-20"))
    assert operator.bill("2026-09") == {"A1": "100.00"}


def test_numbers_have_no_gaps_and_a_repeat_issues_nothing(operator, monkeypatch):
    monkeypatch.setattr(runs, "BATCH", 2)
    for msisdn in (THIRD, ME, OTHER):
        operator.line(msisdn)
    for month in ("2026-09", "2026-09", "2026-10"):
        operator.bill(month)
    issued = Invoice.objects.order_by("number").values_list("number", "account__number")
    assert list(issued) == [(f"R2026-000000{n + 1}", f"A{n % 3 + 1}") for n in range(6)]


def test_a_month_that_has_not_ended_is_refused_but_can_be_previewed(operator):
    operator.line()
    operator.use(call("2026-12-01", 60, visited="DE"))
    with pytest.raises(Refused, match="has not ended"):
        operator.bill("2026-12")
    preview = runs.preview_month(date(2026, 12, 1))
    assert (preview.invoices, preview.total) == (1, Decimal("28.39"))
    assert not (BillRun.objects.exists() or Folio.objects.exclude(billed_month=None).exists())


def test_a_faulty_account_holds_up_no_other_and_a_second_run_finishes_it(operator, monkeypatch):
    operator.line(ME)
    operator.line(OTHER)
    compose = issuing.compose
    with monkeypatch.context() as patch:
        patch.setattr(
            issuing, "compose", lambda each, *rest: compose(each, *rest) if each.buyer["number"] == "A2" else 1 // 0
        )
        with pytest.raises(PartlyDone, match="A1: ZeroDivisionError"):
            operator.bill("2026-09")
    assert Invoice.objects.get().account.number == "A2"
    assert operator.bill("2026-09") == {"A1": "25.00", "A2": "25.00"}


def test_the_scheduler_bills_only_after_a_first_run_and_from_its_day(operator):
    assert runs.month_due(at("2026-11-03")) is None
    operator.bill("2026-09")
    assert [runs.month_due(at(day)) for day in ("2026-11-02", "2026-11-03")] == [None, date(2026, 10, 1)]


def test_a_skipped_month_is_named_and_billed_by_the_scheduler(operator, clock, staff_client):
    operator.line()
    operator.use(call("2026-10-05", 60, visited="DE"))
    operator.bill("2026-09")
    assert runs.skipped_months(before=date(2026, 11, 1)) == [date(2026, 10, 1)]
    assert operator.bill("2026-11") == {"A1": "28.39"}
    for page in ("/", "/bill-runs/"):
        assert "on no invoice: 2026-10." in staff_client("billing operator").get(page).text
    clock("2027-01-10")
    billed = []
    while month := runs.month_due(timezone.now()):
        billed.append((f"{month:%Y-%m}", operator.bill(f"{month:%Y-%m}")["A1"]))
    assert billed == [("2026-10", "25.00"), ("2026-12", "25.00")]
    assert runs.skipped_months() == []


def test_billing_an_earlier_month_does_not_forget_a_later_months_difference(operator, clock):
    line = operator.line()
    operator.bill("2026-09")
    operator.bill("2026-11")
    signing.end_line(line, date(2026, 9, 15), timezone.now())
    operator.settle()
    clock("2027-01-10")
    assert operator.bill("2026-10") == {"A1": "-12.50"}
    assert operator.bill("2026-12") == {"A1": "-25.00"}


def test_an_account_whose_usage_awaits_rating_again_is_not_billed_at_its_old_cost(operator):
    line = operator.line()
    operator.line(OTHER)
    operator.use(call("2026-09-10", 600, visited="DE"))
    place_order(line, "min-sedmicna", at("2026-09-09"))
    run = runs.start_run(SEPTEMBER, timezone.now())
    assert issuing.bill_accounts(run, runs.batches(run)[0], timezone.now()) == 1
    assert [(each.account.number, each.fault) for each in run.waiting.all()] == [
        ("A1", "Its usage is being rated again.")
    ]
    operator.bill("2026-09")
    assert [item.gross for item in operator.invoice("2026-09").statement.lines[0].items if item.kind == "usage"] == [0]


def test_an_order_is_billed_to_whoever_owned_the_line_when_it_was_placed(operator):
    line = operator.line()
    operator.order("sim-swap", "2026-10-02")  # known before the transfer is
    assignments.transfer_line(line, Account.objects.create(number="B", name="B"), at("2026-09-10"))
    operator.order("sim-swap", "2026-09-30 23:30")
    assert operator.bill("2026-09") == {"A1": "30.00"}
    operator.order("sim-swap", "2026-09-29")
    operator.order("sim-swap", "2026-10-01 00:30")
    assert operator.bill("2026-10") == {"A1": "5.00", "B": "35.00"}


def test_an_invoice_has_the_vat_rate_of_its_months_last_day(operator):
    operator.line()
    in_force = versions.version_on(find_price_list("haloo"), SEPTEMBER).document
    draft = versions.create_draft(in_force.model_copy(update={"vat_percent": Decimal(21)}))
    versions.publish(draft, date(2026, 10, 31), timezone.now())
    operator.use(*(call(f"2026-{month}-10", 60, visited="DE") for month in ("09", "10")))
    operator.bill("2026-09"), operator.bill("2026-10")
    found = Invoice.objects.order_by("month").values_list("vat_percent", "total", "vat")
    assert [tuple(map(str, row)) for row in found] == [("17.00", "28.39", "4.13"), ("21.00", "28.51", "4.95")]


def test_the_pdf_is_in_bosnian_keeps_typed_text_and_goes_out_by_email(operator):
    enter_supplier()
    operator.line(name="Đulđa #import *x* <b>", email="a@example.com")
    operator.use(call("2026-11-10", 60, visited="DE"))
    operator.bill("2026-11")
    assert not dispatch_invoices()
    text = " ".join(PdfReader(io.BytesIO(pdf_of(operator.invoice("2026-11")))).pages[0].extract_text().split())
    for expected in ("Račun za novembar", "Đulđa #import *x* <b>", "28,39", "Pozivi u roamingu", "PDV 17", "BA39"):
        assert expected in text
    assert Message.objects.get(channel="email").attachment == "documents/R2026-0000001.pdf"
    assert not Dispatch.objects.exists()


def test_the_audit_finds_a_charge_that_was_tampered_with(operator, clock):
    operator.line()
    operator.use(call("2026-09-10", 60, visited="DE", record_id="a"))
    operator.bill("2026-09")
    clock("2026-12-22")
    operator.publish(lambda prices: prices["roaming"].update(outgoing=[]), "2026-01-01")
    assert audit_month(SEPTEMBER) == (1, [])
    sql.allow_erasure()
    Record.objects.update(net=1)
    assert [(each.subject.split()[0], each.field) for each in audit_month(SEPTEMBER)[1]] == [
        (ME, "net"),
        ("folio", "net"),
    ]


def test_a_run_counts_its_invoices_as_it_goes_and_keeps_the_figures_once_it_has_finished(operator):
    operator.line()
    operator.line(OTHER)
    operator.bill("2026-10")
    run = runs.start_run(date(2026, 11, 1), timezone.now())
    issuing.bill_accounts(run, runs.batches(run)[0][:1], timezone.now())
    assert runs.issued_by(run) == (1, 25)
    operator.bill("2026-11")
    assert list(BillRun.objects.values_list("invoices", "total")) == [(2, 50)] * 2
