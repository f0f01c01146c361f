import sys
from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from catalogue.versions import load_file
from core import commands
from core.errors import Refused


class Command(commands.Command):
    help = "Load a price-list file as a new draft. A faulty file is refused whole, with every fault listed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="as export_price_list writes it; - for standard input")

    def run(self, **options: Any) -> None:
        name = options["file"]
        try:
            with sys.stdin.buffer if name == "-" else open(name, "rb") as file:
                draft = load_file(file, name)
        except OSError as error:
            message = _("%(name)s cannot be read: %(cause)s.") % {"name": name, "cause": error.strerror}
            raise Refused("unreadable", message) from None
        self.say(_("Loaded as the draft %(version)s. Review and publish it in the staff site.") % {"version": draft})
