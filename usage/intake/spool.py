"""Sorts a file of any size into parcels by account, on disk, so that processes can post them side by side."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc

from core import sql
from core.cells import parse_identifier
from core.cells.columns import TEXT, WHOLE, read_cells, read_identifiers, read_seconds
from core.errors import Refused
from core.processes import cores
from core.tables.columns import ROW_NUMBER, as_cells, as_rows, named_cells, split_lines
from core.tables.rows import Row
from usage.directory import IMSI
from usage.intake.fields import DAY_SECONDS, LARGEST_CACHE, LAYOUT, subscriber

# Few enough to stay in the processor's cache, enough to make a transaction worth its queries.
PARCEL_ROWS = 12_000
ROWS_IN_MEMORY, BYTES_IN_MEMORY = 100_000, 32 * 1024**2
# The first buckets hold accounts. A large account's lines may share pools, and so are rated in time order: the
# further buckets hold the days of such accounts, and many rows go into one parcel, since each loads all their lines.
BUCKET_BITS = 16
BUCKETS, ACCOUNT_BUCKETS, BY_DAY = 1 << BUCKET_BITS, 1024, -1
LARGE_ACCOUNT, LARGE_PARCEL_ROWS = 200, 120_000
ID_PARTS = 16
ROW, CELL = "\x1e", "\x1f"


@dataclass(frozen=True)
class SpooledParcel:
    """Every row with one record id is in the same parcel, so that the file's first row is the one that stays."""

    descriptor: int
    # Offset and length of each piece.
    pieces: list[tuple[int, int]]

    def lines(self) -> list[str]:
        return self._text().decode().split(ROW)[:-1]

    def cells(self) -> pa.RecordBatch:
        """In the file's order."""
        rows = pc.split_pattern(split_lines(self._text(), ROW), CELL)
        starts, cells = rows.offsets[:-1], rows.values
        numbers = cells.take(pc.add(starts, len(LAYOUT.columns))).cast(WHOLE)
        order = pc.sort_indices(numbers)
        starts = starts.take(order)
        columns = [cells.take(pc.add(starts, place)) for place in range(len(LAYOUT.columns))]
        return named_cells(columns, numbers.take(order), LAYOUT)

    def read(self) -> list[Row]:
        return as_rows(self.cells())

    def _text(self) -> bytes:
        return b"".join(os.pread(self.descriptor, size, at) for at, size in self.pieces)


class _Buckets:
    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.pieces: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.counts: Counter[int] = Counter()

    def write(self, targets: pa.Array, lines: pa.Array) -> None:
        """Each line into its own bucket."""
        order = pc.sort_indices(targets)
        runs = pc.run_end_encode(targets.take(order))
        groups = pa.ListArray.from_arrays([0, *runs.run_ends.to_pylist()], lines.take(order))
        texts = pc.binary_join(groups, ROW).cast(pa.binary()).to_pylist()
        at = self.file.tell()
        for bucket, count, text in zip(runs.values.to_pylist(), groups.value_lengths().to_pylist(), texts, strict=True):
            self.pieces[bucket].append((at, len(text) + len(ROW)))
            self.counts[bucket] += count
            at += len(text) + len(ROW)
        self.file.write(ROW.encode().join([*texts, b""]))

    def take(self, bucket: int) -> list[str]:
        self.file.flush()
        del self.counts[bucket]
        return SpooledParcel(self.file.fileno(), self.pieces.pop(bucket)).lines()

    def parcels(self) -> list[SpooledParcel]:
        self.file.flush()
        accounts = sorted(bucket for bucket in self.counts if bucket < ACCOUNT_BUCKETS)
        days = sorted(self.counts.keys() - accounts)
        # The first day goes alone, so that it is ready before the parcel that starts beside it.
        by_day = [*self._even(days[:1], LARGE_PARCEL_ROWS, 1), *self._even(days[1:], LARGE_PARCEL_ROWS, 1)]
        return [*by_day, *self._even(accounts, PARCEL_ROWS, cores())]

    def _even(self, buckets: list[int], size: int, multiple: int) -> list[SpooledParcel]:
        total = sum(self.counts[bucket] for bucket in buckets)
        wanted = -(-total // (size * multiple)) * multiple
        pieces: list[list[tuple[int, int]]] = [[] for _parcel in range(wanted)]
        before = 0
        for bucket in buckets:
            pieces[before * wanted // total] += self.pieces[bucket]
            before += self.counts[bucket]
        return [SpooledParcel(self.file.fileno(), each) for each in pieces if each]


class _BucketByNumber(dict[str, int]):
    """By a number as the file spells it. Only speed depends on this: parcels that share an account take turns."""

    def __init__(self) -> None:
        found = sql.fetch(
            """WITH owned AS (
                   SELECT line_id, CASE WHEN count(*) OVER (PARTITION BY account_id) > %(large)s THEN %(by_day)s
                       ELSE account_id %% %(buckets)s END AS bucket
                   FROM subscribers_ownership WHERE until_date IS NULL
               )
               SELECT msisdn, bucket FROM subscribers_numberassignment JOIN owned USING (line_id)
               UNION ALL SELECT %(imsi)s || imsi, bucket FROM subscribers_simcard JOIN owned USING (line_id)
               WHERE imsi IS NOT NULL""",
            {"large": LARGE_ACCOUNT, "by_day": BY_DAY, "buckets": ACCOUNT_BUCKETS, "imsi": IMSI},
        )
        super().__init__(found)
        self._largest = 3 * len(self) + LARGEST_CACHE

    def __missing__(self, text: str) -> int:
        bucket = hash(text) % ACCOUNT_BUCKETS
        with suppress(Refused):
            bucket = self.get(subscriber(text), bucket)
        if len(self) < self._largest:
            self[text] = bucket
        return bucket


def spool(batches: Iterable[pa.RecordBatch | list[Row]], file: IO[bytes]) -> list[SpooledParcel]:
    """`batches` are cells in columns, or rows."""
    bucket_of, buckets = _BucketByNumber(), _Buckets(file)
    # For each row, its id's hash with the bucket in the lowest bits: 8 bytes a row, where a set would take 100.
    seen = []
    for cells in _joined(batches):
        targets = read_cells(cells["msisdn"], bucket_of.__getitem__, WHOLE)
        if (by_day := pc.equal(targets, BY_DAY)).true_count:
            targets = pc.if_else(by_day, _buckets_of_days(cells["started_at"]), targets)
        ids = pc.coalesce(read_identifiers(cells["record_id"]), cells["record_id"])
        codes = pa.array(list(map(hash, ids.to_pylist())), WHOLE)
        seen.append(pc.bit_wise_or(pc.bit_wise_and(codes, -BUCKETS), targets))
        buckets.write(targets, pc.binary_join_element_wise(*cells.columns[:-1], cells[ROW_NUMBER].cast(TEXT), CELL))
    if scattered := _in_several_buckets(pa.chunked_array(seen, WHOLE)):
        _gather(scattered, buckets)
    return buckets.parcels()


def _joined(batches: Iterable[pa.RecordBatch | list[Row]]) -> Iterator[pa.RecordBatch]:
    """Many rows at a time, so that each bucket gets few and long pieces."""
    waiting, rows, size = [], 0, 0
    for batch in filter(len, batches):
        waiting.append(cells := as_cells(batch, LAYOUT) if isinstance(batch, list) else batch)
        rows, size = rows + len(cells), size + cells.nbytes
        if rows >= ROWS_IN_MEMORY or size >= BYTES_IN_MEMORY:
            yield pa.concat_batches(waiting)
            waiting, rows, size = [], 0, 0
    if waiting:
        yield pa.concat_batches(waiting)


def _buckets_of_days(starts: pa.Array) -> pa.Array:
    days = pc.divide(read_seconds(starts), DAY_SECONDS)
    return read_cells(days, lambda day: ACCOUNT_BUCKETS + day % (BUCKETS - ACCOUNT_BUCKETS), WHOLE).fill_null(0)


def _clean_id(text: str) -> str:
    try:
        return parse_identifier(text, "record_id")
    except Refused:
        return text


def _in_several_buckets(seen: pa.ChunkedArray) -> set[int]:
    part_of = pc.bit_wise_and(pc.shift_right(seen, BUCKET_BITS), ID_PARTS - 1).cast(pa.int8())
    scattered = set()
    for part in range(ID_PARTS):
        placed = seen.filter(pc.equal(part_of, pa.scalar(part, pa.int8())))
        if pc.count_distinct(pc.shift_right(placed, BUCKET_BITS)).as_py() < len(placed):
            codes, buckets = pc.shift_right(placed.unique(), BUCKET_BITS).value_counts().flatten()
            scattered |= set(codes.filter(pc.greater(buckets, 1)).to_pylist())
    return scattered - {hash("") >> BUCKET_BITS}


def _gather(scattered: set[int], buckets: _Buckets) -> None:
    """Move the rows that share an id across buckets into the first bucket that has it."""
    home: dict[int, int] = {}
    for bucket in sorted(buckets.pieces):
        lines = buckets.take(bucket)
        codes = (hash(_clean_id(line.partition(CELL)[0])) >> BUCKET_BITS for line in lines)
        targets = [home.setdefault(code, bucket) if code in scattered else bucket for code in codes]
        buckets.write(pa.array(targets, WHOLE), pa.array(lines, TEXT))
