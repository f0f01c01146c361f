"""An app's .po file. It is sorted and has no line numbers or dates, so it changes only when a text does."""

import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import PoFileError, generate_po, read_po

from core.errors import Refused
from obracun.home import ROOT
from obracun.translations.extraction import source_files, texts_in

LIBRARIES = ROOT / "obracun" / "translations" / "libraries" / "bs" / "LC_MESSAGES" / "django.po"
PLURAL_FORMS = 3
HEADER = r"""msgid ""
msgstr ""
"Language: bs\n"
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\n"

"""
CONFLICT = re.compile(r"^<{7} .*?\n(.*?)(?:^\|{7} .*?)?^={7}\n(.*?)^>{7} .*?\n", re.MULTILINE | re.DOTALL)
PLACEHOLDER = re.compile(r"%\(\w+\)|%[sd]|\{\w*\}")

Translations = Mapping[str, str | list[str]]


def path_of(app: str) -> Path:
    return ROOT / app / "locale" / "bs" / "LC_MESSAGES" / "django.po"


def read(path: Path) -> Catalog:
    """Where git left a merge conflict, this has the translations of both sides."""
    text = path.read_text(encoding="utf-8") if path.exists() else HEADER
    try:
        ours, theirs = (read_po(io.StringIO(CONFLICT.sub(side, text)), abort_invalid=True) for side in (r"\1", r"\2"))
    except PoFileError as error:
        raise Refused("bad-catalogue", f"{path} cannot be read: {error}.") from None
    for message in theirs:
        if message.id and not fault(message):
            ours.delete(_forms(message.id)[0], message.context)
            ours[message.id] = message
    return ours


def write(path: Path, catalogue: Catalog) -> None:
    entries = generate_po(catalogue, omit_header=True, no_location=True, sort_by="message", width=0)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text((HEADER + "".join(entries)).rstrip() + "\n", encoding="utf-8")


def key(message: Message) -> str:
    """The English singular, after "context|" if it has one."""
    text = _forms(message.id)[0]
    return f"{message.context}|{text}" if message.context else text


def finished(catalogue: Catalog) -> dict[str, str | list[str]]:
    return {
        key(message): _forms(message.string) if message.pluralizable else _forms(message.string)[0]
        for message in catalogue
        if message.id and not fault(message)
    }


def up_to_date(app: str, given: Translations, borrowed: Translations) -> Catalog:
    """The app's texts of today. Each is translated as `given`, else as it was, else as another app has it."""
    before = {key(message): message for message in read(path_of(app))}
    catalogue = texts_in(source_files(app))
    for message in catalogue:
        old = before.get(key(message))
        if key(message) not in given and old and any(_forms(old.string)):
            translation, message.user_comments = _forms(old.string), old.user_comments
            message.flags |= old.flags & {"fuzzy"}
        else:
            translation = _forms(given.get(key(message)) or borrowed.get(key(message)))
        padded = (*translation, *[""] * PLURAL_FORMS)
        message.string = padded[:PLURAL_FORMS] if message.pluralizable else padded[0]
    return catalogue


def faults(catalogue: Catalog) -> Iterator[tuple[str, str]]:
    for message in catalogue:
        if message.id and (found := fault(message)):
            yield key(message), found


def fault(message: Message) -> str:
    if not all(_forms(message.string)):
        return "needs three plural forms" if message.pluralizable else "missing"
    if message.fuzzy:
        return "fuzzy"
    wanted = {name for form in _forms(message.id) for name in PLACEHOLDER.findall(form)}
    for form in _forms(message.string):
        used = set(PLACEHOLDER.findall(form))
        if used - wanted or (wanted - used and not message.pluralizable):
            return "placeholders differ"
    return ""


def _forms(text: str | tuple[str, ...] | list[str] | None) -> list[str]:
    return list(text) if isinstance(text, tuple | list) else [text or ""]
