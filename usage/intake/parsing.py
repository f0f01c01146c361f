"""A row's cells as a clean record."""

from collections.abc import Callable
from datetime import date, datetime
from itertools import repeat
from operator import gt, itemgetter
from typing import Any

from django.utils.translation import gettext as _

from core.cells import parse_code, parse_count, parse_identifier, parse_second, parse_text
from core.cells.cleaning import LONGEST_VALUE
from core.cells.numbers import COUNT_DIGITS
from core.errors import Refused
from core.imports import GivenRows
from core.models import ImportedFile
from core.msisdn import normalise_number
from core.periods import date_of_second, first_second, to_second
from core.tables import Layout, RowFault
from core.tables.rows import Row
from roaming.networks import normalise_visited
from usage.directory import IMSI
from usage.engine.values import Usage
from usage.models import Record, Retention

REQUIRED = ("record_id", "msisdn", "started_at", "service", "direction", "other_party", "quantity", "visited")
LAYOUT = Layout("usage", (*REQUIRED, "charging_id", "app"), frozenset(REQUIRED))
DAY_SECONDS = 86_400
FIRST_DAY, DAYS_AHEAD = date(2000, 1, 1), 366
# No network writes more into one record, so more is a fault of the file.
LARGEST = {"voice": 10**6, "sms": 10**5, "mms": 10**5, "data": 10 * 1024**4, "attach": 10**6}
LONGEST_NAME = 40
ROWS_AT_ONCE = 1000
LARGEST_CACHE = 200_000


class _Cached(dict[Any, Any]):
    """Most columns repeat a few values, and a look-up is many times quicker than reading one again."""

    def __init__(self, read: Callable[[Any], Any]) -> None:
        self._read = read

    def __missing__(self, text: Any) -> Any:
        if len(self) > LARGEST_CACHE:
            self.clear()
        value = self[text] = self._read(text)
        return value


def parse_rows(
    rows: list[Row], receipt: ImportedFile, now: datetime, faults: list[RowFault]
) -> tuple[list[Row], list[Usage]]:
    """The rows that can be read, and their records. The others go to `faults`."""
    earliest, latest = (
        first_second(Retention.current().kept_from or FIRST_DAY),
        to_second(now) + DAYS_AHEAD * DAY_SECONDS,
    )
    read: list[Row] = []
    records: list[Usage] = []
    for start in range(0, len(rows), ROWS_AT_ONCE):
        chunk = rows[start : start + ROWS_AT_ONCE]
        if (parsed := parse_by_column(chunk, receipt, earliest, latest)) is None:
            chunk, parsed = parse_by_row(chunk, receipt, earliest, latest, faults)
        read += chunk
        records += parsed
    return read, records


def parse_by_column(rows: list[Row], receipt: ImportedFile, earliest: int, latest: int) -> list[Usage] | None:
    """Twice as quick as by row, and the same, for rows as switches write them. None if any is unusual."""
    ids, numbers, starts, services, directions, others, amounts, visited, events, apps = zip(
        *map(itemgetter(1), rows), strict=True
    )
    digits = "".join(amounts)
    if not (digits.isascii() and digits.isdigit() and all(amounts) and len(max(amounts, key=len)) <= COUNT_DIGITS):
        return None
    try:
        ids, events = _identifiers(ids, "record_id"), _identifiers(events, "charging_id")
        seconds, quantities = list(map(parse_second, starts, repeat("started_at"))), list(map(int, amounts))
        kinds = list(map(_kinds.__getitem__, zip(services, directions, visited, apps, strict=True)))
        numbers, others = tuple(map(_numbers.__getitem__, numbers)), tuple(map(_parties.__getitem__, others))
    except Refused:
        return None
    services, directions, visited, apps, largest = zip(*kinds, strict=True)
    for service, direction, has_other in set(zip(services, directions, map(bool, others), strict=True)):
        if has_other if service in ("data", "attach") else direction == "out" and not has_other:
            return None
    if not all(ids) or min(seconds) < earliest or max(seconds) > latest or any(map(gt, quantities, largest)):
        return None
    event = (services, directions, others, quantities, visited, events, apps)
    values = zip(seconds, ids, repeat(receipt.source), numbers, *event, repeat(receipt.pk), strict=False)
    return list(map(tuple.__new__, repeat(Usage), values))


def _identifiers(column: tuple[str, ...], field: str) -> tuple[str, ...]:
    joined = "".join(column)
    is_plain = joined.isascii() and joined.isalnum() and len(max(column, key=len)) <= LONGEST_VALUE
    return column if is_plain or not joined else tuple(map(parse_identifier, column, repeat(field)))


def parse_by_row(
    rows: list[Row], receipt: ImportedFile, earliest: int, latest: int, faults: list[RowFault]
) -> tuple[list[Row], list[Usage]]:
    numbers, parties, kinds, source, file, make = _numbers, _parties, _kinds, receipt.source, receipt.pk, tuple.__new__
    read, records = [], []
    for row in rows:
        record_id, msisdn, started_at, service, direction, other, amount, visited, charging_id, app = row[1]
        try:
            if not (record_id := parse_identifier(record_id, "record_id")):
                raise _missing("record_id")
            msisdn = numbers[msisdn]
            service, direction, visited, app, largest = kinds[service, direction, visited, app]
            second = parse_second(started_at, "started_at")
            if not earliest <= second <= latest:
                raise _implausible_time(started_at, earliest, latest)
            quantity = 0 if service == "attach" and not amount.strip() else parse_count(amount, "quantity")
            if quantity > largest:
                raise _implausible_quantity(amount)
            if service in ("data", "attach"):
                other = other and parse_text(other, "other_party")[:LONGEST_NAME]
            elif direction != "out":
                other = _caller(other)
            elif not (other := parties[other]) and quantity:
                raise _missing("other_party")
            charging_id = charging_id and parse_identifier(charging_id, "charging_id")
        except Refused as refusal:
            faults.append(fault(row, refusal.code, refusal.message))
        else:
            read.append(row)
            event = (service, direction, other, quantity, visited, charging_id, app)
            records.append(make(Usage, (second, record_id, source, msisdn, *event, file)))
    return read, records


def fault(row: Row, code: str, reason: str) -> RowFault:
    return RowFault(row[0], code, reason, GivenRows(()).text_of(row[1]))


def _kind(cells: tuple[str, str, str, str]) -> tuple[str, str, str, str, int]:
    service = _service(cells[0])
    return service, _direction(cells[1]), normalise_visited(cells[2]), _app(cells[3]), LARGEST[service]


def subscriber(text: str) -> str:
    if not text.strip():
        raise _missing("msisdn")
    if text.startswith(IMSI) and text.isascii() and text.removeprefix(IMSI).isdigit() and len(text) <= LONGEST_NAME:
        return text
    return normalise_number(text, "msisdn")


def _other_party(text: str) -> str:
    if not (dialled := text.strip()):
        return ""
    if dialled[0] in "*#" and not dialled.strip("*#0123456789"):
        return dialled[:LONGEST_NAME]
    return normalise_number(text, "other_party")


def _caller(text: str) -> str:
    """A caller may be hidden, or a name such as a bank's. A forwarded call costs the same whatever its target."""
    try:
        return _parties[text]
    except Refused:
        if not any(character.isalpha() for character in text) or text.strip()[0].isdigit():
            raise
        return parse_text(text, "other_party")[:LONGEST_NAME]


def _service(text: str) -> str:
    if not text.strip():
        raise _missing("service")
    return _choice(text, "service", Record.Service.values)


def _direction(text: str) -> str:
    return _choice(text, "direction", Record.Direction.values) if text.strip() else "out"


def _app(text: str) -> str:
    return parse_code(text, "app") if text.strip() else ""


def _choice(text: str, field: str, choices: list[str]) -> str:
    if (code := parse_code(text, field)) not in choices:
        facts = {"field": field, "text": text.strip()[:LONGEST_NAME], "choices": ", ".join(choices)}
        raise Refused("bad-choice", _("%(field)s “%(text)s” is not one of: %(choices)s.") % facts, field)
    return code


def _missing(field: str) -> Refused:
    return Refused("missing-value", _("%(field)s is empty.") % {"field": field}, field)


def _implausible_time(text: str, earliest: int, latest: int) -> Refused:
    days = {"first": date_of_second(earliest), "last": date_of_second(latest), "text": text.strip()}
    message = _("started_at “%(text)s” is outside the days for which usage is kept, %(first)s to %(last)s.") % days
    return Refused("implausible-date", message, "started_at")


def _implausible_quantity(text: str) -> Refused:
    message = _("quantity “%(text)s” is more than one record of that service can hold.") % {"text": text.strip()}
    return Refused("implausible-number", message, "quantity")


_numbers, _parties, _kinds = _Cached(subscriber), _Cached(_other_party), _Cached(_kind)
