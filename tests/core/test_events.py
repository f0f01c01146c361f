"""The order in which events are handled, and what a long queue costs."""

import pytest

from core import events, sql
from core.models import Event

HANDLED = []


def lower(payloads):
    HANDLED.extend(each["mark"] for each in payloads)


def upper(payloads):
    if any(each.get("fails") for each in payloads):
        raise ValueError("no")
    lower(payloads)
    events.emit_many("lower", ({"mark": each["causes"]} for each in payloads if "causes" in each))


@pytest.fixture(autouse=True)
def two_layers(monkeypatch, db):
    monkeypatch.setattr(events, "_subscriptions", lambda: [(name, f"{__name__}.{name}") for name in ("lower", "upper")])
    HANDLED.clear()


def rows_read():
    """By this transaction, through the queue's indexes."""
    indexes = "FROM pg_index WHERE indrelid = 'core_event'::regclass"
    return sql.fetch(f"SELECT sum(pg_stat_get_xact_tuples_returned(indexrelid)) {indexes}")[0][0]


def test_handled_rows_that_cannot_be_cleared_yet_are_not_walked_past_for_every_batch(monkeypatch):
    """The test's own transaction keeps them, as a backup's would."""
    monkeypatch.setattr(events, "RUN_SECONDS", 600)
    events.emit_many("upper", ({"mark": mark} for mark in range(8000)))
    before = rows_read()
    events.drain()
    assert list(range(8000)) == HANDLED
    assert rows_read() - before < 8 * 8000


def test_a_lower_layer_gets_its_turn_before_a_long_queue_has_ended(monkeypatch):
    monkeypatch.setattr(events, "RUN_SECONDS", 0)
    events.emit("upper", mark=0, causes="lower")
    events.emit_many("upper", ({"mark": mark} for mark in range(1, 500)))
    events.drain()
    assert (HANDLED.index("lower"), len(HANDLED)) == (events.BATCH, 501)


def test_a_faulty_event_is_put_off_and_the_rest_of_its_run_is_handled():
    events.emit_many("upper", ({"mark": mark, "fails": mark == 250} for mark in range(500)))
    events.drain()
    assert ([*range(250), *range(251, 500)], Event.objects.get().error) == (HANDLED, "ValueError: no")
