"""How an earlier app sets off a later one: a row written in the same transaction as its cause.

An app subscribes in its own events.py, with `HANDLERS = {"usage.rated": "network.alerts.on_rated"}`. A handler takes a
list of payloads and runs in the transaction that removes their rows, so each event takes effect exactly once.
"""

import json
import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta
from functools import cache
from typing import Any

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.module_loading import import_string

from core import audit, sql
from core.batches import batched
from core.extensions import app_modules
from core.models import Event
from core.moved import current_path
from core.processes import cores, run_jobs

Payload = dict[str, Any]

BATCH = 200
# Of one handler's events between two looks at the queue, so that a lower layer's never wait for long.
RUN, RUN_SECONDS = 50 * BATCH, 1
SHARE = 20  # of events, for one core at a time, at most
REQUEST_SECONDS = 2  # what a page waits for its own consequences; a worker does the rest
LONGEST_RETRY = timedelta(hours=1)

_INSERT = """
    INSERT INTO core_event (handler, payload, attempts, error)
    SELECT handler, payload, 0, ''
    FROM json_array_elements(%s::json) WITH ORDINALITY AS given (payload, place), unnest(%s::text[]) AS handler
    ORDER BY place RETURNING id"""
# Steps through the index from one handler to the next. DISTINCT would read the whole queue.
_HANDLERS = """
    WITH RECURSIVE named (handler) AS (
        (SELECT handler FROM core_event ORDER BY handler LIMIT 1)
        UNION ALL
        SELECT (SELECT handler FROM core_event WHERE handler > named.handler ORDER BY handler LIMIT 1)
        FROM named WHERE handler IS NOT NULL
    ) SELECT handler FROM named WHERE handler IS NOT NULL"""

logger = logging.getLogger(__name__)
_emitted: ContextVar[list[int] | None] = ContextVar("emitted", default=None)


@cache
def _subscriptions() -> list[tuple[str, str]]:
    return [(kind, handler) for module in app_modules("events") for kind, handler in module.HANDLERS.items()]


def emit(kind: str, /, **payload: Any) -> None:
    emit_many(kind, [payload])


def emit_many(kind: str, payloads: Iterable[Mapping[str, Any]]) -> None:
    handlers = [handler for subscribed, handler in _subscriptions() if subscribed == kind]
    if handlers and (listed := list(payloads)):
        rows = sql.fetch(_INSERT, [json.dumps(listed), sql.text_array(handlers)])
        if (emitted := _emitted.get()) is not None:
            emitted.extend(pk for (pk,) in rows)


def drain(*, only: list[int] | None = None, seconds: float | None = None, wait: bool = False) -> None:
    """Handle pending events, and those that they cause. With `wait`, also sit out those that others are handling."""
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    skip_locked = True
    while time.monotonic() < deadline:
        due = Event.objects.filter(Q(retry_at=None) | Q(retry_at__lte=timezone.now()))
        if only is not None:
            due = due.filter(pk__in=only)
        pending = _follow_moves() if only is None else set(due.values_list("handler", flat=True))
        # Lower layers first: records are re-rated before anything looks at what they cost.
        handlers = [handler for _kind, handler in _subscriptions() if handler in pending]
        if any(_handle_run(handler, due, skip_locked, deadline) for handler in handlers):
            skip_locked = True
        elif wait and any(_queue_of(handler, due)[:1] for handler in handlers):
            skip_locked = False
        else:
            return


def drain_on_all_cores() -> None:
    """As `drain`. Where nothing waits but kinds that an app's events.py lists as UNORDERED, the cores share them."""
    kinds = {kind for module in app_modules("events") for kind in getattr(module, "UNORDERED", ())}
    unordered = {handler for kind, handler in _subscriptions() if kind in kinds}
    if (pending := _follow_moves()) and pending <= unordered:
        ids = list(Event.objects.filter(handler__in=pending).order_by("id").values_list("id", flat=True))
        turns = math.ceil(len(ids) / (SHARE * cores())) * cores()  # as many for each core, and of one size
        list(run_jobs(_drain_share, list(batched(ids, math.ceil(len(ids) / (turns or 1)))), linger=True))
    drain()


def _drain_share(ids: list[int]) -> None:
    drain(only=ids)


def waiting_for(handler: Callable[[list[Payload]], None]) -> QuerySet[Event]:
    """The events that it has still to handle, also those that an earlier release wrote."""
    path = f"{handler.__module__}.{handler.__name__}"
    return Event.objects.filter(handler__in=[each for (each,) in sql.fetch(_HANDLERS) if current_path(each) == path])


def _follow_moves() -> set[str]:
    """The handlers that have rows. Rows that name one by an earlier release's path are given today's."""
    pending = {handler for (handler,) in sql.fetch(_HANDLERS)}
    for stored in pending.difference(handler for _kind, handler in _subscriptions()):
        Event.objects.filter(handler=stored).update(handler=current_path(stored))
        pending.add(current_path(stored))
    return pending


def _queue_of(handler: str, due: QuerySet[Event]) -> QuerySet[Event]:
    # Given an equality, PostgreSQL may walk the primary key, past the rows of every other handler.
    return due.filter(handler__range=(handler, handler)).order_by("handler", "id")


def _handle_run(handler: str, due: QuerySet[Event], skip_locked: bool, deadline: float) -> bool:
    """One look serves many batches: while a long transaction is open, each look walks past all that was handled."""
    handled, deadline = False, min(deadline, time.monotonic() + RUN_SECONDS)
    for ids in batched(_queue_of(handler, due).values_list("pk", flat=True)[:RUN], BATCH):
        handled |= _handle_batch(handler, due.filter(pk__in=ids).order_by("pk"), skip_locked)
        if time.monotonic() >= deadline:
            break
    return handled


def _handle_batch(handler: str, queue: QuerySet[Event], skip_locked: bool) -> bool:
    with transaction.atomic(), audit.acting_as("system"):
        batch = dict(queue.select_for_update(skip_locked=skip_locked).values_list("pk", "payload"))
        if batch and _attempt(handler, batch) is not None:
            for pk, payload in batch.items():  # one faulty event must not hold up the others
                if error := _attempt(handler, {pk: payload}):
                    _postpone(Event.objects.get(pk=pk), error)
    return bool(batch)


def _attempt(handler: str, payloads: dict[int, Payload]) -> Exception | None:
    """The payloads are by their events' ids."""
    try:
        with transaction.atomic():
            import_string(handler)(list(payloads.values()))
    except (InterfaceError, OperationalError) as error:
        if transaction.get_rollback():  # the connection is gone, and the rows stay as they are
            raise
        return error
    except Exception as error:
        return error
    # Not in the savepoint: a row that it deletes and its parent has locked stays in the way of every later batch.
    sql.execute("DELETE FROM core_event WHERE id = ANY(%s::bigint[])", [sql.array(payloads)])
    return None


def _postpone(event: Event, error: Exception) -> None:
    logger.error("The event handler %s failed, and will be tried again.", event.handler, exc_info=error)
    event.attempts += 1
    event.retry_at = timezone.now() + min(timedelta(seconds=2 ** min(event.attempts, 20)), LONGEST_RETRY)
    event.error = f"{type(error).__name__}: {error}".replace("\0", "")
    event.save()


@contextmanager
def handled_at_once() -> Iterator[None]:
    """What the block sets off is handled as it ends, for as long as a person would wait. A worker does the rest."""
    emitted: list[int] = []
    token = _emitted.set(emitted)
    try:
        yield
        if 0 < len(emitted) <= BATCH:
            drain(only=emitted, seconds=REQUEST_SECONDS)
    finally:
        _emitted.reset(token)


class EventMiddleware:
    """Handles what a request set off before answering it, so that the next page already shows the result."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with handled_at_once():
            return self.get_response(request)
