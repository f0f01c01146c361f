from typing import Any

from celery import shared_task
from django.utils import timezone
from kombu.exceptions import OperationalError

from core import audit, events
from core.intake import rejections, uploads


def send(task: Any, *args: object) -> bool:
    """False, soon, if the broker is away: a page must not hang on it."""
    try:
        with task.app.connection_for_write(transport_options={"max_retries": 0}) as connection:
            task.apply_async(args, connection=connection, retry=False)
    except OperationalError:
        return False
    return True


@shared_task(queue="default")
def drain_events() -> None:
    events.drain(seconds=60)


@shared_task(queue="rating")
def import_uploads() -> None:
    uploads.import_queued()
    uploads.discard_old(timezone.now())


@shared_task(queue="rating")
def retry_rejected(kind: str, code: str, replacement: list[str] | None, actor: str) -> None:
    with audit.acting_as(actor):
        change = rejections.Replacement(*replacement) if replacement else None
        rejections.retry(rejections.open_rows(kind, code), timezone.now(), change)
