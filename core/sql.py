"""Pieces of PostgreSQL that Django does not spell out."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any, TypeVar

import orjson
from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import DateRangeField, DateTimeRangeField, RangeOperators
from django.db import OperationalError, connection, transaction
from django.db.models import F, Func, Model
from psycopg import Cursor
from psycopg.copy import QueuedLibpqWriter
from psycopg.errors import DeadlockDetected

from core.batches import batched

Result = TypeVar("Result")
Row = TypeVar("Row", bound=Model)
# For `copy`. No cell holds these: the readers refuse control characters.
CELL, NULL = "\x1f", "\x01"
COPY_CHUNK = 1000
DEADLOCK_ATTEMPTS = 5
_ESCAPES = str.maketrans({"\\": "\\\\", "\n": "\\n", "\r": "\\r"})
# A kept plan must stay quick as its tables grow, so it goes by the indexes even while they are empty. Where a table has
# none that fits, PostgreSQL 17 and earlier then reckon a huge cost, and would compile the statement.
_PLANNED_ONCE = "SELECT set_config('plan_cache_mode', 'force_generic_plan', true), " + ", ".join(
    f"set_config('{name}', 'off', true)" for name in ("enable_seqscan", "enable_hashjoin", "enable_mergejoin", "jit")
)
_preparing: ContextVar[Cursor[Any] | None] = ContextVar("preparing", default=None)


class DateRange(Func):
    function = "daterange"
    output_field = DateRangeField()


class InstantRange(Func):
    function = "tstzrange"
    output_field = DateTimeRangeField()


def no_overlap(name: str, *fields: str, instants: bool = False) -> ExclusionConstraint:
    """Rows that agree in `fields` must not overlap in time."""
    period = InstantRange("start_at", "until_at") if instants else DateRange("start_date", "until_date")
    equal = [(F(field), RangeOperators.EQUAL) for field in fields]
    return ExclusionConstraint(name=name, expressions=[*equal, (period, RangeOperators.OVERLAPS)])


def lock(name: str, *, shared: bool = False) -> None:
    """Wait for a named lock, which is held until the transaction ends."""
    execute(f"SELECT pg_advisory_xact_lock{'_shared' if shared else ''}(%s)", [zlib.crc32(name.encode())])


def allow_erasure() -> None:
    """Lift the guards on final rows for the rest of the transaction. Only for data whose retention period has ended."""
    execute("SET LOCAL obracun.erasure = 'on'")


def wait_for_holders(name: str) -> None:
    """Return once every transaction that holds the named lock now has ended."""
    key = zlib.crc32(name.encode())
    execute("SELECT pg_advisory_lock(%s), pg_advisory_unlock(%s)", [key, key])


def in_transaction(work: Callable[[], Result], *, planned: bool = False) -> Result:
    """Starts again if PostgreSQL picks it to break a deadlock. `planned` makes it one of `planned_once`."""
    begin: Callable[[], AbstractContextManager[None]] = planned_once if planned else transaction.atomic
    for _attempt in range(DEADLOCK_ATTEMPTS - 1):
        try:
            with begin():
                return work()
        except OperationalError as error:
            if not isinstance(error.__cause__, DeadlockDetected):
                raise
    with begin():
        return work()


def copy(target: str, rows: Iterable[str]) -> None:
    """Rows are cells joined by CELL. They are sent as they come, so the server works while they are being made."""
    copy_text(target, map(as_copy_text, batched(rows, COPY_CHUNK)))


def copy_text(target: str, blocks: Iterable[bytes], *, queued: bool = False) -> None:
    """`queued` sends from a thread, for blocks that are slow to make and too large for the socket's buffer."""
    statement = f"COPY {target} FROM STDIN (DELIMITER '{CELL}', NULL '{NULL}')"
    with connection.cursor() as wrapper, connection.wrap_database_errors:
        cursor = wrapper.cursor  # Django's debugging cursor takes no writer
        with cursor.copy(statement, writer=QueuedLibpqWriter(cursor) if queued else None) as stream:
            for block in blocks:
                stream.write(block)


def as_copy_text(rows: list[str]) -> bytes:
    text = "\n".join([*rows, ""]).encode()
    if needs_escapes(text, len(rows)):
        return "".join(row.translate(_ESCAPES) + "\n" for row in rows).encode()
    return text


def needs_escapes(text: bytes, rows: int) -> bool:
    return b"\\" in text or b"\r" in text or text.count(b"\n") != rows


@contextmanager
def prepared() -> Iterator[None]:
    """Inside, `execute` and `fetch` prepare their statements, and keep them for the connection.

    For small queries that come many times a second, planning takes longer than running.
    """
    if _preparing.get() is not None:
        yield
        return
    # Django's cursors put the parameters into the statement, which can then not be prepared.
    with connection.cursor() as checked, Cursor(driver := checked.connection) as cursor:
        token = _preparing.set(cursor)
        threshold, driver.prepare_threshold = driver.prepare_threshold, 0
        try:
            yield
        finally:
            driver.prepare_threshold = threshold
            _preparing.reset(token)


@contextmanager
def planned_once() -> Iterator[None]:
    """A transaction of small `prepared` statements, whose plans are kept even where they take arrays.

    Inside another of its kind it is a part of that one, and has no savepoint: an error must end them both.
    """
    if _preparing.get() is not None and connection.in_atomic_block:
        yield
        return
    with transaction.atomic(), prepared():
        execute(_PLANNED_ONCE)
        yield


def execute(statement: str, parameters: Sequence[Any] | dict[str, Any] | None = None) -> int:
    with _cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(statement, parameters)
        return int(cursor.rowcount)


def fetch(statement: str, parameters: Sequence[Any] | dict[str, Any] | None = None) -> list[Any]:
    with _cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(statement, parameters)
        return list(cursor.fetchall())


def fetch_rows(model: type[Row], rest: str, parameters: Sequence[Any] | dict[str, Any]) -> list[Row]:
    """For the few queries that are too frequent for the ORM, which takes five times as long. It reads no JSON.

    `rest` is the statement from its WHERE on.
    """
    columns = [field.attname for field in model._meta.concrete_fields]
    found = fetch(f"SELECT {', '.join(columns)} FROM {model._meta.db_table} {rest}", parameters)
    return [model.from_db("default", columns, row) for row in found]


def _cursor() -> Any:
    return connection.cursor() if (cursor := _preparing.get()) is None else nullcontext(cursor)


def array(values: Any) -> str:
    """Numbers, dates or truth values as an array literal: many times quicker to send and to plan than a list."""
    listed = list(values)
    if listed and type(listed[0]) is int:
        return "{" + orjson.dumps(listed)[1:-1].decode() + "}"
    return "{" + ",".join(map(str, listed)) + "}"


def text_array(values: Iterable[str]) -> str:
    escaped = "\x1e".join(values).replace("\\", "\\\\").replace('"', '\\"')
    return '{"' + escaped.replace("\x1e", '","') + '"}' if escaped else "{}"
