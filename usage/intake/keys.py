"""Tells new records from repeats and conflicts, by claiming their ids."""

from django.db import IntegrityError, transaction
from xxhash import xxh3_128_hexdigest

from core import sql
from usage.engine.values import Usage


def claim(source: str, records: list[Usage]) -> tuple[list[Usage], list[Usage]]:
    """The records that are new, and those whose id stands for other content. They come in the file's order."""
    known: dict[str, str] = {}
    while True:
        first, new, keys, conflicts = dict(known), [], [], []
        for usage in records:
            second, record_id, _source, msisdn, service, direction, other, quantity, visited, charging, app, _file = (
                usage
            )
            place = f"{second}\x1f{msisdn}"
            content = f"{place}|{service}|{direction}|{quantity}|{visited}|{app}|{other}\x1f{charging}"
            digest = xxh3_128_hexdigest(content.encode())
            if record_id not in first:
                first[record_id] = digest
                new.append(usage)
                keys.append(f"{record_id}\x1f{source}\x1f{digest}\x1f{place}")
            elif first[record_id] != digest:
                conflicts.append(usage)
        try:
            # Most files repeat nothing, and the index finds those that do sooner than a look-up of every id would.
            with transaction.atomic():
                sql.copy("usage_recordkey (record_id, source, digest, second, msisdn)", keys)
        except IntegrityError:
            if not (stored := _stored(source, [usage.record_id for usage in new])):
                raise
            known |= stored
        else:
            return new, conflicts


def _stored(source: str, ids: list[str]) -> dict[str, str]:
    statement = """SELECT record_id, replace(digest::text, '-', '') FROM usage_recordkey
                   WHERE source = %s AND record_id = ANY(%s::text[])"""
    return dict(sql.fetch(statement, [source, sql.text_array(ids)]))
