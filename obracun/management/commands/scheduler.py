from typing import Any

from django.core.management.base import BaseCommand

from obracun.serving.background import run_scheduler
from obracun.serving.supervisor import follow_supervisor


class Command(BaseCommand):
    help = "Hands the periodic tasks to the workers when they are due. One is enough for all machines."
    needs_broker = True
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        follow_supervisor()
        run_scheduler()
