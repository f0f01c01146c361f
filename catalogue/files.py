"""A price list as a YAML file that people edit by hand.

YAML's own typing is not used: it would make 0.280 a float, section 1.10 the number 1.1 and Norway `false`. Every
value is read as text, and the schema decides what it is.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import yaml
from django.utils.translation import gettext as _
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from catalogue.schema import PriceListDocument
from catalogue.schema.document import Misfit
from core.errors import Refused

Path = tuple[str | int, ...]

DEEPEST_NESTING = 12
LINE_WIDTH = 110
_NOTHING = {"", "~", "null", "Null", "NULL"}
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(frozen=True, order=True)
class Fault:
    line: int
    path: str
    cause: str

    def __str__(self) -> str:
        place = _("line %(line)d") % {"line": self.line}
        return f"{place}, {self.path}: {self.cause}" if self.path else f"{place}: {self.cause}"


class FaultyPriceList(Refused):
    """Lists every fault of a file, so that one round of editing can mend them all."""

    def __init__(self, faults: list[Fault]) -> None:
        self.faults = sorted(set(faults))
        separator = "\n  " if len(self.faults) > 1 else " "
        message = separator.join([_("The price list cannot be read:"), *map(str, self.faults)])
        super().__init__("faulty-price-list", message)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.faults,)


def read_document(text: str | bytes) -> PriceListDocument:
    reader = _Reader(_decoded(text))
    content = reader.content()
    if not isinstance(content, dict) or not content.keys() & PriceListDocument.model_fields.keys():
        raise FaultyPriceList([Fault(1, "", _("this is not a price-list file"))])
    if content.get("format") == "1":
        content["format"] = 1
    try:
        document = PriceListDocument.model_validate(content)
    except ValidationError as error:
        for path, cause in faults_in(error):
            reader.report(path, cause)
        raise FaultyPriceList(reader.faults) from None
    for path, cause in _misread(content, document.model_dump(), ()):
        reader.report(path, cause)
    if reader.faults:
        raise FaultyPriceList(reader.faults)
    return document


def write_document(document: PriceListDocument) -> str:
    content = {"format": document.format} | document.model_dump(exclude_defaults=True)
    text = yaml.serialize(_node(content), Dumper=_Writer, allow_unicode=True, width=LINE_WIDTH)
    return str(text)


def _decoded(text: str | bytes) -> str:
    if isinstance(text, bytes):
        utf_16 = text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        for encoding in ("utf-16",) if utf_16 else ("utf-8", "cp1250"):
            try:
                return _decoded(text.decode(encoding))
            except UnicodeDecodeError:
                continue
    elif not _CONTROL_CHARACTER.search(text):
        return text.lstrip("\ufeff")
    raise FaultyPriceList([Fault(1, "", _("this is not a text file"))])


class _Reader:
    """Turns YAML into dictionaries, lists and strings, and remembers the line of each."""

    def __init__(self, text: str) -> None:
        self._events = yaml.parse(text, Loader=_LOADER)
        self._lines: dict[Path, int] = {(): 1}
        self._codes: dict[Path, str] = {}
        self.faults: list[Fault] = []

    def content(self) -> Any:
        documents: list[Any] = []
        try:
            for event in self._events:
                if isinstance(event, yaml.NodeEvent):
                    if documents:
                        raise self._fatal(event, _("a file holds one price list, and a second starts here"))
                    documents.append(self._value(event, ()))
        except yaml.YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            problem = getattr(error, "problem", None) or getattr(error, "reason", "")
            cause = _("this is not valid YAML (%(problem)s)") % {"problem": problem}
            raise FaultyPriceList([*self.faults, Fault(mark.line + 1 if mark else 1, "", cause)]) from None
        return documents[0] if documents else None

    def report(self, path: Path, cause: str, line: int | None = None) -> None:
        path = tuple(step for step in path if step != "[key]")
        nearest = next(path[:length] for length in range(len(path), -1, -1) if path[:length] in self._lines)
        self.faults.append(Fault(line or self._lines[nearest], self._spelled(path), cause))

    def _spelled(self, path: Path) -> str:
        """`tariffs[pricaj-s].fee`: an item goes by its code, or else by its place counted from 1."""
        steps = (
            f"[{self._codes.get(path[: depth + 1], step + 1)}]" if isinstance(step, int) else f".{step}"
            for depth, step in enumerate(path)
        )
        return "".join(steps).removeprefix(".")

    def _fatal(self, event: yaml.Event, cause: str) -> FaultyPriceList:
        return FaultyPriceList([*self.faults, Fault(_line(event), "", cause)])

    def _value(self, event: yaml.Event, path: Path) -> Any:
        self._lines.setdefault(path, _line(event))
        if len(path) > DEEPEST_NESTING:
            raise self._fatal(event, _("this is nested more deeply than any price list"))
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(path)
        if isinstance(event, yaml.SequenceStartEvent):
            items = self._until(yaml.SequenceEndEvent)
            return [self._value(item, (*path, index)) for index, item in enumerate(items)]
        if not isinstance(event, yaml.ScalarEvent):
            raise self._fatal(event, _("aliases are not allowed: write the value out"))
        if _CONTROL_CHARACTER.search(event.value):
            self.report(path, _("this contains a control character"))
        return None if not event.style and event.value in _NOTHING else event.value

    def _mapping(self, path: Path) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key in self._until(yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self._fatal(key, _("a field name must be plain text"))
            place = (*path, key.value)
            first_line = self._lines.setdefault(place, _line(key))
            value = self._value(next(self._events), place)
            if key.value in mapping:
                self.report(place, _("this is already given on line %(line)d") % {"line": first_line}, _line(key))
            elif key.value == "code" and isinstance(value, str):
                self._codes[path] = value
            mapping.setdefault(key.value, value)
        return mapping

    def _until(self, end: type[yaml.Event]) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self._events), end):
            yield event


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


def faults_in(error: ValidationError) -> Iterator[tuple[Path, str]]:
    """Each fault that the schema found, with its place and its cause in plain words."""
    for details in error.errors():
        cause = details.get("ctx", {}).get("error")
        yield from cause.faults if isinstance(cause, Misfit) else [(details["loc"], _cause(details))]


def _cause(error: ErrorDetails) -> str:
    kind, context, value = error["type"], error.get("ctx", {}), error["input"]
    if kind == "value_error":
        return str(context["error"])
    if kind == "extra_forbidden":
        # In `{net: 0,15}` the comma ends the value, and 15 looks like the next field.
        decimals = str(error["loc"][-1]).isdigit() and value is None
        return _("write amounts with a decimal point, not a comma") if decimals else _("there is no such field")
    if kind == "missing" or value is None:
        return _("a value is required")
    causes = {
        "decimal": _("an amount with a decimal point and at most 6 decimals is expected"),
        "finite": _("an amount with a decimal point and at most 6 decimals is expected"),
        "int": _("a whole number without separators is expected"),
        "date": _("a date such as 2024-09-01 is expected"),
        "bool": _("true or false is expected"),
        "tuple": _("a list is expected"),
        "model": _("fields with their values are expected"),
        "dict": _("fields with their values are expected"),
        "string_type": _("text is expected"),
        "string_too_short": _("a value is required"),
        "string_too_long": _("at most %(max_length)s characters are allowed"),
        "string_pattern_mismatch": _("the form %(pattern)s is expected"),
        "literal": _("%(expected)s is expected"),
        "greater_than_equal": _("the least allowed is %(ge)s"),
        "less": _("this is too large"),
    }
    template = causes.get(kind) or causes.get(kind.partition("_")[0])
    cause = template % context if template else error["msg"]
    return _with_value(cause, value) if isinstance(value, str) else cause


def _with_value(cause: str, value: str) -> str:
    return _("%(cause)s (found “%(value)s”)") % {"cause": cause, "value": value[:60]}


def _misread(written: Any, read: Any, path: Path) -> Iterator[tuple[Path, str]]:
    """What the schema would take too kindly: 8.000 MB, as price lists print thousands, is not 8 MB."""
    if isinstance(written, dict):
        for key, value in written.items():
            yield from _misread(value, read[key], (*path, key))
    elif isinstance(written, list):
        for index, value in enumerate(written):
            yield from _misread(value, read[index], (*path, index))
    elif type(read) is int and "." in str(written):
        yield path, _with_value(_("a whole number without separators is expected"), written)
    elif isinstance(read, date) and not written.startswith(read.isoformat()):
        yield path, _with_value(_("a date such as 2024-09-01 is expected"), written)


class _Writer(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


def _node(value: Any) -> yaml.Node:
    if isinstance(value, dict):
        pairs = [(_node(key), _node(item)) for key, item in value.items()]
        is_price = value.keys() <= {"net", "gross", "section", "example"}
        return yaml.MappingNode("tag:yaml.org,2002:map", pairs, flow_style=is_price)
    if isinstance(value, tuple):
        is_short = all(not isinstance(item, dict) and " " not in str(item) for item in value)
        return yaml.SequenceNode("tag:yaml.org,2002:seq", [_node(item) for item in value], flow_style=is_short)
    if isinstance(value, Decimal):
        digits = f"{value:f}"
        return yaml.ScalarNode("tag:yaml.org,2002:" + ("float" if "." in digits else "int"), digits)
    # Text that other YAML tools would take for a number or a truth value comes out in quotes.
    node = yaml.representer.SafeRepresenter().represent_data(value)
    if isinstance(value, str) and not value.isprintable():
        return yaml.ScalarNode(node.tag, value, style='"')
    return node
