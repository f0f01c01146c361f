from celery import shared_task
from django.utils import timezone, translation

from core import audit, tasks
from intake import rejections, uploads, withdrawal
from intake.models import ImportedFile


@shared_task(queue="rating")
def import_uploads() -> None:
    uploads.import_queued()
    uploads.discard_old(timezone.now())


@shared_task(queue="rating")
def retry_rejected(kind: str, code: str, replacement: list[str] | None, actor: str) -> None:
    with audit.acting_as_user(actor):
        change = rejections.Replacement(*replacement) if replacement else None
        rejections.retry(rejections.open_rows(kind, code), timezone.now(), change)


@shared_task(queue="rating")
def withdraw_import(file: int, reason: str, actor: str, language: str) -> None:
    with audit.acting_as_user(actor), translation.override(language):
        for standing in ImportedFile.objects.filter(pk=file, withdrawn_at=None):
            withdrawal.withdraw_import(standing, reason, timezone.now())
    tasks.send(tasks.drain_events)
