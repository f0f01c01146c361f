"""What holds for every route: errors, sizes, unknown fields, pages and changes."""

import http.client
import json
import socket
import threading
from datetime import timedelta

import httpx
import pytest
from django.db import OperationalError, connection, transaction
from django.test import Client
from django.utils import timezone

from billing.invoicing.reissuing import reissue
from billing.models import Payment
from billing.receivables.payments import reverse_payment
from core import audit
from partners.access import log_accounts
from partners.api import base
from partners.models import Answer, Partner
from subscribers.lines.accounts import update_account
from subscribers.models import Account
from tests.billing.suppliers import enter_supplier
from tests.fixtures.operator import ME, OTHER, THIRD, call
from tests.fixtures.processes import wait_until
from tests.fixtures.receivers import free_port
from usage.importing.queue import post_next_parcel
from usage.models import Record

PROBLEM = "application/problem+json"


@pytest.fixture
def system(operator, make_api):
    return make_api("System", sees_all=True)


def record(record_id, **cells):
    return {"record_id": record_id, "msisdn": ME, **call("2026-12-01T10:00:00+01:00", 60), **cells}


def outcomes(api, records):
    batch = api("post", "usage/", {"records": records}, status=202).json()
    post_next_parcel()
    done = api.json("get", batch["status_url"])
    assert (done["state"], done["supplied"]) == ("done", len(records))
    assert done["stored"] + done["duplicates"] + done["rejected"] == len(records)
    return [(each["record_id"], each["outcome"], (each["reason"] or "").partition(":")[0]) for each in done["records"]]


def test_a_bad_value_or_anothers_number_costs_one_record_alone(operator, make_api):
    api = make_api("Dealer")
    api.partner.accounts.add(operator.line().ownerships.get().account)
    operator.line(OTHER)
    records = [
        record("a", quantity="many"),
        record("b", visited=None, msisdn="064 400 0001"),
        record("c", msisdn=OTHER),
        record("d", msisdn=THIRD),
        "e",
        record("f\0", other_party=["x"]),
        record("g"),
    ]
    assert outcomes(api, records) == [
        ("a", "rejected", "quantity"),
        ("b", "rated", ""),
        ("c", "rejected", "msisdn"),
        ("d", "rejected", "msisdn"),
        ("", "rejected", "body"),
        ("f\ufffd", "rejected", "record_id"),
        ("g", "rated", ""),
    ]
    assert outcomes(api, [record("h", quantity=1.5)]) == [("h", "rejected", "quantity")]
    assert Record.objects.count() == 2


def test_an_unknown_field_is_named_and_refused_only_when_strict(operator, system):
    body = {"name": "A", "emial": "a@example.com"}
    for _again in range(2):
        answer = system("post", "accounts/", body, status=201, idempotency_key="k")
        [warning] = answer.json()["warnings"]
        assert (warning["field"], "“email”" in warning["detail"], "emial" in answer["Warning"]) == ("emial", True, True)
    assert system("post", "accounts/", {"nmae": "A"}, status=400).json()["warnings"][0]["field"] == "nmae"
    assert system.json("get", "lines/?limit=1&stat%0D%0Ae=ended")["warnings"][0]["field"] == "stat\r\ne"
    batch = system.json("post", "usage/", {"records": [record("a"), record("b", visted="DE"), record("c", visted="")]})
    assert [each["field"] for each in batch["warnings"]] == ["records.1.visted"]
    assert "warnings" not in system.json("get", "accounts/?limit=1")
    Partner.objects.update(is_strict=True)
    refusal = system("post", "accounts/", body, status=400).json()
    assert (refusal["code"], refusal["errors"][0]["field"], Account.objects.count()) == ("unknown-field", "emial", 1)


def test_a_database_that_is_down_is_a_503_and_no_answer_to_keep(system, monkeypatch):
    def fail(*arguments, **options):
        raise OperationalError("connection refused")

    with monkeypatch.context() as patch:
        patch.setattr("partners.api.accounts.open_account", fail)
        system("post", "accounts/", {"name": "A"}, status=503, idempotency_key="k")
        patch.setattr(base, "admit", fail)
        answer = system("get", "accounts/", status=503)
    assert (answer["Content-Type"], answer["Retry-After"], Answer.objects.count()) == (PROBLEM, "5", 0)


def test_what_goes_wrong_outside_a_route_is_a_problem_too(system, monkeypatch):
    client = Client(raise_request_exception=False, headers={"Authorization": f"Bearer {system.key}"})
    answers = [
        client.get("/api/v1/accounts/", headers={"Host": "unlisted.example"}),
        client.post("/api/v1/accounts/", "name=A", "text/plain"),
        client.post("/api/v1/accounts/", b"\xff", "application/json"),
        client.post("/api/v1/accounts/", b"{}", "application/json", CONTENT_LENGTH="1" * 5000),
        client.put("/api/v1/schema/"),
    ]
    monkeypatch.setattr(base, "admit", lambda *arguments: 1 / 0)
    answers.append(client.get("/api/v1/accounts/"))
    expected = [(status, PROBLEM) for status in (400, 415, 400, 413, 405, 500)]
    assert [(each.status_code, each["Content-Type"]) for each in answers] == expected


def test_the_real_server_takes_five_megabytes_with_or_without_a_length(live_operator, make_api, db_cli):
    api, port = make_api("Mediation", sees_all=True), free_port()
    server = db_cli.start("web", "--port", str(port), "--processes", "1")
    body = json.dumps({"records": [record("a")]}).encode()
    headers = {"Authorization": f"Bearer {api.key}", "Content-Type": "application/json"}

    def is_up():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        wait_until(is_up)
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", headers=headers, trust_env=False, timeout=60) as client:
            for size, status in ((5 << 20, 202), ((5 << 20) + 1, 413)):
                for content in (body.ljust(size), iter([body, b" " * (size - len(body))])):
                    answer = client.post("/api/v1/usage/", content=content)
                    assert (answer.status_code, "json" in answer.headers["content-type"]) == (status, True)
        raw = http.client.HTTPConnection("127.0.0.1", port)
        raw.request("POST", "/api/v1/usage/", b"2\r\n{}\r\nzz\r\n", headers | {"Transfer-Encoding": "chunked"})
        assert (answer := raw.getresponse()).status == 400 and answer.headers["content-type"] == PROBLEM
        raw.close()
    finally:
        server.terminate()
        server.communicate()


def test_no_row_is_lost_or_repeated_among_many_of_one_time(operator, system):
    operator.line()
    operator.use(*(call("2026-12-01", 0, record_id=f"r{n:04}") for n in range(1600)))
    pages = [system.json("get", f"lines/{ME}/records/?limit=500")]
    operator.use(call("2026-12-02", 0, record_id="new"))
    while pages[-1]["next"]:
        pages.append(system.json("get", pages[-1]["next"]))
    assert [each["record_id"] for page in pages for each in page["results"]] == [f"r{n:04}" for n in range(1600)]
    assert pages[0]["previous"] is None
    assert system.json("get", pages[2]["previous"])["results"] == pages[1]["results"]
    for cursor in ("W2ZhbHNlLCBbIngiXV0", "W2ZhbHNlLCA1XQ", "NQ", "%00"):
        system("get", f"lines/{ME}/records/?cursor={cursor}", status=400)


def changed(api, path, since, field):
    return [each[field] for each in api.json("get", path, {"changed_since": since.isoformat()})["results"]]


def test_changed_since_names_what_changed_and_leaves_out_the_rest(live_operator, make_api):
    operator, api = live_operator, make_api("System", sees_all=True)
    month = (timezone.localdate().replace(day=1) - timedelta(days=1)).replace(day=1)
    for msisdn in (ME, OTHER, THIRD):
        operator.line(msisdn, start_date=str(month))
    operator.use(call(str(month), 60, record_id="billed"))
    operator.bill(f"{month:%Y-%m}")
    operator.pay("1", str(month), "A3")
    since = timezone.now()
    api.json("get", f"lines/{THIRD}/records/")
    lists = {"accounts/": "number", "lines/": "msisdn", "invoices/": "number", "payments/": "account"}
    lists |= {f"lines/{ME}/orders/": "product", f"lines/{ME}/records/": "record_id"}
    assert [changed(api, path, since, field) for path, field in lists.items()] == [[]] * 6
    api.json("post", f"lines/{ME}/orders/", {"product": "dnevna"})
    operator.use(call(since.isoformat(), 60, record_id="new"))
    operator.pay("2", str(month), "A2")
    api.json("patch", "accounts/A3/", {"address": "Nova 1"})
    found = [changed(api, path, since, field) for path, field in lists.items()]
    assert found == [["A2", "A3"], [ME], [], ["A2"], ["dnevna"], ["new"]]
    assert api.json("get", f"payments/?changed_since={since:%Y-%m-%dT%H:%M:%S.%f}+00:00")["results"]


@pytest.mark.parametrize("many", [0, 5000])
def test_invoices_and_payments_are_found_alike_whether_few_or_many_are_new(live_operator, make_api, monkeypatch, many):
    monkeypatch.setattr("partners.api.changes.MANY", many)
    operator, api, dealer = live_operator, make_api("System", sees_all=True), make_api("Dealer")
    month = (timezone.localdate().replace(day=1) - timedelta(days=1)).replace(day=1)
    for place, msisdn in enumerate((ME, OTHER, THIRD), 1):
        operator.line(msisdn, start_date=str(month))
        operator.pay(place, str(month), f"A{place}")
    enter_supplier()
    operator.bill(f"{month:%Y-%m}")
    since = timezone.now()
    reverse_payment(Payment.objects.get(amount=1), "bounced", timezone.now())
    operator.pay("4", str(month), "A2")
    reissue(operator.invoice(f"{month:%Y-%m}", "A2"), "misspelt", timezone.now(), name="Primjer")
    assert changed(api, "payments/", since, "amount") == ["4.00", "1.00"]
    assert changed(api, "invoices/", since, "account") == ["A2", "A2"]
    partner, given = Partner.objects.get(name="Dealer"), Account.objects.filter(number="A3")
    partner.accounts.set(given)
    log_accounts(partner, given, [])
    assert [changed(dealer, path, since, "account") for path in ("payments/", "invoices/")] == [["A3"], ["A3"]]


def test_a_change_that_was_ordered_ahead_counts_again_on_its_day(operator, system, clock):
    operator.line(ME), operator.line(OTHER)
    clock("2031-05-20")
    operator.order("tariff-change", "2031-05-20", "pricaj-m")
    since = timezone.now()
    assert changed(system, "lines/", since, "msisdn") == []
    clock("2031-06-01 00:01")
    assert changed(system, "lines/", since, "msisdn") == [ME]


def test_as_of_waits_for_a_transaction_that_is_still_running(live_operator, make_api, monkeypatch):
    monkeypatch.setattr("partners.api.changes.MARGIN", timedelta())
    api, written, may_end = make_api("System", sees_all=True), threading.Event(), threading.Event()
    account = Account.objects.create(number="A", name="A", created_at=timezone.now() - timedelta(days=1))

    def write():
        with transaction.atomic(), audit.acting_as("slow"):
            update_account(account, name="B")
            written.set()
            may_end.wait(60)
        connection.close()

    (writer := threading.Thread(target=write)).start()
    written.wait(60)
    may_end.wait(1.1)  # `as_of` is in whole seconds
    page = api.json("get", "accounts/")
    may_end.set()
    writer.join()
    assert page["results"][0]["name"] == "A"
    assert api.json("get", "accounts/", {"changed_since": page["as_of"]})["results"][0]["name"] == "B"


def test_each_request_gets_its_faults_in_its_own_language(system):
    def limit(language):
        body = {"service": "data", "quantity": 0, "charging_id": "c"}
        return system("post", f"lines/{ME}/sessions/", body, 400, **{"Accept-Language": language}).json()["detail"]

    assert limit("en") == "quantity: Ensure this value is greater than or equal to 1."
    assert limit("bs") == "quantity: Vrijednost mora biti najmanje 1."


def test_a_body_of_null_is_named_as_the_fault(system):
    answer = system("post", "lines/", "null", 400).json()
    assert (answer["code"], answer["errors"][0]["field"]) == ("invalid", "body")
