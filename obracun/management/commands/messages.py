import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from core.errors import Refused
from obracun.conventions import APPS
from obracun.home import IS_CHECKOUT
from obracun.translations import catalogues


class Command(BaseCommand):
    help = "Brings the apps' Bosnian catalogues in line with their code and templates, and lists what is untranslated."
    needs_database = False
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("apps", nargs="*", metavar="APP", help="all of them unless named")
        parser.add_argument("--check", action="store_true", help="write nothing, and fail if anything is untranslated")
        parser.add_argument(
            "--fill", metavar="FILE", help="take translations from this JSON object; - is standard input"
        )

    def handle(self, *args: Any, apps: list[str], check: bool, fill: str | None, **options: Any) -> None:
        if not IS_CHECKOUT:
            raise Refused("not-a-checkout", "Translations are kept in a checkout of the source.")
        if unknown := set(apps) - set(APPS):
            raise Refused("unknown-app", f"There is no app “{min(unknown)}”; there are {', '.join(APPS)}.")
        given = _read_translations(fill) if fill else {}
        known = {app: catalogues.finished(catalogues.read(catalogues.path_of(app))) for app in APPS}
        known["the libraries"] = catalogues.finished(catalogues.read(catalogues.LIBRARIES))
        borrowed = {} if check else {text: bosnian for each in known.values() for text, bosnian in each.items()}
        count = 0
        for app in apps or APPS:
            catalogue = catalogues.up_to_date(app, given, borrowed)
            for text, fault in catalogues.faults(catalogue):
                self.stdout.write(f"{app}: {fault}: {json.dumps(text, ensure_ascii=False)}")
                count += 1
            if not check and (len(catalogue) or catalogues.path_of(app).exists()):
                catalogues.write(catalogues.path_of(app), catalogue)
                self._note_rivals(app, catalogues.finished(catalogue), known)
        if check and count:
            raise Refused("untranslated", f"Texts without a finished Bosnian translation: {count}.")

    def _note_rivals(self, app: str, own: catalogues.Translations, known: dict[str, Any]) -> None:
        """Django merges all catalogues, so one English text has one translation on the whole site."""
        for other, theirs in known.items():
            for text in sorted(own.keys() & theirs.keys()):
                if other != app and own[text] != theirs[text]:
                    self.stderr.write(f"{app}: “{text}” is “{theirs[text]}” in {other}: agree, or give it a context")


def _read_translations(name: str) -> catalogues.Translations:
    try:
        given = json.loads(sys.stdin.read() if name == "-" else Path(name).read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise Refused("bad-file", f"{name} cannot be read as JSON: {error}.") from None
    if not isinstance(given, dict):
        raise Refused("bad-file", f"{name} must hold a JSON object from English texts to Bosnian ones.")
    return given
