"""Posts one parcel of a file: all of it or none of it, so a repeat of the file finishes what a crash left."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from operator import itemgetter

from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from core import imports, sql
from core.models import ImportedFile
from core.tables import RowFault
from core.tables.rows import Row
from usage.engine.values import Usage
from usage.intake import keys
from usage.intake.parsing import fault, parse_rows
from usage.models import Batch
from usage.posting import Posting
from usage.posting.partitions import ensure_partitions

OUTCOMES = {"r": "rated", "h": "held", "d": "duplicate", "x": "rejected"}


@contextmanager
def without_collector() -> Iterator[None]:
    """An import makes millions of objects without cycles, and the collector would visit each of them many times."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.collect(0)
        if collecting:
            gc.enable()


@without_collector()
def post_parcel(receipt: ImportedFile, rows: list[Row], batch: Batch | None = None) -> None:
    """`rows` are in the file's order."""
    faults: list[RowFault] = []
    read, records = parse_rows(rows, receipt, timezone.now(), faults)
    ensure_partitions(map(itemgetter(0), records))
    sql.in_transaction(lambda: _post(receipt, read, records, faults, batch))


def _post(
    receipt: ImportedFile, rows: list[Row], records: list[Usage], faults: list[RowFault], batch: Batch | None
) -> None:
    posting = Posting(set(map(itemgetter(3), records)))
    new, conflicts = keys.claim(receipt.source, posting.without_twins(records))
    held = posting.post(new)
    if conflicts:
        row_of = dict(zip(map(id, records), rows, strict=True))
        reason = _("conflict: the record id “%(id)s” is already stored with other content, which stays.")
        faults = faults + [fault(row_of[id(each)], "conflict", reason % {"id": each.record_id}) for each in conflicts]
    imports.reject(receipt, faults)
    if batch:
        held_ids, stored = {usage.record_id for usage in held}, set(map(id, new))
        letters = {
            row[0]: "d" if id(each) not in stored else "h" if each.record_id in held_ids else "r"
            for row, each in zip(rows, records, strict=True)
        }
        letters |= {each.row: "x" for each in faults}
        batch.outcomes = "".join(letters[row] for row in sorted(letters))
        batch.save()
    ImportedFile.objects.filter(pk=receipt.pk).update(
        stored=F("stored") + len(new),
        held=F("held") + len(held),
        duplicates=F("duplicates") + len(records) - len(new) - len(conflicts),
    )
