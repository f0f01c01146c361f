from datetime import date
from decimal import Decimal

from django.utils import timezone

from care import roaming_report
from care.complaints import deciding, filing
from care.roaming_report import Quarter
from fairuse.models import Case
from roaming.models import SurchargePeriod
from subscribers.models import Account
from tests.fixtures.operator import MB, OTHER, SERBIA, THIRD, at, call, data, sms
from tests.fixtures.reading import as_if_large, rows_read

THIRD_QUARTER = Quarter(date(2026, 7, 1))


def test_traffic_is_by_country_and_direction_with_and_without_surcharge(operator, staff_client):
    operator.line()
    operator.line(OTHER, surcharged="voice data")
    operator.use(
        call("2026-07-01 00:00", 90, visited="RS"),
        call("2026-09-30 23:59", 30, visited="220-03"),
        call("2026-08-01", 45, visited="RS", msisdn=OTHER),
        call("2026-08-02", 60, to=SERBIA, visited="RS", direction="in"),
        data("2026-08-03", 10 * MB, visited="ME", msisdn=OTHER),
        sms("2026-08-04", 2, visited="DE"),
        *(call("2026-06-30 23:59", 600, visited="RS"), call("2026-10-01", 600, visited="RS"), call("2026-08-05", 600)),
    )
    found = roaming_report.traffic(THIRD_QUARTER)
    assert [
        (r.country, r.service, r.direction, r.records, str(r.without_surcharge), str(r.with_surcharge)) for r in found
    ] == [
        ("ME", "data", "", 1, "0.00", "10.00"),
        ("RS", "voice", "out", 3, "2.00", "0.75"),
        ("RS", "voice", "in", 1, "1.00", "0.00"),
        ("DE", "sms", "out", 1, "2", "0"),
    ]
    assert [row.surcharge for row in found[:2]] == [Decimal("0.07"), Decimal("0.063")]
    assert next(roaming_report.export_rows(date(2026, 8, 1)))[:6] == ("2026-Q3", "region", "ME", "data", "", "MB")
    client = staff_client("billing operator")
    assert "Montenegro" in client.get("/reports/roaming/").text
    assert "Serbia,call,outgoing,min,2.00,0.75" in client.get("/reports/roaming/?quarter=2026-Q3&format=csv").text
    assert staff_client("care agent").get("/reports/roaming/").status_code == 403


def test_traffic_reads_no_record_from_home(operator):
    operator.line()
    operator.use(call("2026-08-01", 60, visited="RS"), *(call("2026-08-02", seconds) for seconds in range(50)))
    as_if_large()
    with rows_read() as read:
        assert [row.records for row in roaming_report.traffic(THIRD_QUARTER)] == [1]
    assert 0 < read["usage_record"] < 10


def test_a_line_counts_once_however_many_services_it_was_warned_or_surcharged_for(operator):
    first, second, third = operator.line(), operator.line(OTHER), operator.line(THIRD)
    for line, service, day in (
        (first, "voice", "07-01"),
        (first, "data", "09-30"),
        (second, "", "08-01"),
        (third, "sms", "10-01"),
    ):
        days = dict.fromkeys(("opened_date", "warned_date", "step_date"), f"2026-{day}")
        Case.objects.create(line=line, kind="usage", service=service, state="warned", **days)
    for line, start, until in ((first, "05-01", "07-02"), (second, "05-01", "07-01"), (third, "10-01", "11-01")):
        SurchargePeriod.objects.create(
            line=line, service="voice", start_date=f"2026-{start}", until_date=f"2026-{until}"
        )
    assert roaming_report.measures(THIRD_QUARTER) == [
        ("calls", 2, 1),
        ("SMS", 1, 0),
        ("data", 2, 0),
        ("any service", 2, 1),
    ]


def test_only_complaints_about_roaming_are_counted(operator):
    line = operator.line()
    abroad, at_home = operator.rate(call("2026-08-01", 60, visited="DE")), operator.rate(call("2026-08-02", 60))
    operator.bill("2026-08")

    def complain(topic, **about):
        return filing.file_complaint(Account.objects.get(), topic, "phone", "…", at("2026-09-10"), line=line, **about)

    complain("records", records=[at_home])
    complain("invoice", invoice=operator.invoice("2026-08"), items=[0])
    complain("invoice", invoice=operator.invoice("2026-08"), items=[2])
    deciding.decide(complain("records", records=[operator.record(abroad.record_id)]), "upheld", "…", timezone.now())
    assert roaming_report.complaints(THIRD_QUARTER)[1] == ("other roaming charges", [2, 1, 0, 0, 1, 0], Decimal("3.39"))
