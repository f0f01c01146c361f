"""Sorts a file of any size into parcels by account, on disk, so that processes can post them side by side."""

import os
from array import array
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from core import sql
from core.cells import parse_identifier
from core.errors import Refused
from core.processes import cores
from core.tables.rows import Row
from usage.directory import IMSI
from usage.intake.parsing import LARGEST_CACHE, subscriber

# Few enough to stay in the processor's cache, enough to make a transaction worth its queries.
PARCEL_ROWS = 12_000
BUCKET_BITS = 10
BUCKETS = 1 << BUCKET_BITS
FLUSH_ROWS = 100
LARGE_ACCOUNT = 100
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
        rows = [(int((cells := line.split(CELL)).pop()), cells) for line in self.lines()]
        return sorted(rows, key=lambda row: row[0])


class _Buckets:
    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.pieces: list[list[tuple[int, int]]] = [[] for _bucket in range(BUCKETS)]
        self.counts = [0] * BUCKETS

    def write(self, bucket: int, lines: list[str]) -> None:
        if lines:
            self.pieces[bucket].append((self.file.tell(), self.file.write((ROW.join(lines) + ROW).encode())))
            self.counts[bucket] += len(lines)

    def take(self, bucket: int) -> list[str]:
        self.file.flush()
        lines = SpooledParcel(self.file.fileno(), self.pieces[bucket]).lines()
        self.pieces[bucket], self.counts[bucket] = [], 0
        return lines

    def parcels(self) -> list[SpooledParcel]:
        """Of even size, and as many as keep every core busy to the end."""
        self.file.flush()
        total = sum(self.counts)
        wanted = -(-total // (PARCEL_ROWS * cores())) * cores()
        pieces: list[list[tuple[int, int]]] = [[] for _parcel in range(wanted)]
        before = 0
        for bucket, count in enumerate(self.counts):
            if count:
                pieces[before * wanted // total] += self.pieces[bucket]
                before += count
        return [SpooledParcel(self.file.fileno(), each) for each in pieces if each]


class _BucketByNumber(dict[str, int]):
    """By a number as the file spells it. Only speed depends on this: parcels that share an account take turns."""

    def __init__(self) -> None:
        found = sql.fetch(
            """WITH owned AS (
                   SELECT line_id, CASE WHEN count(*) OVER (PARTITION BY account_id) > %(large)s
                       THEN line_id ELSE account_id END AS key
                   FROM subscribers_ownership WHERE until_date IS NULL
               )
               SELECT msisdn, key %% %(buckets)s FROM subscribers_numberassignment JOIN owned USING (line_id)
               UNION ALL SELECT %(imsi)s || imsi, key %% %(buckets)s FROM subscribers_simcard JOIN owned USING (line_id)
               WHERE imsi IS NOT NULL""",
            {"large": LARGE_ACCOUNT, "buckets": BUCKETS, "imsi": IMSI},
        )
        super().__init__(found)
        self._largest = 3 * len(self) + LARGEST_CACHE

    def __missing__(self, text: str) -> int:
        bucket = hash(text) % BUCKETS
        with suppress(Refused):
            bucket = self.get(subscriber(text), bucket)
        if len(self) < self._largest:
            self[text] = bucket
        return bucket


def spool(rows: Iterable[Row], file: IO[bytes]) -> list[SpooledParcel]:
    bucket_of, buckets = _BucketByNumber(), _Buckets(file)
    waiting: list[list[str]] = [[] for _bucket in range(BUCKETS)]
    # For each row, its id's hash with the bucket in the lowest bits: 8 bytes a row, where a set would take 100.
    seen = [array("q") for _part in range(64)]
    for row, cells in rows:
        bucket, record_id = bucket_of[cells[1]], cells[0]
        code = hash(record_id if record_id.isascii() and record_id.isalnum() else _clean_id(record_id))
        seen[code & 63].append(code & -BUCKETS | bucket)
        batch = waiting[bucket]
        batch.append(f"{CELL.join(cells)}{CELL}{row}")
        if len(batch) == FLUSH_ROWS:
            buckets.write(bucket, batch)
            batch.clear()
    for bucket, batch in enumerate(waiting):
        buckets.write(bucket, batch)
    if scattered := _in_several_buckets(seen):
        _gather(scattered, buckets)
    return buckets.parcels()


def _clean_id(text: str) -> str:
    try:
        return parse_identifier(text, "record_id")
    except Refused:
        return text


def _in_several_buckets(seen: list["array[int]"]) -> set[int]:
    scattered = set()
    for codes in seen:
        if len({code >> BUCKET_BITS for code in codes}) < len(codes):
            counted = Counter(code >> BUCKET_BITS for code in set(codes))
            scattered |= {code for code, buckets in counted.items() if buckets > 1}
    return scattered - {hash("") >> BUCKET_BITS}


def _gather(scattered: set[int], buckets: _Buckets) -> None:
    """Move the rows that share an id across buckets into the first bucket that has it."""
    home: dict[int, int] = {}
    for bucket in range(BUCKETS):
        sorted_out: dict[int, list[str]] = {}
        for line in buckets.take(bucket):
            code = hash(_clean_id(line.partition(CELL)[0])) >> BUCKET_BITS
            sorted_out.setdefault(home.setdefault(code, bucket) if code in scattered else bucket, []).append(line)
        for target, lines in sorted_out.items():
            buckets.write(target, lines)
