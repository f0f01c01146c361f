"""Tells new records from repeats and conflicts, by claiming their ids."""

from hashlib import md5

from django.db import IntegrityError, transaction

from core import sql
from usage.intake.parsing import Parsed


def claim(source: str, rows: list[Parsed]) -> tuple[list[Parsed], list[Parsed]]:
    """The rows that are new, and those whose id stands for other content. `rows` are in the file's order."""
    digests = [_digest(row) for row in rows]
    known: dict[str, str] = {}
    while True:
        first, new, keys, conflicts = dict(known), [], [], []
        for row, digest in zip(rows, digests, strict=True):
            if row[2] not in first:
                first[row[2]] = digest
                new.append(row)
                keys.append(f"{source}\x1f{row[2]}\x1f{digest}\x1f{row[1]}\x1f{row[3]}")
            elif first[row[2]] != digest:
                conflicts.append(row)
        try:
            # Most files repeat nothing, and the index finds those that do sooner than a look-up of every id would.
            with transaction.atomic():
                keys.sort()
                sql.copy("usage_recordkey (source, record_id, digest, second, msisdn)", keys)
        except IntegrityError:
            known |= _stored(source, [row[2] for row in new])
        else:
            return new, conflicts


def _digest(row: Parsed) -> str:
    _row, second, _id, msisdn, service, direction, other, quantity, visited, charging_id, app = row
    content = f"{second}|{msisdn}|{service}|{direction}|{quantity}|{visited}|{app}|{other}\x1f{charging_id}"
    return md5(content.encode(), usedforsecurity=False).hexdigest()


def _stored(source: str, ids: list[str]) -> dict[str, str]:
    statement = """SELECT record_id, replace(digest::text, '-', '') FROM usage_recordkey
                   WHERE source = %s AND record_id = ANY(%s::text[])"""
    return dict(sql.fetch(statement, [source, sql.text_array(ids)]))
