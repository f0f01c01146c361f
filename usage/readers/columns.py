"""Records and their charges as Arrow columns. The engine takes them one by one; all around it works on columns."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

import pyarrow as pa

from intake.cells.columns import TEXT, WHOLE
from usage.engine.values import Charge, Usage, draws_as_text

# `at` is a record's place in the list, or among the rows, that it came from.
_WHOLE_NUMBERS = ("at", "second", "quantity", "file", "earlier")
SCHEMA = pa.schema((name, WHOLE if name in _WHOLE_NUMBERS else TEXT) for name in ("at", *Usage._fields))
_REPETITIVE = ("source", "msisdn", "service", "direction", "visited", "app", "file", "earlier")


def as_columns(records: Sequence[Usage], places: Iterable[int] | None = None) -> pa.RecordBatch:
    columns = zip(*records, strict=True) if records else [()] * len(Usage._fields)
    return pa.record_batch([list(range(len(records)) if places is None else places), *columns], SCHEMA)


def as_records(columns: pa.RecordBatch) -> Iterator[Usage]:
    values = [_shared(columns[name]) if name in _REPETITIVE else columns[name].to_pylist() for name in Usage._fields]
    return map(tuple.__new__, repeat(Usage), zip(*values, strict=False))


def with_charges(records: pa.RecordBatch, charges: Iterable[Charge]) -> pa.RecordBatch:
    """Adds a column for each field of `Charge`. It reads each charge once, so they may be made as it goes."""
    rule, draws, marks, place = (list[str]() for _column in range(4))
    billed, covered, net, surcharge, surcharged, blocked = (list[int]() for _column in range(6))
    for charge in charges:
        rule.append(charge.rule)
        billed.append(charge.billed)
        covered.append(charge.covered)
        net.append(charge.net)
        draws.append(draws_as_text(charge.draws))
        marks.append(charge.marks)
        surcharge.append(charge.surcharge)
        surcharged.append(charge.surcharged)
        blocked.append(charge.blocked)
        place.append(charge.place)
    texts = {"rule": rule, "draws": draws, "marks": marks, "place": place}
    amounts = {"billed": billed, "covered": covered, "net": net}
    amounts |= {"surcharge": surcharge, "surcharged": surcharged, "blocked": blocked}
    added = [*(pa.array(each, TEXT) for each in texts.values()), *(pa.array(each, WHOLE) for each in amounts.values())]
    return pa.record_batch([*records.columns, *added], [*records.schema.names, *texts, *amounts])


def _shared(column: pa.Array) -> Iterable[Any]:
    """One object for each distinct value: quicker to make, to compare and to look up by."""
    encoded = column.dictionary_encode()
    distinct = encoded.dictionary.to_pylist()
    if column.type == TEXT:
        distinct = list(map(sys.intern, distinct))
    return repeat(distinct[0]) if len(distinct) == 1 else map(distinct.__getitem__, encoded.indices.to_pylist())
