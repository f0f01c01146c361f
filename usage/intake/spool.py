"""Sorts a file of any size into parcels by account, on disk, so that processes can post them side by side."""

import os
from array import array
from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import repeat
from operator import and_, itemgetter, or_, rshift
from typing import IO

from core import sql
from core.cells import parse_identifier, parse_second
from core.errors import Refused
from core.processes import cores
from core.tables.rows import Row
from usage.directory import IMSI
from usage.intake.parsing import DAY_SECONDS, LARGEST_CACHE, subscriber

# Few enough to stay in the processor's cache, enough to make a transaction worth its queries.
PARCEL_ROWS = 12_000
ROWS_IN_MEMORY = 50_000
# The first buckets hold accounts. A large account's lines may share pools, and so are rated in time order: the
# further buckets hold the days of such accounts, and many rows go into one parcel, since each loads all their lines.
BUCKET_BITS = 16
BUCKETS, ACCOUNT_BUCKETS, BY_DAY = 1 << BUCKET_BITS, 1024, -1
LARGE_ACCOUNT, LARGE_PARCEL_ROWS = 200, 120_000
ROW, CELL = "\x1e", "\x1f"


@dataclass(frozen=True)
class SpooledParcel:
    """Every row with one record id is in the same parcel, so that the file's first row is the one that stays."""

    descriptor: int
    # Offset and length of each piece.
    pieces: list[tuple[int, int]]

    def lines(self) -> list[str]:
        return b"".join(os.pread(self.descriptor, size, at) for at, size in self.pieces).decode().split(ROW)[:-1]

    def read(self) -> list[Row]:
        cells = list(map(str.split, self.lines(), repeat(CELL)))
        return sorted(zip(map(int, map(list.pop, cells)), cells, strict=True), key=itemgetter(0))


class _Buckets:
    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.pieces: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.counts: Counter[int] = Counter()

    def write(self, bucket: int, lines: list[str]) -> None:
        if lines:
            self.pieces[bucket].append((self.file.tell(), self.file.write((ROW.join(lines) + ROW).encode())))
            self.counts[bucket] += len(lines)

    def write_all(self, waiting: dict[int, list[str]]) -> None:
        while waiting:
            self.write(*waiting.popitem())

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


def spool(batches: Iterable[list[Row]], file: IO[bytes]) -> list[SpooledParcel]:
    """No other core can help here, so each batch is handled column by column, in loops that run in C."""
    bucket_of, buckets, held = _BucketByNumber(), _Buckets(file), 0
    waiting: dict[int, list[str]] = defaultdict(list)
    # For each row, its id's hash with the bucket in the lowest bits: 8 bytes a row, where a set would take 100.
    seen = [array("q") for _part in range(64)]
    for batch in batches:
        numbers, cells = zip(*batch, strict=True)
        targets = list(map(bucket_of.__getitem__, map(itemgetter(1), cells)))
        if BY_DAY in targets:
            targets = [
                _bucket_of_day(row[2]) if each == BY_DAY else each for each, row in zip(targets, cells, strict=True)
            ]
        ids = list(map(itemgetter(0), cells))
        is_plain = (joined := "".join(ids)).isascii() and joined.isalnum()
        codes = list(map(hash, ids if is_plain else map(_clean_id, ids)))
        parts = map(seen.__getitem__, map(and_, codes, repeat(63)))
        deque(map(array.append, parts, map(or_, map(and_, codes, repeat(-BUCKETS)), targets)), 0)
        lines = map(CELL.join, zip(map(CELL.join, cells), map(str, numbers), strict=True))
        deque(map(list.append, map(waiting.__getitem__, targets), lines), 0)
        if (held := held + len(batch)) >= ROWS_IN_MEMORY:
            buckets.write_all(waiting)
            held = 0
    buckets.write_all(waiting)
    if scattered := _in_several_buckets(seen):
        _gather(scattered, buckets)
    return buckets.parcels()


def _bucket_of_day(started_at: str) -> int:
    try:
        return ACCOUNT_BUCKETS + parse_second(started_at, "started_at") // DAY_SECONDS % (BUCKETS - ACCOUNT_BUCKETS)
    except Refused:
        return 0


def _clean_id(text: str) -> str:
    try:
        return parse_identifier(text, "record_id")
    except Refused:
        return text


def _in_several_buckets(seen: list["array[int]"]) -> set[int]:
    scattered = set()
    for codes in seen:
        if len(set(map(rshift, codes, repeat(BUCKET_BITS)))) < len(codes):
            counted = Counter(code >> BUCKET_BITS for code in set(codes))
            scattered |= {code for code, buckets in counted.items() if buckets > 1}
    return scattered - {hash("") >> BUCKET_BITS}


def _gather(scattered: set[int], buckets: _Buckets) -> None:
    """Move the rows that share an id across buckets into the first bucket that has it."""
    home: dict[int, int] = {}
    for bucket in sorted(buckets.pieces):
        sorted_out: dict[int, list[str]] = {}
        for line in buckets.take(bucket):
            code = hash(_clean_id(line.partition(CELL)[0])) >> BUCKET_BITS
            sorted_out.setdefault(home.setdefault(code, bucket) if code in scattered else bucket, []).append(line)
        for target, lines in sorted_out.items():
            buckets.write(target, lines)
