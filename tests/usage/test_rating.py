"""Rating on the haloo price list: at home, abroad and in the Western Balkans."""

from decimal import Decimal

import pytest

from tests.fixtures.operator import FIXED, GB, GERMANY, MB, MOBILE, OTHER, SERBIA, call, data, sms

DAY = "2026-09-10 10:00"


@pytest.fixture
def spent(operator):
    """A Pričaj S line whose off-net pool has 30 seconds left."""
    operator.line()
    operator.use(call("2026-09-01 08:00", 500 * 60 - 30))
    return operator


def test_a_call_takes_what_the_pool_has_and_pays_for_the_rest(spent):
    record = spent.rate(call(DAY, 85))
    assert (record.billed, record.covered, record.net_km) == (90, 30, Decimal("0.15"))
    assert record.explanation == "85 s billed as 90 (60+10); 30 s from the off-net pool; 60 s × 0.15/min = 0.15 (§1.7)"


def test_an_sms_needs_a_whole_minute_in_the_pool(spent):
    record = spent.rate(sms(DAY))
    assert (record.covered, record.net_km) == (0, Decimal("0.08"))


def test_a_set_up_fee_is_due_only_once_the_pool_is_empty(spent):
    spent.use(call("2026-09-02", 500 * 60 - 30, OTHER))
    first, second = spent.rate(call(DAY, 60, OTHER)), spent.rate(call("2026-09-10 11:00", 60, OTHER))
    assert ["set-up" in each.explanation for each in (first, second)] == [False, True]
    assert first.net < second.net


@pytest.mark.parametrize(
    "row",
    [
        call(DAY, 0),
        call(DAY, 0, GERMANY, visited="DE"),
        call(DAY, 600, direction="in"),
        call(DAY, 60, "112"),
        call(DAY, 60, "112", visited="DE"),
        sms(DAY, to="BANKA", direction="in"),
        call(DAY, 600, SERBIA, direction="in", visited="RS"),
        call(DAY, 600, "", direction="in", visited="RS"),
        {"started_at": DAY, "service": "attach", "visited": "RS"},
    ],
)
def test_what_is_free_costs_nothing_and_uses_nothing(spent, row):
    record = spent.rate(row)
    assert (record.status, record.net, record.draws) == ("rated", 0, "")


@pytest.mark.parametrize(
    "row",
    [
        *(
            call(DAY, 60, to)
            for to in ("38344000000", "421900000000", "77010000000", "2693200000", "38790000100", "1999")
        ),
        sms(DAY, to="1234"),
        call(DAY, 1) | {"service": "mms"},
        call(DAY, 60, "870000000000", visited="RS"),
    ],
)
def test_what_has_no_price_is_held_and_says_so(spent, row):
    record = spent.rate(row)
    assert (record.status, record.net, record.draws) == ("held", 0, "")
    assert record.explanation.startswith("no price")


def test_on_net_follows_the_number_not_its_prefix(operator):
    operator.line()
    operator.line(MOBILE, start_date="2026-09-05", account="B")
    groups = [
        operator.rate(call(day, 60, to)).group
        for day, to in (("2026-09-04", MOBILE), (DAY, MOBILE), (DAY, OTHER), (DAY, FIXED))
    ]
    assert groups == ["off-net-calls", "on-net-calls", "on-net-calls", "off-net-calls"]


def test_a_forwarded_call_is_on_net_whatever_its_target(operator):
    operator.line()
    record = operator.rate(call(DAY, 60, GERMANY, direction="forwarded"))
    assert (record.group, record.covered, record.net) == ("on-net-calls", 60, 0)


def test_options_go_first_by_expiry_and_run_across_the_months_end(operator):
    operator.line()
    operator.order("sedmicna", "2026-09-28 10:00")
    operator.order("dnevna", "2026-09-30 10:00")
    rows = ("2026-10-01 09:59", "2026-10-01 10:00", "2026-10-05 10:00")
    assert [operator.rate(data(start, 10 * MB)).draws.split("=")[0].split(".")[1] for start in rows] == [
        "dnevna",
        "sedmicna",
        "202610",
    ]


def test_data_past_every_allowance_is_free_and_slow(operator):
    operator.line()
    record = operator.rate(data(DAY, 9 * GB))
    assert (record.covered, record.net) == (8 * GB, 0)
    assert "reduced speed" in record.explanation


def test_roaming_is_priced_by_region_and_destination(operator):
    operator.line()
    record = operator.rate(call(DAY, 61, visited="262-01"))
    assert (record.billed, record.covered, record.net_km, record.place) == (120, 0, Decimal("5.80"), "abroad")


def test_roaming_data_needs_an_option_for_that_country(operator):
    operator.line()
    operator.order("mi-dnevna", "2026-09-10 09:00")
    listed, unlisted = operator.rate(data(DAY, 10 * MB, visited="HR")), operator.rate(data(DAY, 10 * MB, visited="BR"))
    assert (listed.covered, listed.blocked) == (10 * MB, 0)
    assert (unlisted.covered, unlisted.blocked, unlisted.net) == (0, 10 * MB, 0)


def test_a_call_within_the_region_is_one_to_another_mobile_network(spent):
    record = spent.rate(call(DAY, 85, SERBIA, visited="ME"))
    assert (record.billed, record.covered, record.net_km, record.place) == (90, 30, Decimal("0.15"), "region")


def test_data_past_the_ceiling_is_surcharged_although_the_allowance_covers_it(operator):
    operator.line()
    operator.use(data("2026-09-01", 6240 * MB, visited="RS"))
    record = operator.rate(data(DAY, 100 * MB, visited="RS"))
    assert (record.covered, record.surcharged, record.net_km) == (100 * MB, 98 * MB, Decimal("0.686"))


def test_a_megabyte_is_surcharged_once(operator):
    operator.line(surcharged="data voice")
    assert operator.rate(data(DAY, 7000 * MB, visited="RS")).net_km == Decimal("49")
    assert operator.rate(call(DAY, 90, SERBIA, direction="in", visited="RS")).net_km == Decimal("0.04695")
    assert operator.rate(sms(DAY, visited="RS")).net == 0


def test_a_record_is_priced_by_the_version_in_force_when_it_started(spent):
    spent.use(call("2026-09-02", 30))
    spent.use(sms("2026-09-14 23:59:59", record_id="before"), sms("2026-09-15", record_id="after"))
    spent.publish(lambda prices: prices["domestic"]["off_net_sms"].update(net="0.10", gross="0.117"), "2026-09-15")
    assert (spent.record("before").net, spent.record("after").net) == (80_000, 100_000)
