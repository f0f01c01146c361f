"""Reads and writes reservations. The network asks so often that the ORM would be most of a request's cost."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from operator import attrgetter

import orjson

from core import sql
from subscribers.models.reservations import Reservation

_COLUMNS = [each.attname for each in Reservation._meta.concrete_fields]
_CHANGING = ("granted", "amount", "net", "final", "expires_at", "used")


def running_sessions(line_ids: Iterable[int], at: datetime) -> list[Reservation]:
    """In the order in which they began."""
    running = "WHERE line_id = ANY(%s::bigint[]) AND used IS NULL AND expires_at > %s"
    # Asked for that order, PostgreSQL may walk the primary key past every other line's.
    return sorted(sql.fetch_rows(Reservation, running, [sql.array(line_ids), at]), key=attrgetter("pk"))


def find_session(line: int, pk: int) -> Reservation | None:
    return next(iter(sql.fetch_rows(Reservation, "WHERE line_id = %s AND id = %s", [line, pk])), None)


def save_sessions(sessions: Sequence[Reservation]) -> None:
    """As `save` for each, in one statement and a fifth of the time."""
    if not sessions:
        return
    names, id_ = (
        ", ".join(_COLUMNS[1:]),
        "coalesce(id, nextval(pg_get_serial_sequence('subscribers_reservation', 'id')))",
    )
    rows = orjson.dumps([{name: getattr(each, name) for name in _COLUMNS} for each in sessions], default=str).decode()
    saved = sql.fetch(
        f"""WITH given AS (
                SELECT {id_} AS id, {names}, ordinality
                FROM json_populate_recordset(NULL::subscribers_reservation, %s::json) WITH ORDINALITY
            ), saved AS (
                INSERT INTO subscribers_reservation (id, {names}) SELECT id, {names} FROM given ON CONFLICT (id)
                DO UPDATE SET ({", ".join(_CHANGING)}) = ({", ".join(f"excluded.{name}" for name in _CHANGING)})
            )
            SELECT id FROM given ORDER BY ordinality""",
        [rows],
    )
    for session, (pk,) in zip(sessions, saved, strict=True):
        session.pk, session._state.adding, session._state.db = pk, False, "default"


def drop_sessions(pks: list[int]) -> None:
    sql.execute("DELETE FROM subscribers_reservation WHERE id = ANY(%s::bigint[])", [sql.array(pks)])


def has_session(line: int, service: str, charging_id: str, since: datetime) -> bool:
    statement = """SELECT FROM subscribers_reservation
                   WHERE line_id = %s AND charging_id = %s AND service = %s AND started_at >= %s LIMIT 1"""
    return bool(sql.execute(statement, [line, charging_id, service, since]))


def reread(session: Reservation) -> None:
    """What another request may have changed while this one waited for the line's lock."""
    [found] = sql.fetch(f"SELECT {', '.join(_CHANGING)} FROM subscribers_reservation WHERE id = %s", [session.pk])
    vars(session).update(zip(_CHANGING, found, strict=True))
