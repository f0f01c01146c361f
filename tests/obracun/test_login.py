from datetime import UTC, datetime, timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.models import AuditEntry

PASSWORD = "tri zelene jabuke"
NOON = datetime(2026, 9, 2, 12, tzinfo=UTC)


@pytest.fixture
def agent(staff_user, time_machine):
    time_machine.move_to(NOON, tick=False)
    user = staff_user("care agent", "amra")
    user.set_password(PASSWORD)
    user.save()
    return user


def log_in(password=PASSWORD, code="", username="amra"):
    form = {"username": username, "password": password, "code": code}
    return Client(headers={"Accept-Language": "en"}).post("/login/", form)


def code_of(user):
    return f"{totp(TOTPDevice.objects.get(user=user).bin_key):06}"


def test_five_wrong_passwords_lock_that_login_for_a_quarter_of_an_hour(agent, time_machine):
    assert [log_in("wrong").status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    assert "Try again in 15 minutes" in log_in().text
    assert log_in("wrong", username="colleague").status_code == 200
    time_machine.shift(timedelta(minutes=16))
    assert log_in().status_code == 302


def test_an_administrator_unlocks_a_login_and_removes_a_lost_phone(agent, staff_client):
    TOTPDevice.objects.create(user=agent)
    for _ in range(5):
        log_in("wrong")
    for action in ("unlock", "turn_off_two_factor"):
        assert log_in().status_code != 302
        staff_client("administrator").post("/auth/user/", {"action": action, "_selected_action": agent.pk})
    assert log_in().status_code == 302


def test_two_factor_login_from_turning_it_on_to_turning_it_off(agent, staff_client, time_machine):
    client = staff_client("care agent", username="amra")
    assert "data:image/svg+xml" in client.get("/two-factor/").text
    assert log_in().status_code == 302  # looking at the page turns nothing on
    assert client.post("/two-factor/", {"code": code_of(agent)}).status_code == 302
    assert "data:image/svg+xml" not in client.get("/two-factor/").text

    time_machine.shift(60)
    assert "Enter the code" in log_in().text
    assert log_in("wrong", code_of(agent)).status_code == 200
    assert log_in(code=code_of(agent)).status_code == 302
    assert "has been used" in log_in(code=code_of(agent)).text

    time_machine.shift(60)
    assert "is wrong" in client.post("/two-factor/", {"code": "abc"}).text
    time_machine.shift(60)
    client.post("/two-factor/", {"code": code_of(agent)})
    assert log_in().status_code == 302


def test_wrong_codes_count_towards_the_lockout(agent):
    TOTPDevice.objects.create(user=agent)
    assert [log_in(code="x").status_code for _ in range(5)] == [200, 200, 200, 200, 429]


@pytest.mark.parametrize("username", ["a\0b", "x" * 5000, "<script>", ""])
def test_odd_names_are_only_wrong(db, username):
    assert log_in(username=username).status_code == 200


def test_a_new_member_of_staff_can_log_in_with_the_role_given(agent, staff_client):
    form = {"username": "edin", "password1": PASSWORD, "password2": PASSWORD, "groups": agent.groups.get().pk}
    assert staff_client("care agent").post("/auth/user/add/", form).status_code == 403
    assert staff_client("administrator").post("/auth/user/add/", form).status_code == 302
    assert User.objects.get(username="edin").groups.get().name == "care agent"
    assert log_in(username="edin").status_code == 302
    entry = AuditEntry.objects.get(subject="edin")
    assert (entry.actor, entry.action) == ("administrator", "Added")
    assert entry.details == {"username": [None, "edin"], "groups": [None, ["care agent"]]}
