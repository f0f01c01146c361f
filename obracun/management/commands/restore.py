from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from core import commands
from obracun.backups import restore


class Command(commands.Command):
    help = "Fills an empty database from a file that `backup` wrote. If it fails, nothing is changed."
    handles_events = False
    needs_init = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--replace", action="store_true", help="discard all that is in the database now")

    def run(self, **options: Any) -> None:
        restore(options["file"], replace=options["replace"])
        self.say(f"Restored from {options['file']}.")
