"""Records and their charges as Arrow columns. The engine takes them one by one; all around it works on columns."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from operator import attrgetter
from typing import Any

import pyarrow as pa

from core.cells.columns import TEXT, WHOLE
from usage.engine.values import Charge, Usage, draws_as_text

# `at` is a record's place in the list, or among the rows, that it came from.
SCHEMA = pa.schema(
    (name, WHOLE if name in ("at", "second", "quantity", "file") else TEXT) for name in ("at", *Usage._fields)
)
_REPETITIVE = ("source", "msisdn", "service", "direction", "visited", "app", "file")
_CHARGE = pa.struct(
    [(name, TEXT) for name in ("place", "rule", "marks")]
    + [(name, WHOLE) for name in ("billed", "covered", "blocked", "surcharged", "net", "surcharge")]
)


def as_columns(records: Sequence[Usage], places: Iterable[int] | None = None) -> pa.RecordBatch:
    columns = zip(*records, strict=True) if records else [()] * len(Usage._fields)
    return pa.record_batch([list(range(len(records)) if places is None else places), *columns], SCHEMA)


def as_records(columns: pa.RecordBatch) -> Iterator[Usage]:
    values = [_shared(columns[name]) if name in _REPETITIVE else columns[name].to_pylist() for name in Usage._fields]
    return map(tuple.__new__, repeat(Usage), zip(*values, strict=False))


def with_charges(records: pa.RecordBatch, charges: Sequence[Charge]) -> pa.RecordBatch:
    """Adds a column for each field of `Charge`."""
    values = pa.array(list(map(attrgetter(*_CHARGE.names), charges)), _CHARGE).flatten()
    draws = pa.array(list(map(draws_as_text, map(attrgetter("draws"), charges))), TEXT)
    return pa.record_batch([*records.columns, *values, draws], [*records.schema.names, *_CHARGE.names, "draws"])


def _shared(column: pa.Array) -> Iterable[Any]:
    """One object for each distinct value: quicker to make, to compare and to look up by."""
    encoded = column.dictionary_encode()
    distinct = encoded.dictionary.to_pylist()
    if column.type == TEXT:
        distinct = list(map(sys.intern, distinct))
    return repeat(distinct[0]) if len(distinct) == 1 else map(distinct.__getitem__, encoded.indices.to_pylist())
