from celery import shared_task

from core import events


@shared_task(queue="default")
def drain_events() -> None:
    events.drain(seconds=60)
