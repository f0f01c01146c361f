from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from catalogue.in_force import find_price_list
from catalogue.versions import find_version, newest_version
from core import commands
from core.errors import Refused
from workbench.checks import check_version


class Command(commands.Command):
    help = "Print what is wrong with the newest version of a price list. Errors block publishing; warnings do not."
    handles_events = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code", metavar="CODE")
        parser.add_argument("--number", type=int, metavar="N", help="this version instead of the newest")
        parser.add_argument("--strict", action="store_true", help="fail if there is an error")

    def run(self, **options: Any) -> None:
        price_list, number = find_price_list(options["code"]), options["number"]
        version = newest_version(price_list) if number is None else find_version(price_list, number)
        findings = check_version(version)
        for finding in findings:
            self.stdout.write(str(finding))
        errors = sum(finding.is_error for finding in findings)
        counts = {"version": version, "errors": errors, "warnings": len(findings) - errors}
        summary = _("%(version)s: %(errors)d to mend before publishing, %(warnings)d to consider.") % counts
        if errors and options["strict"]:
            raise Refused("has-errors", summary)
        self.say(summary)
