"""The audit log. Operations write it themselves, so pages, the API, commands and workers are logged alike."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from core import bulk
from core.errors import Refused
from core.models import AuditEntry

# Who is acting: a name for people to read, and what tells that person from every other. Both are found when asked for.
_actor: ContextVar[Callable[[], str]] = ContextVar("actor", default=lambda: "system")
_person: ContextVar[Callable[[], str] | None] = ContextVar("person", default=None)


def current_actor() -> str:
    return _actor.get()()


def current_person() -> str:
    """Unlike a name, this stays the same when a user is renamed."""
    return (_person.get() or current_actor)()


def is_by_a_user() -> bool:
    """False for a command, a partner and the scheduler."""
    return _person.get() is not None


def require_second_person(person: str, name: str) -> None:
    """Of a proposal that was stored without its `person`, only the `name` is known."""
    if current_person() == person or current_actor() == name:
        raise Refused("same-person", _("Someone other than the person who proposed it must approve it."))


@contextmanager
def acting_as(actor: str | Callable[[], str], person: Callable[[], str] | None = None) -> Iterator[None]:
    actor_token, person_token = _actor.set(actor if callable(actor) else lambda: actor), _person.set(person)
    try:
        yield
    finally:
        _actor.reset(actor_token)
        _person.reset(person_token)


def acting_as_user(username: str) -> AbstractContextManager[None]:
    """For what a worker does on a user's behalf."""
    pk = User.objects.filter(username=username).values_list("pk", flat=True).first()
    return acting_as(username, lambda: _person_of(pk) if pk else username)


def _person_of(user_id: int | None) -> str:
    return f"user:{user_id}"


def entry(
    action: str,
    subject: Model,
    details: Mapping[str, Any] | None = None,
    *,
    account_id: int | None = None,
    line_id: int | None = None,
) -> AuditEntry:
    """Unsaved. Mark `action` with gettext_noop: it is translated when it is shown."""
    return AuditEntry(
        actor=current_actor(),
        action=action,
        subject_type=subject._meta.label_lower,
        subject_id=str(subject.pk),
        subject=str(subject),
        account_id=account_id,
        line_id=line_id,
        details=json.loads(_as_json(details)),
    )


def record(
    action: str,
    subject: Model,
    details: Mapping[str, Any] | None = None,
    *,
    account_id: int | None = None,
    line_id: int | None = None,
) -> None:
    entry(action, subject, details, account_id=account_id, line_id=line_id).save()


def record_many(action: str, entries: Iterable[tuple[Model, Mapping[str, Any], int | None, int | None]]) -> None:
    """Each is a subject, its details, an account's id and a line's. They stream, so making one must run no query."""
    actor = current_actor()
    columns = ("actor", "action", "subject_type", "subject_id", "subject", "details", "account_id", "line_id")
    rows = (
        (actor, action, subject._meta.label_lower, str(subject.pk), str(subject), _as_json(details), account, line)
        for subject, details, account, line in entries
    )
    bulk.insert(AuditEntry, columns, rows)


def _as_json(details: Mapping[str, Any] | None) -> str:
    return json.dumps(details or {}, default=str)


class ActorMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with acting_as(lambda: request.user.get_username() or "anonymous", lambda: _person_of(request.user.pk)):
            return self.get_response(request)
