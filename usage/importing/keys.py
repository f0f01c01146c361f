"""Tells new records from repeats and conflicts, by claiming their ids."""

import pyarrow as pa
import pyarrow.compute as pc
from django.db import IntegrityError, transaction
from xxhash import xxh3_64_intdigest

from core import sql
from intake.cells.columns import TEXT, WHOLE
from usage.posting.copying import copy_lots

# Stored digests were made of these, in this order, and of the charging id after them.
_DIGESTED = ("second", "msisdn", "service", "direction", "quantity", "visited", "app", "other_party")


def claim_columns(source: str, records: pa.RecordBatch) -> tuple[pa.RecordBatch, pa.RecordBatch]:
    """The records that are new, and those whose id stands for other content. They come in the file's order."""
    digests = _digests(records)
    if len(records) == 1 and _claim_one(source, records, digests):
        return records, records[:0]
    has_repeats = pc.count_distinct(records["record_id"]).as_py() < len(records)
    known: dict[str, int] = {}
    while True:
        new, new_digests, conflicts = records, digests, records[:0]
        if known or has_repeats:
            firsts, differing = _sort_out(records["record_id"], digests, known)
            new, new_digests, conflicts = records.take(firsts), digests.take(firsts), records.take(differing)
        cells = (new["record_id"], source, new_digests.cast(TEXT), new["second"].cast(TEXT))
        keys = pc.binary_join_element_wise(*cells, sql.CELL)
        try:
            # Most files repeat nothing, and the index finds those that do sooner than a look-up of every id would.
            with transaction.atomic():
                copy_lots("usage_recordkey (record_id, source, digest, second)", [keys])
        except IntegrityError:
            if not (stored := _stored(source, new["record_id"].to_pylist())):
                raise
            known |= stored
        else:
            return new, conflicts


def _claim_one(source: str, record: pa.RecordBatch, digest: pa.Array) -> bool:
    """As from a session: one exchange with the database, where a COPY that may fail takes four."""
    statement = """INSERT INTO usage_recordkey (source, record_id, digest, second) VALUES (%s, %s, %s, %s)
                   ON CONFLICT DO NOTHING"""
    cells = (column[0].as_py() for column in (record["record_id"], digest, record["second"]))
    return bool(sql.execute(statement, [source, *cells]))


def _digests(records: pa.RecordBatch) -> pa.Array:
    content = pc.binary_join_element_wise(*(records[name].cast(TEXT) for name in _DIGESTED), "|")
    texts = pc.binary_join_element_wise(content, records["charging_id"], "\x1f").cast(pa.binary())
    digests = pa.array(list(map(xxh3_64_intdigest, texts.to_pylist())), pa.uint64())
    return pc.shift_right(digests, pa.scalar(1, pa.uint64())).cast(WHOLE)


def _sort_out(ids: pa.Array, digests: pa.Array, known: dict[str, int]) -> tuple[pa.Array, pa.Array]:
    """The places of the new records, and of the conflicts."""
    first, new, conflicts = dict(known), [], []
    for place, (record_id, digest) in enumerate(zip(ids.to_pylist(), digests.to_pylist(), strict=True)):
        if record_id not in first:
            first[record_id] = digest
            new.append(place)
        elif first[record_id] != digest:
            conflicts.append(place)
    return pa.array(new, WHOLE), pa.array(conflicts, WHOLE)


def _stored(source: str, ids: list[str]) -> dict[str, int]:
    statement = "SELECT record_id, digest FROM usage_recordkey WHERE source = %s AND record_id = ANY(%s::text[])"
    return dict(sql.fetch(statement, [source, sql.text_array(ids)]))
