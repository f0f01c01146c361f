"""The review before numbers are taken: bounds, holds, and signs of missing usage."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.utils import timezone

from billing import tasks
from billing.invoicing import holds, runs
from billing.invoicing.silences import doubts_about_usage, unusual_silences
from billing.models import BillingSettings, BillRun, Invoice
from billing.models.review import Hold
from core.errors import PartlyDone, Refused
from intake.withdrawal import withdraw_import
from subscribers.contracts import signing
from subscribers.models import Account
from subscribers.sales.orders import place_order
from tests.billing.suppliers import enter_supplier
from tests.fixtures.operator import OTHER, THIRD, at, call
from tests.fixtures.processes import wait_until

SEPTEMBER, OCTOBER = date(2026, 9, 1), date(2026, 10, 1)
ABSURD = call("2026-09-10 12:00", 864_000, to="870772000000")


def reviewed(month):
    """The accounts that are left."""
    try:
        runs.bill_month(month, timezone.now(), review=True)
    except PartlyDone:
        return sorted(BillRun.objects.get(month=month).waiting.values_list("account__number", flat=True))
    return []


def issued():
    return [(each.number[-2:], each.account.number, str(each.total)) for each in Invoice.objects.order_by("number")]


def account(number="A1"):
    return Account.objects.get(number=number)


@pytest.fixture
def three(operator):
    operator.line(), operator.line(OTHER), operator.line(THIRD)
    return operator


def test_an_absurd_invoice_is_held_the_rest_go_out_and_it_takes_the_next_number_when_released(three):
    three.use(ABSURD)
    with pytest.raises(PartlyDone, match="A1: One line comes to 168,505"):
        call_command("bill", "2026-09", "--review")
    with pytest.raises(PartlyDone):  # forgetting the flag releases nothing
        call_command("bill", "2026-09")
    assert issued() == [("01", "A2", "25.00"), ("02", "A3", "25.00")]
    call_command("bill", "2026-09", "--release", "A1")
    assert issued()[2] == ("03", "A1", "168505.00")
    assert BillRun.objects.get().finished_at
    assert not Hold.objects.exists()


def test_without_review_nothing_is_held_by_a_bound(three):
    three.use(ABSURD)
    assert three.bill("2026-09")["A1"] == "168505.00"


@pytest.mark.parametrize(
    ("minutes", "bounds", "left"),
    [
        (58, {}, []),
        (59, {}, ["A1"]),  # 200.19 more than before
        (59, {"hold_rise_times": 10}, []),
        (59, {"hold_rise_times": None}, []),
        (10, {"hold_line_above": Decimal("58.93")}, []),
        (10, {"hold_line_above": Decimal("58.92")}, ["A1"]),
    ],
)
def test_the_bounds_are_settings(operator, minutes, bounds, left):
    enter_supplier(**bounds)
    operator.line()
    operator.bill("2026-09")
    operator.use(call("2026-10-10", 60 * minutes, visited="DE"))
    assert reviewed(OCTOBER) == left


def test_a_large_refund_is_held_and_a_dear_device_is_not(operator):
    line, buyer = operator.line(), operator.line(OTHER)
    for month in range(4, 10):
        operator.bill(f"2026-{month:02}")
    signing.end_line(line, date(2026, 4, 30), timezone.now())
    place_order(buyer, "device", at("2026-10-05"), "2400", instalments=24)
    assert reviewed(OCTOBER) == ["A1"]
    assert str(Hold.objects.get()) == "It is 125.00\xa0KM in the customer's favour."


def test_a_held_invoice_goes_out_by_itself_once_its_cause_is_mended(operator):
    line = operator.line()
    operator.use(ABSURD)
    assert reviewed(SEPTEMBER) == ["A1"]
    signing.end_line(line, date(2026, 9, 6), timezone.now())
    assert (reviewed(SEPTEMBER), issued()) == ([], [("01", "A1", "5.00")])


def test_a_persons_hold_stops_any_run_and_the_months_after(three):
    call_command("bill", "2026-09", "--hold", "A1", "--reason", "A dispute")
    three.use(call("2026-09-10", 60, visited="DE"))
    for month, reason in (("2026-09", "A dispute"), ("2026-10", "Its invoice for 2026-09 is held")):
        with pytest.raises(PartlyDone, match=reason):
            three.bill(month)
    with pytest.raises(Refused, match="2026-09 first"):
        runs.release(account(), OCTOBER, timezone.now())
    runs.release(account(), SEPTEMBER, timezone.now())
    assert issued()[4:] == [("05", "A1", "28.39"), ("06", "A1", "25.00")]
    for again in (runs.release, lambda *args: holds.hold_account(*args[:2], "Late", args[2])):
        with pytest.raises(Refused, match="nothing left to bill"):
            again(account(), SEPTEMBER, timezone.now())


def test_a_hold_on_an_account_with_nothing_to_bill_can_be_released(operator):
    operator.line(start_date="2026-10-01")
    holds.hold_account(account(), SEPTEMBER, "The wrong month", timezone.now())
    assert reviewed(SEPTEMBER) == ["A1"]
    assert runs.release(account(), SEPTEMBER, timezone.now()) is None
    assert (operator.bill("2026-10"), BillRun.objects.filter(finished_at=None).count()) == ({"A1": "25.00"}, 0)


def test_a_release_is_for_the_total_that_was_seen(three):
    three.use(ABSURD, ABSURD | {"msisdn": OTHER})
    with pytest.raises(Refused, match="has changed"):
        runs.release(account(), SEPTEMBER, timezone.now(), Decimal(25))
    for number in ("A1", "A2"):
        assert runs.release(account(number), SEPTEMBER, timezone.now(), Decimal("168505.00")) is None
    three.use(ABSURD | {"started_at": "2026-09-25"})
    assert reviewed(SEPTEMBER) == ["A1"]


def test_the_month_is_set_beside_the_one_before_also_when_partly_issued(three):
    three.bill("2026-09")
    three.order("tariff-change", "2026-09-15", "pricaj-l")
    three.use(call("2026-10-10", 6000, visited="DE", msisdn=OTHER))
    signing.end_line(three.line(THIRD), date(2026, 9, 15), timezone.now())
    before = runs.preview_month(OCTOBER)
    assert [(each.number, str(each.change)) for each in before.most_changed] == [
        ("A2", "339.30"),
        ("A3", "-37.50"),
        ("A1", "15.00"),
    ]
    assert [each.number for each in (*before.most_negative, *before.beyond_bounds)] == ["A3", "A2"]
    assert before.month.by_charge == {"Monthly fees": Decimal("52.50"), "Roaming calls": Decimal("339.30")}
    assert list(before.month_before.lines_by_tariff.values()) == [3]
    assert sum(before.month.by_tariff.values()) == before.total == Decimal("391.80")
    call_command("bill", "2026-10", "--preview", stderr=(said := io.StringIO()))
    assert "Roaming calls: 0 → 339.30" in said.getvalue()
    assert "would hold:\n  A2: 364.30 KM. It is far above" in said.getvalue()
    assert not Hold.objects.exists()
    assert reviewed(OCTOBER) == ["A2"]
    after = runs.preview_month(OCTOBER)
    assert (after.dearest, after.most_negative) == (before.dearest, before.most_negative)
    assert (after.month, after.month_before, after.invoices) == (before.month, before.month_before, 1)


def test_days_without_usage_silent_sources_and_held_records_are_named(operator):
    operator.line()
    days = [f"2026-09-{day}" for day in (28, 29, 30)] + [f"2026-10-{day:02}" for day in range(1, 32)]
    operator.use(*(call(f"{day} 23:30", 1) for day in days if day not in ("2026-10-07", "2026-10-08")), source="msc")
    operator.use(
        *(call(f"{day} 10:00", 1) for day in days[:23] if day not in ("2026-10-07", "2026-10-08")), source="ggsn"
    )
    operator.use(call("2026-10-02", 1, msisdn=OTHER), source="msc")
    assert [each.text.replace("\xa0", " ") for each in doubts_about_usage(OCTOBER, date(2026, 11, 3))] == [
        "There is no usage at all for: 7 Oct 2026 – 8 Oct 2026",
        "The source “ggsn” was silent for longer than usual: 21 Oct 2026 – 31 Oct 2026",
        "Held records, which no invoice takes until their cause is mended: 1",
    ]


def test_a_day_has_usage_by_any_standing_record_in_local_time(operator):
    def days_without_usage():
        return doubts_about_usage(OCTOBER, date(2026, 10, 6))[0].text.replace("\xa0", " ").partition(": ")[2]

    operator.line()
    operator.use(call("2026-10-01 00:00", 1), call("2026-10-03 23:59", 1, msisdn=OTHER))
    wrong = operator.use(call("2026-10-01 12:00", 1), call("2026-10-02 00:00", 1))
    operator.use(call("2026-10-05 12:00", 1) | {"quantity": "many"}, rejected=1)
    assert days_without_usage() == "4 Oct 2026 – 5 Oct 2026"
    withdraw_import(wrong, "another operator's", timezone.now())
    assert days_without_usage() == "2 Oct 2026, 4 Oct 2026 – 5 Oct 2026"


def test_a_weekly_source_is_silent_only_after_missing_weeks():
    weekly = [date(2026, 9, day) for day in (7, 14, 21, 28)] + [date(2026, 10, day) for day in (5, 12, 19, 26)]
    assert unusual_silences(weekly, OCTOBER, date(2026, 11, 1)) == []
    assert unusual_silences(weekly[:4], OCTOBER, date(2026, 11, 1)) == [(OCTOBER, date(2026, 10, 31))]


def test_the_page_and_the_scheduler_refuse_the_placeholder_and_the_command_warns(operator, staff_client, capsys):
    operator.line()
    call_command("bill", "2026-10")
    assert "marked as specimens" in capsys.readouterr().err
    assert "still the placeholder" in staff_client("billing operator").post("/bill-runs/", {"month": "2026-11"}).text
    tasks.keep_billing()
    assert runs.month_due(timezone.now()) == date(2026, 11, 1)


def test_the_placeholders_address_cannot_be_left_beside_ones_own_name(db):
    enter_supplier(supplier_contact="")
    with pytest.raises(ValidationError, match=r"supplier_address.*still the placeholder"):
        BillingSettings.current().full_clean()
    enter_supplier(supplier_address="Put 1, 75000 Tuzla")
    BillingSettings.current().full_clean()


def test_the_scheduler_reviews(live_operator, worker):
    enter_supplier()
    live_operator.line(), live_operator.line(OTHER)
    live_operator.use(ABSURD)
    live_operator.bill("2026-08")
    tasks.keep_billing.delay()
    wait_until(lambda: Invoice.objects.filter(month=SEPTEMBER).exists())
    assert (issued()[2], Hold.objects.get().account.number) == (("03", "A2", "25.00"), "A1")


def test_withdrawing_the_wrong_file_lets_the_held_invoice_go_out(operator):
    operator.line()
    wrong = operator.use(ABSURD)
    assert reviewed(SEPTEMBER) == ["A1"]
    withdraw_import(wrong, "A stuck call", timezone.now())
    assert (reviewed(SEPTEMBER), issued()) == ([], [("01", "A1", "25.00")])


def test_a_held_invoice_is_released_in_the_browser(live_operator, staff_page):
    enter_supplier()
    live_operator.line()
    live_operator.use(ABSURD)
    reviewed(SEPTEMBER)
    page = staff_page("billing operator")
    page.on("dialog", lambda question: question.accept())
    page.goto("/bill-runs/2026-09/")
    page.get_by_role("checkbox", name="A1").check()
    page.get_by_role("button", name="Release those ticked").click()
    page.get_by_text("0000001 was issued").wait_for()
    assert issued() == [("01", "A1", "168505.00")]


def test_a_person_opens_holds_and_releases_drafts_on_the_pages(three, staff_client):
    enter_supplier()
    three.use(ABSURD)
    client, review = staff_client("billing operator"), "/bill-runs/2026-09/"
    assert "One line comes to" in client.post("/bill-runs/", {"month": "2026-09", "preview": ""}, follow=True).text
    draft = client.post(review, {"account": "a2"}).url
    assert "Give a reason" in client.post(draft, {"reason": " "}).text
    assert "Held by billing-operator: &lt;b&gt;" in client.post(draft, {"reason": "<b>"}, follow=True).text
    client.post("/bill-runs/", {"month": "2026-09"})
    with pytest.raises(PartlyDone):  # in place of the worker
        three.bill("2026-09")
    assert "held for a person: 2" in client.get("/bill-runs/").text
    assert staff_client("care agent").post(draft, {"release": "25.00"}).status_code == 403
    assert (
        "has changed" in client.post(review, {"release": "", "ticked": [f"{account().pk}:x", "junk"]}, follow=True).text
    )
    assert client.post(draft, {"release": "25.00"}, follow=True).redirect_chain[-1][0].startswith("/invoices/")
    client.post(review, {"release": "", "ticked": f"{account().pk}:168505.00"})
    assert [row[1] for row in issued()] == ["A3", "A2", "A1"]
    assert client.get("/bill-runs/2026-13/").status_code == 404
