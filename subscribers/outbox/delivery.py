"""Delivers waiting messages at least once: a message is marked only after the other side has taken it."""

import time
from contextlib import ExitStack
from datetime import timedelta

from django.db import DatabaseError, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_noop

from core import audit
from subscribers.models import Message
from subscribers.outbox.channels import Channel, Send, Undeliverable, channels

WAITING = Message.State.WAITING
FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=15), timedelta(hours=1)
ATTEMPTS_LOGGED = 20
SECONDS_A_TURN = 20


def channels_with_work() -> list[str]:
    Message.objects.filter(state=WAITING, stale_at__lte=timezone.now()).update(state=Message.State.STALE)
    return [name for name, channel in channels().items() if channel.is_configured() and _due(name).exists()]


def deliver(name: str) -> None:
    """For a while, so that one slow channel does not keep a worker from the others."""
    channel, deadline = channels()[name], time.monotonic() + SECONDS_A_TURN
    send: Send | None = None
    with ExitStack() as connection:
        while time.monotonic() < deadline:
            with transaction.atomic():
                message = _due(name).select_for_update(skip_locked=True).order_by("pk").first()
                if message is None:
                    return
                try:
                    send = send or connection.enter_context(channel.connect())
                    send(message)
                except DatabaseError:
                    raise
                except Exception as error:
                    _note_attempt(message, channel, error)
                    if send is None:
                        return
                    send = None  # the connection may be spoilt
                    connection.close()
                else:
                    _note_attempt(message, channel, None)


@transaction.atomic
def send_again(messages: QuerySet[Message]) -> int:
    """A network command that was delivered is left alone: repeating it could undo a later one."""
    chosen = list(messages.exclude(channel=Message.Channel.NETWORK, state=Message.State.SENT))
    for message in chosen:
        audit.record(gettext_noop("Message queued again"), message, account_id=message.account_id)
    again = Message.objects.filter(pk__in=[message.pk for message in chosen])
    return again.update(state=WAITING, retry_at=None, stale_at=None, attempts=0)


def _due(name: str) -> QuerySet[Message]:
    now, waiting = timezone.now(), Message.objects.filter(state=WAITING, channel=name)
    due = waiting.filter(Q(retry_at=None) | Q(retry_at__lte=now)).exclude(stale_at__lte=now)
    if name == Message.Channel.NETWORK:
        return due.exclude(Exists(waiting.filter(line=OuterRef("line"), pk__lt=OuterRef("pk"))))
    return due


def _note_attempt(message: Message, channel: Channel, error: Exception | None) -> None:
    now = timezone.now()
    message.attempts += 1
    cause = (str(error) or type(error).__name__).replace("\0", "")[:300] if error else ""
    message.log = [*message.log, [now.isoformat(), cause]][-ATTEMPTS_LOGGED:]
    message.retry_at = None
    if error is None:
        message.state, message.sent_at = Message.State.SENT, now
    elif isinstance(error, Undeliverable) or message.attempts == channel.most_attempts:
        message.state = Message.State.REFUSED
    else:
        message.retry_at = now + min(FIRST_RETRY * 2 ** min(message.attempts - 1, 10), LONGEST_RETRY)
    message.save()
