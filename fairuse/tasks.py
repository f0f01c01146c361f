from celery import shared_task
from django.utils import timezone

from core.periods import local_date
from fairuse.cases.check import check_fair_use


@shared_task(queue="billing")
def check_fair_use_today() -> None:
    today = local_date(timezone.now())
    check_fair_use(today, today)
