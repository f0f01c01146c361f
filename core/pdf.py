"""PDFs from Typst templates. The same content gives the same bytes on any host."""

import json
import re
from functools import cache
from importlib.resources import files
from typing import Any

from django.utils.translation import get_language

# Control characters have no glyph, and those that turn the direction of writing could disguise an amount.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# Tags for screen readers cost much time and memory, so a document with more JSON than this goes without.
LONGEST_TAGGED = 200_000


def render(package: str, template: str, content: dict[str, Any]) -> bytes:
    """The template reads `json(bytes(sys.inputs.content))`, so no text is ever taken for markup.

    `content.language` is the active language.
    """
    import typst

    text = json.dumps(content | {"language": (get_language() or "bs")[:2]}, default=_plain, ensure_ascii=False)
    text = _UNPRINTABLE.sub("", re.sub(r"\\(u00[01].|[rbf])|(\\.)", lambda escape: escape[2] or "", text))
    compiler = typst.Compiler(_source(package, template), font_paths=_fonts(), sys_inputs={"content": text})
    pdf = compiler.compile(format="pdf", pdf_tags=len(text) <= LONGEST_TAGGED)
    assert isinstance(pdf, bytes)
    return pdf


def _plain(value: object) -> object:
    """A dataclass as its fields, under its class's name as `kind`; anything else, such as a lazy text, as text."""
    if hasattr(value, "__dataclass_fields__"):
        return {"kind": type(value).__name__} | vars(value)
    return str(value)


@cache
def _source(package: str, template: str) -> bytes:
    return (files(package) / template).read_bytes()


@cache
def _fonts() -> Any:
    import typst

    return typst.Fonts(include_system_fonts=False, font_paths=[str(files("font_source_sans_pro") / "files")])
