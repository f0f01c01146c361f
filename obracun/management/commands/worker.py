from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from obracun.management.arguments import positive
from obracun.serving.background import QUEUES, run_worker
from obracun.serving.supervisor import follow_supervisor


class Command(BaseCommand):
    help = "Runs a Celery worker."
    needs_broker = True
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queues", default=",".join(QUEUES), help="default: %(default)s")
        parser.add_argument("--processes", type=positive, help="default: one for each core")

    def handle(self, *args: Any, queues: str, processes: int | None, **options: Any) -> None:
        follow_supervisor()
        run_worker([queue.strip() for queue in queues.split(",")], processes)
