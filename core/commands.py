"""The shape of our management commands. `obracun.cli` turns Refused into one message and an exit status."""

from argparse import ArgumentParser
from contextlib import closing
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand
from django.utils import timezone

from core import audit, events
from core.cells import parse_date
from core.periods import local_date
from core.progress import ProgressBar
from core.terminal import printable


class Command(BaseCommand):
    """Implement `run`. Whatever it sets off in other apps is done before the command returns."""

    requires_system_checks = []
    progress: ProgressBar
    # False for a command that only reads.
    handles_events = True

    def run(self, **options: Any) -> None:
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        self.progress = ProgressBar()
        name = type(self).__module__.rpartition(".")[2]
        with closing(self.progress), audit.acting_as(f"command {name}"):
            self.run(**options)
        if self.handles_events and not options.get("queue"):
            events.drain(wait=True)

    def say(self, message: str) -> None:
        """A report for the person, on standard error: standard output is kept for data."""
        self.progress.close()
        self.stderr.write(printable(str(message)), style_func=str)


class DailyCommand(Command):
    """Work that the scheduler does for today, and that a person may replay for an earlier day."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--day", metavar="YYYY-MM-DD", help="as if on that day")

    def day(self, options: dict[str, Any]) -> date:
        events.drain(wait=True)  # so that it decides on charges that are up to date
        return parse_date(options["day"], "--day") if options["day"] else local_date(timezone.now())
