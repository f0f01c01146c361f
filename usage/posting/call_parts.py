"""A switch writes a long call in parts. They share one first unit and one set-up fee."""

from collections import defaultdict
from collections.abc import Collection, Container
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from core import sql
from intake.cells.columns import WHOLE
from intake.models import withdrawn_files
from usage.posting.twins import SAME_EVENT_SECONDS, TWIN


class Call(NamedTuple):
    """What the parts of one call have in common. A received call and its forwarded leg are two calls."""

    line: int
    source: str
    direction: str
    charging_id: str


class Part(NamedTuple):
    second: int
    record_id: str
    quantity: int
    # It is billed or paid, so it keeps its first unit even where an earlier part comes after it.
    is_final: bool = False


def may_be_parts(records: pa.RecordBatch) -> pa.Array:
    return pc.and_(pc.equal(records["service"], "voice"), pc.not_equal(records["charging_id"], ""))


def with_earlier_seconds(
    records: pa.RecordBatch, continued: Collection[Call], twins: Container[tuple[str, str]]
) -> pa.RecordBatch:
    """Sets `earlier` in records that have their lines. `continued` are the calls that new ones are known to join."""
    named = records.filter(is_named := may_be_parts(records))
    if not len(named):
        return records
    calls = list(map(Call, *(named[name].to_pylist() for name in Call._fields)))
    parts = list(map(Part, *(named[name].to_pylist() for name in ("second", "record_id", "quantity"))))
    known: dict[Call, list[Part]] = defaultdict(list)
    for call, part in zip(calls, parts, strict=True):
        if (call.source, part.record_id) not in twins:
            known[call].append(part)
    had_parts = {call for call, before in zip(calls, named["earlier"].to_pylist(), strict=True) if before}
    _add_stored(known, [call for call in {*continued, *had_parts} if call in known])
    earlier = [_seconds_before(part, known[call]) for call, part in zip(calls, parts, strict=True)]
    column = pc.replace_with_mask(records["earlier"], is_named, pa.array(earlier, WHOLE))
    return records.set_column(records.schema.get_field_index("earlier"), "earlier", column)


def _seconds_before(part: Part, parts: list[Part]) -> int:
    near = (each for each in parts if abs(each.second - part.second) <= SAME_EVENT_SECONDS)
    return sum(each.quantity for each in near if each.is_final or each < part)


def _add_stored(known: dict[Call, list[Part]], calls: list[Call]) -> None:
    if not calls:
        return
    seconds = [[part.second for part in known[call]] for call in calls]
    found = sql.fetch(
        """SELECT call.place, r.* FROM unnest(%s::bigint[], %s::text[], %s::bigint[], %s::bigint[])
               WITH ORDINALITY AS call (line, charging_id, first, last, place),
           LATERAL (
               SELECT source, direction, extract(epoch FROM started_at)::bigint, record_id, quantity,
                   (SELECT billed_month IS NOT NULL OR from_balance FROM usage_folio WHERE id = folio_id) IS TRUE
               FROM usage_record
               WHERE line_id = call.line AND started_at BETWEEN to_timestamp(call.first) AND to_timestamp(call.last)
                   AND charging_id = call.charging_id AND service = 'voice' AND rule <> %s
                   AND file_id <> ALL(%s::bigint[])
               OFFSET 0
           ) r""",
        [
            sql.array(call.line for call in calls),
            sql.text_array(call.charging_id for call in calls),
            sql.array(min(each) - SAME_EVENT_SECONDS for each in seconds),
            sql.array(max(each) + SAME_EVENT_SECONDS for each in seconds),
            TWIN,
            sql.array(withdrawn_files()),
        ],
    )
    in_hand = {(call, part.record_id) for call in calls for part in known[call]}
    for place, source, direction, *values in found:
        call, part = calls[place - 1], Part(*values)
        if (source, direction) == (call.source, call.direction) and (call, part.record_id) not in in_hand:
            known[call].append(part)
