"""A request reads as little of a large base as of a small one, though its plans were made for empty tables."""

from itertools import count

import pytest
from django.apps import apps
from django.utils import timezone

from core import sql
from intake.models import ImportedFile
from network import sessions
from network.diameter.batches import answer_all
from network.diameter.requests import INITIAL, TERMINATION, UPDATE, Ask, CreditRequest, Units
from subscribers.models import Reservation
from tests.fixtures.operator import GERMANY
from tests.fixtures.reading import rows_read

CROWD = 40
TOUCHED = ("intake", "subscribers", "roaming", "usage", "fairuse", "network")


def over_the_api(line):
    session = Reservation(line=line, charging_id="c", service="voice", direction="out", other_party=GERMANY)
    sessions.extend(sessions.reserve(session, 60, timezone.now()), 60, timezone.now())
    sessions.settle(session, 90, timezone.now())


def over_diameter(line):
    event, now = {"service": "voice", "other_party": GERMANY}, timezone.now()
    for number, (kind, used) in enumerate(((INITIAL, 0), (UPDATE, 60), (TERMINATION, 30))):
        asks = [Ask(True, 1, [], Units(60), Units(used))]
        request = CreditRequest(f"s{line.pk}", kind, number, 0, now, [line.msisdn], event, asks, True)
        assert answer_all([request], now)[request.key].result == 2001


@pytest.mark.parametrize("call", [over_the_api, over_diameter])
def test_other_lines_sessions_and_files_add_nothing_to_what_a_session_reads(operator, call):
    numbers = (str(number) for number in count(387644100000))

    def rows_read_by_a_call():
        line = operator.line(number := next(numbers), account=number)
        with rows_read() as read:
            call(line)
        return read

    tables = [model._meta.db_table for app in TOUCHED for model in apps.get_app_config(app).get_models()]
    sql.execute(f"TRUNCATE {', '.join(tables)} CASCADE; ANALYZE {', '.join(tables)}")  # whatever other tests have left
    for _day in range(CROWD):
        ImportedFile.objects.create(kind="usage", name="batch", source="partner")
    *_, last = [rows_read_by_a_call() for _line in range(CROWD)]
    assert sum(last.values()) > 10
    assert {name: rows for name, rows in last.items() if rows >= CROWD - 1} == {}
