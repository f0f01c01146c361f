"""What-if runs, publishing and corrections. A message past the pool costs 0.08 net."""

from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.models import CreditNote
from core import audit
from core.errors import Refused
from subscribers.models import Message
from tests.fixtures.operator import GB, ME, OTHER, THIRD, call, data, sms
from usage.models import Record
from workbench.publishing import publish_draft
from workbench.trials import corrections
from workbench.trials.running import run_next_part, start_what_if

SEPTEMBER = date(2026, 9, 1)


@pytest.fixture
def billed(operator):
    operator.line(ME, contract="discount-24")
    operator.line(OTHER, "surfaj-m")
    operator.order("sedmicna", "2026-08-30")
    operator.order("dnevna", "2026-09-20")
    operator.use(
        call("2026-09-01", 30_000),
        sms("2026-09-10", 100),
        sms("2026-09-20", 100),
        data("2026-09-02", 9 * GB, visited="RS"),
    )
    operator.bill("2026-09")
    return operator


def sms_at(net):
    return lambda prices: prices["domestic"]["off_net_sms"].update(net=net, gross=None)


def finish(trial):
    while run_next_part():
        pass
    trial.refresh_from_db()
    return trial


def publish(operator, change, day, **options):
    draft = operator.draft(change)
    version = publish_draft(draft, draft.revision, day, timezone.now(), **options)
    operator.settle()
    return version


def test_an_unchanged_draft_differs_by_exactly_nothing(billed):
    result = finish(start_what_if(billed.draft(lambda prices: None), SEPTEMBER, timezone.localdate())).result
    assert all(before == after for name in ("tariffs", "services") for before, after in result[name].values())
    assert (result["histogram"], result["gain"], result["lose"]) == ([0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0], [], [])
    assert result["services"]["home-sms"][0] == 18_720_000


def test_a_what_if_shows_who_gains_and_loses_and_changes_nothing(billed):
    def change(prices):
        sms_at("0.10")(prices)
        prices["surfaj-m"]["fee"].update(net="26.50", gross="31.00")

    stored = list(Record.objects.in_order().values())
    result = finish(start_what_if(billed.draft(change), SEPTEMBER, timezone.localdate())).result
    assert [[after - before for _account, (before, after) in result[side]] for side in ("gain", "lose")] == [
        [-2_000_000],
        [4_680_000],
    ]
    assert result["histogram"] == [0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0]
    assert list(Record.objects.in_order().values()) == stored


def test_errors_a_stale_page_and_an_unconfirmed_short_notice_block_publishing(billed):
    with pytest.raises(Refused, match="fee"):
        publish(billed, lambda prices: prices["pricaj-s"].update(fee=None), date(2027, 3, 1))
    with pytest.raises(Refused, match="30 days"):
        publish(billed, sms_at("0.10"), date(2027, 1, 19))
    with pytest.raises(Refused, match="changed this draft"):
        publish_draft(billed.draft(sms_at("0.10")), 99, date(2027, 3, 1), timezone.now())
    assert not publish(billed, sms_at("0.10"), date(2027, 1, 20)).is_draft


@pytest.mark.parametrize(("keeps", "total"), [(True, "22.50"), (False, "24.00")])
def test_running_contracts_may_keep_their_fee_and_only_those_reached_are_told(operator, clock, keeps, total):
    operator.line(ME, contract="discount-24")
    operator.line(THIRD, "surfaj-m")

    def change(prices):
        prices["pricaj-s"]["offers"]["discount-24"]["fee"].update(net="20.51", gross="24.00")

    publish(operator, change, date(2027, 2, 1), keeps_running_fees=keeps)
    assert list(Message.objects.filter(kind="price-change").values_list("recipient", flat=True)) == [ME]
    clock("2027-03-03")
    assert operator.bill("2027-02")["A1"] == total


def test_a_correction_rates_unbilled_records_again_and_credits_billed_ones_after_approval(billed):
    billed.use(sms("2026-09-25", 10, record_id="late"))
    for price, refund in (("0.05", "3.51"), ("0.04", "1.17")):
        trial = finish(publish(billed, sms_at(price), date(2026, 9, 15)).trials.get())
        assert (billed.record("late").net_km, trial.differences.get().gross) == (10 * Decimal(price), -Decimal(refund))
        with pytest.raises(Refused, match="Someone other"):
            corrections.approve(trial)
        with audit.acting_as("second"):
            corrections.approve(trial)
        billed.settle()
    assert [str(note.total) for note in CreditNote.objects.order_by("pk")] == ["3.51", "1.17"]


def test_a_rise_for_the_past_is_shown_and_not_collected(billed, staff_client):
    trial = finish(publish(billed, sms_at("0.10"), SEPTEMBER, short_notice=True).trials.get())
    page = staff_client("billing operator").get(f"{trial.version.get_absolute_url()}correction/")
    assert (page.context["owed"], page.context["back"]) == (Decimal("4.68"), 0)


def test_the_calculator_prices_an_event_by_the_draft(operator, staff_client):
    address = f"{operator.draft(sms_at('0.10')).get_absolute_url()}calculator/"
    event = {
        "tariff": "pricaj-s",
        "service": "sms",
        "direction": "out",
        "other_party": "061 000 100",
        "quantity": "3",
        "spent": "on",
    }
    assert "3 SMS × 0.10" in staff_client("product manager").post(address, event).text
