"""What stands between a draft and the subscribers. Pričaj S costs 25.00, and a message past the pool 0.08 net."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone

from billing.models import CreditNote
from catalogue import versions
from catalogue.in_force import Catalogue, find_price_list
from catalogue.models import PriceListVersion
from catalogue.schema.values import Price
from core import audit
from core.approvals import waiting_for
from core.errors import Refused
from subscribers.models import Message
from tests.fixtures.operator import ME, OTHER, call, sms
from workbench.checks import check_version
from workbench.models import Proposal, Trial
from workbench.publishing import publish_draft
from workbench.safeguards import vat
from workbench.safeguards.second_person import large_changes
from workbench.safeguards.withdrawing import withdraw_version
from workbench.trials import corrections, what_if
from workbench.trials.running import run_next_part, start_what_if

FEBRUARY, MARCH, APRIL = date(2027, 2, 1), date(2027, 3, 1), date(2027, 4, 1)


def fee_at(gross, tariff="pricaj-s"):
    return lambda prices: prices[tariff]["fee"].update(net=None, gross=gross)


def sms_at(net):
    return lambda prices: prices["domestic"]["off_net_sms"].update(net=net, gross=None)


def publish(operator, change, day, **options):
    draft = operator.draft(change)
    version = publish_draft(draft, draft.revision, day, timezone.now(), **options)
    operator.settle()
    return version


def on(day):
    return versions.version_on(find_price_list(), day).document


def draft_with(**values):
    return versions.create_draft(on(timezone.localdate()).model_copy(update=values))


def send(client, draft, tab, opened_for=None, **entries):
    """Opens the page, and sends its form as a browser would."""
    address = f"{draft.get_absolute_url()}{tab}/"
    page = client.get(address, {"start_date": opened_for} if opened_for else {}).context
    hidden = {field.name: field.value() for field in page["form"].hidden_fields()} | {"seen": page.get("seen", "")}
    return client.post(address, hidden | entries, follow=True)


def is_published(draft):
    return PriceListVersion.objects.get(pk=draft.pk).published_at is not None


@pytest.fixture
def manager(staff_client):
    return staff_client("product manager")


def test_the_page_compares_with_the_version_of_the_day_chosen(operator, manager):
    operator.line()
    operator.publish(fee_at("28.00"), "2026-12-01")
    draft = draft_with(valid_from=MARCH)
    address = f"{draft.get_absolute_url()}publish/"
    assert manager.get(address).context["changes"] == []
    page = manager.get(address, {"start_date": "1.10.2026."}).context
    assert ([each.percent for each in page["changes"]], page["is_short_notice"], page["reached"]) == ([12], True, 1)
    unseen = send(manager, draft, "publish", start_date="2026-10-01", short_notice="on")
    assert ("Look at the changes again" in unseen.text, "+12 %" in unseen.text) == (True, True)
    assert not is_published(draft)
    send(manager, draft, "publish", "2026-10-01", start_date="2026-10-01", short_notice="on")
    assert is_published(draft)


@pytest.mark.parametrize(("carry", "april"), [({"carry_forward": "on"}, "22.00"), ({}, "25.00")])
def test_a_later_version_undoes_a_change_unless_it_is_carried_forward(operator, manager, clock, carry, april):
    operator.line()
    publish(operator, sms_at("0.07"), APRIL)
    draft = operator.draft(lambda prices: fee_at("22.00")(prices) or sms_at("0.06")(prices))
    [later] = manager.get(f"{draft.get_absolute_url()}publish/", {"start_date": MARCH}).context["takeovers"]
    assert [[each.place.path[-1] for each in side] for side in (later.undone, later.own)] == [["fee"], ["off_net_sms"]]
    answer = send(manager, draft, "publish", MARCH, start_date=MARCH, **carry)
    assert ("undoes some of its changes" in answer.text) == (not carry)
    operator.settle()
    assert [str(on(day).domestic.off_net_sms.net) for day in (MARCH, APRIL)] == ["0.06", "0.07"]
    assert operator.messages().count("price-change") == 2  # the copy announces nothing again
    clock("2027-05-03")
    assert [operator.bill(month)["A1"] for month in ("2027-03", "2027-04")] == ["22.00", april]


def test_a_correction_that_is_carried_through_billed_months_is_refunded_once_for_all_of_them(operator):
    operator.line()
    operator.publish(fee_at("30.00", "surfaj-m"), "2026-10-01")
    for month in ("2026-09", "2026-10"):
        operator.use(call(f"{month}-01 10:00", 30_000), sms(f"{month}-20 10:00", 100))
        operator.bill(month)
    first = find_price_list().versions.get(number=1).document
    cheaper = first.domestic.model_copy(update={"off_net_sms": Price(net=Decimal("0.05"))})
    draft = versions.create_draft(first.model_copy(update={"domestic": cheaper}))
    publish_draft(draft, draft.revision, date(2026, 9, 15), timezone.now(), carry_forward=True)
    operator.settle()
    while run_next_part():
        pass
    with audit.acting_as("second"):
        corrections.approve(Trial.objects.get())
    operator.settle()
    assert [str(note.total) for note in CreditNote.objects.all()] == ["3.51", "3.51"]  # 100 × 0.03 × 1.17


def test_a_change_is_not_carried_past_a_version_that_set_the_price_itself(operator):
    publish(operator, fee_at("24.00"), MARCH)
    publish(operator, lambda prices: None, APRIL, short_notice=True)
    publish(operator, fee_at("20.00"), FEBRUARY, carry_forward=True)
    assert [str(on(day).tariff("pricaj-s").fee.gross) for day in (FEBRUARY, MARCH, APRIL)] == [
        "20.00",
        "24.00",
        "25.00",
    ]


def test_a_withdrawn_version_never_holds_and_those_who_heard_of_it_are_told(operator, manager, clock):
    operator.line(ME), operator.line(OTHER)
    publish(operator, sms_at("0.07"), APRIL)
    Message.objects.all().delete()
    version = publish(operator, fee_at("30.00"), MARCH, carry_forward=True)
    Message.objects.filter(recipient=ME).update(state="sent")
    assert "The version is withdrawn" in send(manager, version, "withdraw").text
    operator.settle()
    waiting = Message.objects.filter(state="waiting", kind__startswith="price-change")
    assert list(waiting.values_list("recipient", "kind")) == [(ME, "price-change-withdrawn")]
    assert Catalogue.load().by_id(version.pk).document.tariff("pricaj-s").fee.gross == 30
    assert manager.get("/price-lists/").text.count("Withdrawn") == 2
    assert str(on(APRIL).domestic.off_net_sms.net) == "0.07"
    clock("2027-05-03")
    assert [operator.bill(month)["A1"] for month in ("2027-03", "2027-04")] == ["25.00", "25.00"]


def test_a_record_from_a_clock_that_runs_ahead_is_rated_again_after_a_withdrawal(operator):
    operator.line()
    version = publish(operator, sms_at("0.05"), date(2026, 12, 22))
    operator.use(call("2026-12-01", 30_000), sms("2026-12-22 00:10", record_id="early"))
    withdraw_version(version, timezone.now())
    operator.settle()
    assert operator.record("early").net_km == Decimal("0.08")


def test_what_has_begun_or_is_sold_is_not_withdrawn_and_what_is_withdrawn_stays_as_it_was(operator):
    with pytest.raises(Refused, match="has begun"):
        withdraw_version(publish(operator, sms_at("0.07"), timezone.localdate()), timezone.now())

    def add_tariff(prices):
        prices["tariffs"].append(prices["pricaj-s"] | {"code": "nova", "name": "Nova"})

    version = publish(operator, add_tariff, date(2027, 1, 1))
    operator.line()
    operator.order("tariff-change", "2026-12-21", "nova")
    with pytest.raises(Refused, match="only this version has"):
        withdraw_version(version, timezone.now())
    assert is_published(version)
    withdraw_version(other := publish(operator, add_tariff, MARCH), timezone.now())
    for pk, change in ((other.pk, {"withdrawn_at": None}), (version.pk, {"published_at": None})):
        with pytest.raises(IntegrityError), transaction.atomic():
            PriceListVersion.objects.filter(pk=pk).update(**change)
    with pytest.raises(Refused):
        versions.discard_draft(other)


@pytest.mark.parametrize(
    ("change", "is_large"),
    [
        (fee_at("250.00"), True),
        (sms_at("0.008"), True),
        (fee_at("37.00"), False),
        (lambda prices: prices["domestic"]["data"].update(net="0.01"), True),
        (lambda prices: prices["pricaj-s"]["included"].update(off_net_units=5), True),
        (lambda prices: prices["pricaj-s"].update(name="Pričaj"), False),
    ],
)
def test_what_counts_as_a_large_change(operator, change, is_large):
    assert bool(large_changes(operator.draft(change), MARCH)) == is_large


@pytest.mark.parametrize(
    ("change", "is_large"),
    [
        (fee_at("24.00"), True),
        (lambda prices: prices["pricaj-s"]["offers"]["discount-24"]["fee"].update(net=None, gross="22.00"), True),
        (lambda prices: prices["discounts"].append({"code": "ten", "name": "Ten", "percent": "10"}), True),
        (fee_at("26.00"), False),
        (sms_at("0.07"), False),
    ],
)
def test_any_cut_in_a_billed_fee_is_a_large_change(operator, change, is_large):
    operator.line()
    operator.bill("2026-11")
    draft = operator.draft(change)
    assert [bool(large_changes(draft, day)) for day in (date(2026, 11, 30), date(2026, 12, 1))] == [is_large, False]


def test_a_slipped_rate_of_vat_is_a_large_change(operator):
    assert [len(large_changes(draft_with(vat_percent=Decimal(rate)), MARCH)) for rate in (20, 170)] == [0, 1]


def test_a_large_change_waits_for_a_second_person(operator, manager, staff_client):
    draft, second = operator.draft(fee_at("250.00")), staff_client("product manager", "en", "second")
    assert "+900 %" in send(manager, draft, "publish", start_date=MARCH, keeps_running_fees="on").text
    assert "Someone other" in send(manager, draft, "approve", decision="approve").text
    assert staff_client("billing operator").post(Proposal.objects.get().get_absolute_url()).status_code == 403
    assert [(each.detail, each.requested_by) for each in waiting_for(second.user)] == [("haloo v2", str(manager.user))]
    assert not is_published(draft)
    send(second, draft, "approve", decision="approve")
    assert waiting_for(second.user) == []
    draft.refresh_from_db()
    assert (draft.is_draft, draft.start_date, draft.keeps_running_fees) == (False, MARCH, True)


def test_a_proposal_is_void_once_it_is_edited_replaced_or_turned_down(operator, manager, staff_client, clock):
    draft, second = operator.draft(fee_at("250.00")), staff_client("product manager", "en", "second")
    address, approval = f"{draft.get_absolute_url()}approve/", {"decision": "approve"}
    send(manager, draft, "publish", start_date=MARCH)
    first = Proposal.objects.get().pk
    send(manager, draft, "publish", start_date=FEBRUARY)
    assert "proposed anew" in second.post(address, approval | {"proposal": first}, follow=True).text
    send(second, draft, "approve", decision="turn-down", reason="a slipped zero")
    send(manager, draft, "publish", start_date=FEBRUARY)
    versions.save_draft(draft, draft.document, draft.revision)
    late = second.post(address, approval | {"proposal": Proposal.objects.get().pk}, follow=True)
    assert ("no longer waits" in late.text, is_published(draft)) == (True, False)


def test_a_notice_that_became_short_while_it_waited_is_confirmed_by_the_approver(
    operator, manager, staff_client, clock
):
    draft, second = operator.draft(fee_at("250.00")), staff_client("product manager", "en", "second")
    send(manager, draft, "publish", start_date="2027-01-20")
    clock("2026-12-23")
    second.force_login(second.user)
    assert "less than 30 days" in send(second, draft, "approve", decision="approve").text
    send(second, draft, "approve", decision="approve", short_notice="on")
    assert is_published(draft)


@pytest.mark.parametrize(
    ("keep", "fee", "minute", "bill"),
    [
        ("net", ("21.37", "25.64"), ("0.15", "0.18"), "43.64"),
        ("gross", ("20.83", "25.00"), ("0.14625", "0.18"), "42.55"),  # as at 17 %: 25 + 15 × 1.17
    ],
)
def test_a_change_of_vat_keeps_the_net_or_the_gross_prices(operator, manager, clock, keep, fee, minute, bill):
    operator.line()
    draft = draft_with(vat_percent=Decimal(20))
    assert "still fit the old one" in manager.get(draft.get_absolute_url()).text
    for _again in range(2):
        page = send(manager, draft, "vat", vat_percent="20", keep=keep)
    draft = PriceListVersion.objects.get(pk=draft.pk)
    prices = (draft.document.tariff("pricaj-s").fee, draft.document.domestic.mobile_call)
    assert [(str(each.net), str(each.gross)) for each in prices] == [fee, minute]
    assert draft.document.wb6.surcharges.data.net == Decimal("0.007")
    assert (vat.awaits_recomputing(draft), "still fit the old one" in page.text) == (False, False)
    disagreeing = [
        [f for f in check_version(each) if f.code == "net-gross"]
        for each in (draft, find_price_list().versions.get(number=1))
    ]
    assert len(disagreeing[0]) <= len(disagreeing[1])
    publish_draft(draft, draft.revision, MARCH, timezone.now())
    clock("2027-04-03")
    operator.use(call("2027-03-01", 30_000), call("2027-03-02", 6000))
    assert operator.bill("2027-03") == {"A1": bill}


def test_a_part_that_fails_holds_up_no_other_trial_and_is_tried_again(operator, manager, clock, monkeypatch):
    operator.line()
    operator.use(call("2026-11-01", 60))
    faulty, sound = (start_what_if(operator.draft(sms_at("0.1")), date(2026, 11, 1), MARCH) for _each in range(2))
    work_out = what_if.work_out
    with monkeypatch.context() as patch:
        patch.setattr(what_if, "work_out", lambda part: 1 / 0 if part.trial == faulty else work_out(part))
        assert [run_next_part() for _turn in range(3)] == [True, True, False]
    sound.refresh_from_db()
    assert sound.result
    assert "ZeroDivisionError" in manager.get(f"{faulty.version.get_absolute_url()}what-if/").text
    clock("2026-12-21 12:05")
    assert run_next_part()
    faulty.refresh_from_db()
    assert faulty.result == sound.result


def test_a_what_if_names_accounts_only_to_those_who_may_see_invoices(operator, manager, staff_client):
    operator.line(account="KUPAC-77")
    operator.use(call("2026-11-01", 60))
    draft = operator.draft(fee_at("27.00"))
    start_what_if(draft, date(2026, 11, 1), MARCH)
    run_next_part()
    pages = [each.get(f"{draft.get_absolute_url()}what-if/") for each in (manager, staff_client("administrator"))]
    assert [("KUPAC-77" in page.text, len(page.context["lose"].rows[0])) for page in pages] == [(False, 2), (True, 4)]
