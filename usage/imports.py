"""Usage files: read whole first, so that a broken file changes nothing, then stored and rated."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from django.db import DatabaseError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import imports
from core.errors import PartlyDone
from core.models import ImportedFile
from core.processes import run_jobs
from core.progress import Progress
from core.tables import RowFault, Rows
from usage.held import held_causes
from usage.intake import spool
from usage.intake.parcels import post_parcel
from usage.intake.parsing import LAYOUT, Parsed, parse_rows
from usage.intake.queue import enqueue
from usage.intake.receipts import close_receipt, note_tap_file
from usage.models import Record
from usage.posting.partitions import ensure_partitions
from usage.tap import TapFile, is_tap, read_tap

PROGRESS_ROWS = 10_000


def store_usage(rows: Rows, receipt: ImportedFile, progress: Progress) -> None:
    faults: list[RowFault] = []
    parsed = _counted(rows, receipt, faults, progress)
    head = list(islice(parsed, spool.PARCEL_ROWS + 1))
    if len(head) <= spool.PARCEL_ROWS:
        ensure_partitions(row[1] for row in head)
        with transaction.atomic():
            _open_receipt(receipt, rows, faults)
            post_parcel(receipt, head)
            close_receipt(receipt)
        return
    with _folder() as folder:
        parcels = spool.spool(chain(head, parsed), folder)
        head.clear()
        _open_receipt(receipt, rows, faults)
        try:
            for done, _nothing in enumerate(run_jobs(partial(_post_spooled, receipt), parcels), 1):
                progress(_("Rating"), done / len(parcels))
        except (DatabaseError, BrokenExecutor, KeyboardInterrupt) as error:
            message = _("The import stopped part of the way (%(cause)s). Import the file again to finish it.")
            cause = str(error).partition("\n")[0] or _("interrupted")
            raise PartlyDone("import-stopped", message % {"cause": cause}) from error
    close_receipt(receipt)


def queue_usage(rows: Rows, receipt: ImportedFile, progress: Progress) -> int:
    """Leave the rating to workers. Returns the number of parcels that wait for them."""
    faults: list[RowFault] = []
    with _folder() as folder:
        parcels = spool.spool(_counted(rows, receipt, faults, progress), folder)
        with transaction.atomic():
            _open_receipt(receipt, rows, faults)
            for parcel in parcels:
                enqueue(receipt, parcel.read())
            if not parcels:
                close_receipt(receipt)
    return len(parcels)


def _counted(rows: Rows, receipt: ImportedFile, faults: list[RowFault], progress: Progress) -> Iterator[Parsed]:
    parsed = parse_rows(rows, timezone.now(), faults)
    while batch := list(islice(parsed, PROGRESS_ROWS)):
        receipt.supplied += len(batch)
        progress(_("Reading"), rows.fraction_read())
        yield from batch


@contextmanager
def _folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="obracun-usage-") as name:
        yield Path(name)


@transaction.atomic
def _open_receipt(receipt: ImportedFile, rows: Rows, faults: list[RowFault]) -> None:
    receipt.supplied += len(rows.faults) + len(faults)
    receipt.save()
    imports.reject(receipt, [*rows.faults, *faults])
    if isinstance(rows, TapFile):
        note_tap_file(receipt, rows)


def _post_spooled(receipt: ImportedFile, parcel: spool.SpooledParcel) -> None:
    post_parcel(receipt, parcel.read())


def _read_tap(file: BinaryIO) -> Rows | None:
    return read_tap(file) if is_tap(file) else None


def _count_stored(receipt: ImportedFile) -> int:
    return Record.objects.filter(file=receipt).count()


USAGE = imports.ImportKind("usage", gettext_lazy("usage"), LAYOUT, store_usage, _read_tap, held_causes, _count_stored)
KINDS = [USAGE]
