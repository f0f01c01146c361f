"""The words of notices: shipped in data/notices.toml, and replaced by staff's own where they have written some."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from string import Template
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.errors import Refused
from subscribers.models import Account, NoticeWording

ALWAYS_KNOWN = ("number", "name")


class Words(NamedTuple):
    subject: str
    text: str


@dataclass(frozen=True)
class NoticeKind:
    code: str
    by: str
    facts: list[str]
    shipped: dict[str, Words]
    topic: str = ""
    or_email: bool = False
    days: int | None = None


@cache
def notice_kinds() -> dict[str, NoticeKind]:
    kinds = {}
    for code, entry in tomllib.loads((files("subscribers") / "data" / "notices.toml").read_text("utf-8")).items():
        shipped = {language: Words(**entry.pop(language)) for language in Account.Language.values}
        kinds[code] = NoticeKind(code, shipped=shipped, **entry)
    return kinds


def words_in_use() -> dict[tuple[str, str], Words]:
    """By code and language."""
    shipped = {(code, lang): words for code, kind in notice_kinds().items() for lang, words in kind.shipped.items()}
    return shipped | {(own.code, own.language): Words(own.subject, own.text) for own in NoticeWording.objects.all()}


@transaction.atomic
def reword(code: str, by_language: dict[str, Words]) -> None:
    kind, before = notice_kinds()[code], words_in_use()
    known = [*ALWAYS_KNOWN, *kind.facts]
    for language, words in by_language.items():
        for field, text in words._asdict().items():
            if not Template(text).is_valid() or set(Template(text).get_identifiers()) - set(known):
                message = _("After $ comes one of: %(known)s. Write $$ for the sign itself.")
                raise Refused("bad-placeholder", message % {"known": ", ".join(known)}, f"{language}_{field}")
        if words != before[code, language]:
            own, _new = NoticeWording.objects.update_or_create(code=code, language=language, defaults=words._asdict())
            audit.record(gettext_noop("Edited"), own, {"text": [before[code, language].text, words.text]})
