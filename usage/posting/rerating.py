"""Rates unbilled records again when something that priced them has changed."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from catalogue.in_force import Catalogue
from core import events, sql
from core.batches import batched
from core.events import Payload
from core.periods import FOREVER, first_second
from subscribers.contracts.loading import lines_of
from subscribers.lines.ownership import on_price_list, owned_by, owners_of
from usage.engine.values import Usage
from usage.models import DailyTotal, Folio
from usage.posting import Posting, rows
from usage.posting.posting import END_OF_TIME, RATING_LOCK
from usage.rating.directory import add_other_parties, load_directory

LINES_AT_ONCE = 200
RECORDS_AT_ONCE = 40_000


def on_terms_changed(payloads: list[Payload]) -> None:
    sql.wait_for_holders(RATING_LOCK)
    rate_again(lines_reached(payloads, settled=False))
    while _post_orphans(list(_earliest(payloads, "numbers"))):
        pass


def lines_reached(payloads: list[Payload], *, settled: bool) -> dict[int, int]:
    """The lines that changes of terms name, and their numbers' callers, each with the second from which.

    The callers are those with open records or, if `settled`, with billed or prepaid ones.
    """
    lines = _earliest(payloads, "lines")
    lone = {number for payload in payloads if not payload["lines"] for number in payload.get("numbers", ())}
    for line, second in _callers(_earliest(payloads, "numbers"), lone, settled):
        lines[line] = min(second, lines.get(line, FOREVER))
    return lines


def _earliest(payloads: list[Payload], named: str) -> dict[Any, int]:
    found: dict[Any, int] = {}
    for payload in payloads:
        for each in payload.get(named, ()):
            found[each] = min(payload["since"], found.get(each, FOREVER))
    return found


def on_published(payloads: list[Payload]) -> None:
    """Split up into events, so that a large base is re-rated in many short transactions."""
    sql.wait_for_holders(RATING_LOCK)
    for payload in payloads:
        since = first_second(date.fromisoformat(payload["start_date"]))
        found = sql.fetch(
            """SELECT line_id FROM usage_folio WHERE billed_month IS NULL AND last_second >= %s
               UNION SELECT line_id FROM usage_record
               WHERE folio_id IS NULL AND line_id IS NOT NULL AND dismissal_id IS NULL""",
            [since],
        )
        lines = on_price_list((line for (line,) in found), payload["price_list"])
        events.emit_many("usage.prices_changed", ({"lines": [line], "since": since} for line in lines))


def awaiting_rerating(lines: Iterable[int]) -> set[int]:
    """Those of the lines whose stored charges may be out of date."""
    if events.waiting_for(on_published).exists():
        return set(lines)
    payloads = events.waiting_for(on_terms_changed).values_list("payload", flat=True)
    return {line for payload in payloads for line in payload["lines"]}.intersection(lines)


def rate_again(since_by_line: dict[int, int]) -> None:
    for lines in batched(_with_records(since_by_line), LINES_AT_ONCE):
        posting = Posting((), {line: since_by_line[line] for line in lines})
        posting.post([])
        _post(posting.strays)


def _post(records: list[Usage]) -> None:
    if records:
        Posting({usage.msisdn for usage in records}).post(records)


def _with_records(since_by_line: dict[int, int]) -> list[int]:
    """A line without records of its own still counts if its account has some: it may have brought them a pool."""
    if not DailyTotal.objects.exists():  # as when a base is first loaded
        return []
    owners = owners_of(since_by_line)
    members = owned_by({account for account, _line in owners})
    found = sql.fetch(
        "SELECT line FROM unnest(%s::bigint[]) line WHERE EXISTS (SELECT FROM usage_dailytotal WHERE line_id = line)",
        [sql.array({line for _account, line in members})],
    )
    in_use = {line for (line,) in found}
    accounts = {account for account, line in members if line in in_use}
    return sorted({line for account, line in owners if account in accounts})


def _post_orphans(numbers: list[str]) -> bool:
    """Records without a line whose number has one now. True if there may be more."""
    statement = "SELECT DISTINCT msisdn FROM usage_record WHERE folio_id IS NULL AND msisdn = ANY(%s::text[])"
    directory = load_directory(number for (number,) in sql.fetch(statement, [sql.text_array(numbers)]))
    holders = [(number, each) for number, found in directory.holders.items() for each in found]
    if not holders:
        return False
    known = sql.text_array(number for number, _holder in holders)
    spans = [
        sql.array(each.start for _n, each in holders),
        sql.array(min(each.until, END_OF_TIME) for _n, each in holders),
    ]
    found = sql.fetch(
        f"""SELECT {rows.COLUMNS} FROM usage_record r
            JOIN unnest(%s::text[], %s::bigint[], %s::bigint[]) AS holder (number, start, until)
                ON r.msisdn = holder.number
            WHERE r.folio_id IS NULL AND r.line_id IS NULL AND r.dismissal_id IS NULL
                AND r.started_at >= to_timestamp(holder.start) AND r.started_at < to_timestamp(holder.until)
            ORDER BY r.msisdn, r.started_at LIMIT %s FOR UPDATE OF r""",
        [known, *spans, RECORDS_AT_ONCE],
    )
    orphans = [rows.as_stored(row) for row in found]
    rows.delete(orphans)
    _post([orphan.usage for orphan in orphans])
    if len(orphans) == RECORDS_AT_ONCE:
        return True
    sql.execute(
        """UPDATE usage_record SET rule = 'held:not-in-service'
           WHERE folio_id IS NULL AND rule = 'held:unknown-line' AND msisdn = ANY(%s::text[])""",
        [known],
    )
    return False


def _callers(numbers: dict[str, int], lone: set[str], settled: bool) -> list[tuple[int, int]]:
    """Lines with calls or messages to the numbers, each with the second of the first one.

    A number of the network's own range is on-net whoever has it, so its line matters to that line's account alone.
    """
    if not numbers or not (Folio.objects.all() if settled else Folio.objects.filter(billed_month=None)).exists():
        return []
    catalogue, directory = Catalogue.load(), load_directory(numbers)
    add_other_parties(directory, numbers)

    def is_always_on_net(number: str) -> bool:
        editions = [e for holder in directory.holders.get(number, ()) for e in catalogue.editions(holder.price_list)]
        in_range = all(number.startswith(edition.document.numbering.own_prefixes) for edition in editions)
        return bool(editions) and in_range and number not in directory.ported_out and number not in lone

    everyone = not all(is_always_on_net(number) for number in numbers if number.isdigit())
    members = lines_of({holder.account for holders in directory.holders.values() for holder in holders})
    is_open = "(f.billed_month IS NULL AND NOT f.from_balance)"
    return sql.fetch(
        f"""SELECT f.line_id, min(extract(epoch FROM r.started_at))::bigint FROM usage_folio f
           JOIN usage_record r ON r.line_id = f.line_id AND r.folio_id = f.id
               AND r.started_at >= to_timestamp(%(since)s)
           WHERE {"NOT " if settled else ""}{is_open} AND f.last_second >= %(since)s
               AND (%(everyone)s OR f.line_id = ANY(%(members)s::bigint[])) AND r.other_party = ANY(%(numbers)s::text[])
           GROUP BY 1""",
        {"since": min(numbers.values()), "everyone": everyone}
        | {"members": sql.array(members), "numbers": sql.text_array(numbers)},
    )
