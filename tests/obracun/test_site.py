"""The staff site's frame and the parts that pages are built from."""

import json
import logging

import pytest
from django.contrib import admin
from django.db import OperationalError
from django.test import Client
from django.urls import reverse

from obracun import logs, readiness
from obracun.roles import ROLES

pytestmark = pytest.mark.urls("tests.obracun.sample_site.urls")


def test_a_page_needs_a_login_and_its_permission(client, staff_client):
    for address in ("/gallery/", "/table.csv"):
        assert client.get(address).url == f"/login/?next={address}"
        refused = staff_client("care agent").get(address)
        assert refused.status_code == 403 and "Your role does not allow this" in refused.text
        assert "no-store" in staff_client("administrator").get(address)["Cache-Control"]


@pytest.mark.parametrize("role", [*ROLES, "administrator"])
def test_every_link_in_a_roles_sidebar_opens(staff_client, role):
    client = staff_client(role, "bs")
    addresses = [entry.url for _section, entries in client.get("/").context["sidebar"] for entry in entries]
    assert ("/auth/user/" in addresses) == (role == "administrator")
    assert {address: client.get(address, follow=True).status_code for address in addresses} == dict.fromkeys(
        addresses, 200
    )


def test_every_list_can_be_searched(staff_client):
    client = staff_client("administrator")
    for meta in (model._meta for model in admin.site._registry):
        address = reverse(f"admin:{meta.app_label}_{meta.model_name}_changelist")
        assert client.get(address, {"q": "Hodžić '%"}, follow=True).status_code == 200, address
        assert client.get(address, {"q": "\0"}).status_code == 400


def test_a_refusal_comes_back_beside_its_field_or_on_top(staff_client):
    client = staff_client("care agent")
    beside = client.post("/pay/", {"amount": "101", "day": "2026-09-02"})
    assert beside.context["form"].errors == {"amount": ["That is <b>too</b> much."]}
    assert "That is &lt;b&gt;too" in beside.text
    on_top = client.post("/pay/", {"amount": "1001", "day": "2026-09-02"})
    assert on_top.context["form"].errors == {"__all__": ["That is <b>too</b> much."]}


@pytest.mark.parametrize("language", ["bs", "en"])
def test_forms_take_local_dates_and_refuse_ambiguous_ones(staff_client, language):
    client = staff_client("care agent", language)
    assert client.post("/pay/", {"amount": "12.50", "day": "2.9.2026."}).url == "/?paid=12.50"
    assert list(client.post("/pay/", {"amount": "1.500", "day": "03/04/2026"}).context["form"].errors) == [
        "amount",
        "day",
    ]


def test_a_download_has_a_clean_name_and_no_formula(staff_client):
    client = staff_client("administrator")
    response = client.get("/table.csv")
    assert response["Content-Disposition"] == 'attachment; filename="dug -9-2026-.csv"'
    assert response.content.decode("utf-8-sig") == "name\n'=Hodžić\n"
    assert client.get("/table.exe").status_code == 404


def test_error_pages_explain_themselves_and_show_no_internals(db):
    client = Client(raise_request_exception=False, enforce_csrf_checks=True)
    assert "Ta stranica ne postoji" in client.get("/nema/").text
    assert "Obrazac je istekao" in client.post("/login/").text
    assert "OBRACUN_HOSTS" in client.get("/", headers={"Host": "other.example"}).text
    broken = client.get("/broken/")
    assert broken.status_code == 500 and "Došlo je do greške" in broken.text and "division" not in broken.text
    assert "default-src 'self'" in broken["Content-Security-Policy"]


def test_health_needs_no_login_and_follows_the_database(db, client, monkeypatch):
    assert client.get("/healthz", headers={"Host": "probe.example"}).json()["status"] == "ok"

    class Unreachable:
        def cursor(self):
            raise OperationalError("gone")

    monkeypatch.setattr(readiness, "connection", Unreachable())
    response = client.get("/healthz")
    assert (response.status_code, response.json()["database"]) == (503, "down")


def test_logs_name_no_number_and_no_row():
    error = ValueError("duplicate key\nDETAIL:  Key (name)=(Hodžić) already exists.")
    fault = (ValueError, error, None)
    record = logging.LogRecord("web", logging.ERROR, "", 0, "After 0.123456789s: %s", ("/lines/38764400001/",), fault)
    entry = json.loads(logs.JsonFormatter().format(record))
    assert (entry["level"], entry["message"]) == ("error", "After 0.123456789s: /lines/[number]/")
    assert entry["traceback"] == "ValueError: duplicate key\nDETAIL: [withheld]"
    assert logs.TextFormatter().format(record).endswith(f"{entry['message']}\n{entry['traceback']}")


def test_in_a_browser_staff_log_in_change_language_and_fill_a_form(page, staff_user):
    user = staff_user("administrator")
    user.set_password("tri zelene jabuke")
    user.save()
    page.goto("/gallery/")
    page.get_by_label("Username").fill("administrator")
    page.get_by_label("Password").fill("tri zelene jabuke")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Bosanski").and_(page.locator(".ob-sidebar *")).click()
    page.get_by_text("1.234,00 KM").wait_for()
    assert page.get_by_role("meter", name="Calls").get_attribute("aria-valuenow") == "85"

    page.get_by_role("link", name="Pay", exact=True).click()
    assert page.get_by_label("Day").input_value() == "02.09.2026."
    page.locator(".ob-date [type=date]").evaluate(
        "e => { e.value = '2026-10-31'; e.dispatchEvent(new Event('change')) }"
    )
    assert page.get_by_label("Day").input_value() == "31.10.2026."
    page.get_by_label("Amount").fill("12,50")
    page.keyboard.press("Enter")
    page.get_by_text("Paid.").wait_for()
    assert page.url.endswith("/?paid=12.50")

    page.goto("/auth/user/")
    page.get_by_placeholder("Pretraži listu").wait_for()
