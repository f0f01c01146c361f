"""Tells new records from repeats and conflicts, by claiming their ids."""

from operator import itemgetter

from django.db import IntegrityError, transaction
from xxhash import xxh3_64_intdigest

from core import sql
from usage.engine.values import Usage


def claim(source: str, records: list[Usage]) -> tuple[list[Usage], list[Usage]]:
    """The records that are new, and those whose id stands for other content. They come in the file's order."""
    ids = list(map(itemgetter(1), records))
    digests = [
        xxh3_64_intdigest(
            f"{second}|{msisdn}|{service}|{direction}|{quantity}|{visited}|{app}|{other}\x1f{event}".encode()
        )
        >> 1
        for second, _id, _source, msisdn, service, direction, other, quantity, visited, event, app, _file in records
    ]
    known: dict[str, int] = {}
    while True:
        new, new_digests, conflicts = records, digests, list[Usage]()
        if known or len(set(ids)) < len(ids):
            first, new, new_digests = dict(known), [], []
            for usage, digest in zip(records, digests, strict=True):
                if usage.record_id not in first:
                    first[usage.record_id] = digest
                    new.append(usage)
                    new_digests.append(digest)
                elif first[usage.record_id] != digest:
                    conflicts.append(usage)
        keys = (
            f"{usage[1]}\x1f{source}\x1f{digest}\x1f{usage[0]}" for usage, digest in zip(new, new_digests, strict=True)
        )
        try:
            # Most files repeat nothing, and the index finds those that do sooner than a look-up of every id would.
            with transaction.atomic():
                sql.copy("usage_recordkey (record_id, source, digest, second)", keys)
        except IntegrityError:
            if not (stored := _stored(source, [usage.record_id for usage in new])):
                raise
            known |= stored
        else:
            return new, conflicts


def _stored(source: str, ids: list[str]) -> dict[str, int]:
    statement = "SELECT record_id, digest FROM usage_recordkey WHERE source = %s AND record_id = ANY(%s::text[])"
    return dict(sql.fetch(statement, [source, sql.text_array(ids)]))
