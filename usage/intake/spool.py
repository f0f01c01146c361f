"""Sorts a file of any size into parcels by account, on disk, so that processes can post them side by side."""

from array import array
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import orjson

from core import sql
from usage.directory import IMSI
from usage.intake.parsing import Parsed

PARCEL_ROWS = 40_000
BUCKETS = 256
FLUSH_ROWS = 200
LARGE_ACCOUNT = 100


@dataclass(frozen=True)
class SpooledParcel:
    """Every row with one record id is in the same parcel, so that the file's first row is the one that stays."""

    paths: list[Path]

    def read(self) -> list[Parsed]:
        return [row for path in self.paths for row in _read(path)]


def spool(rows: Iterable[Parsed], folder: Path) -> list[SpooledParcel]:
    bucket_of = _buckets_by_number()
    paths = [folder / str(bucket) for bucket in range(BUCKETS)]
    waiting: list[list[Parsed]] = [[] for _path in paths]
    counts = [0] * BUCKETS
    # For each row, its id's hash with the bucket in the lowest byte: 8 bytes a row, where a set would take 100.
    seen = [array("q") for _path in paths]

    def flush(bucket: int) -> None:
        _append(paths[bucket], waiting[bucket])
        counts[bucket] += len(waiting[bucket])
        waiting[bucket] = []

    for row in rows:
        bucket = bucket_of.get(row[3], 0)
        code = hash(row[2])
        seen[code & 255].append(code & ~255 | bucket)
        batch = waiting[bucket]
        batch.append(row)
        if len(batch) == FLUSH_ROWS:
            flush(bucket)
    for bucket in range(BUCKETS):
        flush(bucket)
    if scattered := _in_several_buckets(seen):
        counts = _gather(scattered, paths)
    return _parcels(paths, counts)


def _buckets_by_number() -> dict[str, int]:
    """Only speed depends on this: two parcels with one account's records would wait for each other."""
    found = sql.fetch(
        f"""WITH owned AS (
                SELECT line_id, CASE WHEN count(*) OVER (PARTITION BY account_id) > %s THEN line_id ELSE account_id END AS key
                FROM subscribers_ownership WHERE until_date IS NULL
            )
            SELECT msisdn, key FROM subscribers_numberassignment JOIN owned USING (line_id)
            UNION ALL SELECT '{IMSI}' || imsi, key FROM subscribers_simcard JOIN owned USING (line_id) WHERE imsi <> ''""",
        [LARGE_ACCOUNT],
    )
    return {number: key % BUCKETS for number, key in found}


def _in_several_buckets(seen: list["array[int]"]) -> set[int]:
    scattered = set()
    for codes in seen:
        counted = Counter([code >> 8 for code in set(codes)])
        if len(counted) < len(codes):
            scattered |= {code for code, buckets in counted.items() if buckets > 1}
    return scattered


def _gather(scattered: set[int], paths: list[Path]) -> list[int]:
    """Move the rows that share an id across buckets into the first bucket that has it."""
    home: dict[int, int] = {}
    counts = [0] * BUCKETS
    for bucket, path in enumerate(paths):
        rows = _read(path)
        path.write_bytes(b"")
        sorted_out: dict[int, list[Parsed]] = {}
        for row in rows:
            code = hash(row[2]) >> 8
            sorted_out.setdefault(home.setdefault(code, bucket) if code in scattered else bucket, []).append(row)
        for target, moved in sorted_out.items():
            _append(paths[target], moved)
            counts[target] += len(moved)
    return counts


def _parcels(paths: list[Path], counts: list[int]) -> list[SpooledParcel]:
    parcels: list[SpooledParcel] = []
    size = PARCEL_ROWS
    for path, count in zip(paths, counts, strict=True):
        if count:
            if size + count > PARCEL_ROWS:
                parcels.append(SpooledParcel([]))
                size = 0
            parcels[-1].paths.append(path)
            size += count
    return parcels


def _append(path: Path, rows: list[Parsed]) -> None:
    with path.open("ab") as file:
        file.write(orjson.dumps(rows, option=orjson.OPT_APPEND_NEWLINE))


def _read(path: Path) -> list[Parsed]:
    with path.open("rb") as file:
        return [row for batch in file for row in orjson.loads(batch)]
