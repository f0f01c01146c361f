from argparse import ArgumentParser
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from catalogue.files import write_document
from catalogue.in_force import find_price_list
from catalogue.versions import find_version, newest_version, version_on
from core import commands


class Command(commands.Command):
    help = "Write the version of a price list that is in force to standard output, as YAML."
    handles_events = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code", metavar="CODE")
        parser.add_argument("--number", type=int, metavar="N", help="this version instead, draft or published")

    def run(self, **options: Any) -> None:
        price_list = find_price_list(options["code"])
        if options["number"] is not None:
            version = find_version(price_list, options["number"])
        elif in_force := version_on(price_list, timezone.localdate()):
            version = in_force
        else:
            version = newest_version(price_list)
            self.say(_("No version is in force, so this is the newest: %(version)s.") % {"version": version})
        self.stdout.write(write_document(version.document), ending="")
