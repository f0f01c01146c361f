from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from core import commands
from partners.keys import create_partner
from partners.models import DEALER_SCOPES


class Command(commands.Command):
    help = "Creates a partner, and prints its API key as the last line. The key cannot be shown again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--scopes", default=",".join(DEALER_SCOPES), help="default: %(default)s")
        parser.add_argument("--all-accounts", action="store_true", help="for one of the operator's own systems")

    def run(self, **options: Any) -> None:
        scopes = options["scopes"].replace(",", " ").split()
        partner, key = create_partner(options["name"], scopes, sees_all=options["all_accounts"])
        self.say(_("The key of %(name)s, which cannot be shown again:") % {"name": partner})
        self.stdout.write(key)
