from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from core import commands, display
from obracun.backups import back_up


class Command(commands.Command):
    help = "Writes the whole database, stored files included, to one file. The system may keep running."
    handles_events = False
    needs_current_schema = False  # the time for a backup is before an upgrade

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def run(self, **options: Any) -> None:
        back_up(options["file"])
        self.say(f"Backed up to {options['file']} ({display.volume(options['file'].stat().st_size)}).")
