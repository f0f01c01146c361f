"""Finds the texts that an app's code and templates ask to have translated."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from django.utils.translation.template import templatize

from obracun.conventions import APPS
from obracun.home import ROOT

TEMPLATE_SUFFIXES = (".html", ".txt")
KEYWORDS = {
    **DEFAULT_KEYWORDS,
    "gettext_noop": None,
    **{f"{name}_lazy": DEFAULT_KEYWORDS[name] for name in ("gettext", "ngettext", "pgettext", "npgettext")},
}


def source_files(app: str) -> list[Path]:
    """templates/APP/ is the app's, and every other template is the project's."""
    templates = ROOT / "templates"
    owned = [
        path
        for path in templates.rglob("*")
        if (folder if (folder := path.relative_to(templates).parts[0]) in APPS else "obracun") == app
    ]
    files = [*(ROOT / app).rglob("*"), *owned]
    return sorted(
        path for path in files if path.suffix in (".py", *TEMPLATE_SUFFIXES) and "migrations" not in path.parts
    )


def texts_in(files: Iterable[Path]) -> Catalog:
    found = Catalog(locale="bs", fuzzy=False)
    for file in files:
        for text, context in _texts(file):
            found.add(text, context=context)
    return found


def _texts(file: Path) -> Iterator[tuple[str | tuple[str, ...], str | None]]:
    code = file.read_text(encoding="utf-8")
    if file.suffix != ".py":
        code = "\n".join(line.strip() for line in templatize(code, origin=str(file)).splitlines())
    for _line, text, _comments, context in extract("python", io.BytesIO(code.encode()), KEYWORDS):
        yield text, context
