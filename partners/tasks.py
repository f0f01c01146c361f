from datetime import timedelta

from celery import shared_task
from django.utils import timezone

from partners.models import Answer

ANSWERS_KEPT = timedelta(days=30)


@shared_task(queue="default")
def forget_answers() -> None:
    Answer.objects.filter(created_at__lt=timezone.now() - ANSWERS_KEPT).delete()
