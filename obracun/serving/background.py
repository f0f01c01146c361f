"""Celery's worker and scheduler, run in this process."""

import os
import socket
import warnings
from collections.abc import Sequence
from typing import Any

from celery.exceptions import SecurityWarning
from django.db import connections

from core.errors import Refused
from obracun.celery import app
from obracun.conventions import app_modules

QUEUES = ("default", "rating", "billing", "notices")


def run_worker(queues: Sequence[str], processes: int | None) -> None:
    if unknown := set(queues) - set(QUEUES):
        raise Refused("unknown-queue", f"There is no queue “{min(unknown)}”; there are {', '.join(QUEUES)}.")
    _prepare()
    worker = app.Worker(
        queues=list(queues),
        concurrency=processes or os.cpu_count(),
        hostname=f"{'+'.join(queues)}.{os.getpid()}@{socket.gethostname()}",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    if worker.exitcode:
        raise SystemExit(worker.exitcode)


def schedule() -> dict[str, Any]:
    return {name: entry for module in app_modules("schedule") for name, entry in module.SCHEDULE.items()}


def run_scheduler() -> None:
    """It keeps no file of last runs, so it can move between machines. Periodic tasks catch up by themselves."""
    _prepare()
    app.conf.beat_schedule = schedule()
    app.Beat(scheduler="celery.beat:Scheduler", quiet=True).run()


def _prepare() -> None:
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # Django's checks would load the whole staff site
    warnings.filterwarnings("ignore", category=SecurityWarning)  # about root; no task is ever unpickled
    connections.close_all()
