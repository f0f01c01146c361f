"""Posts one parcel of a file: all of it or none of it, so a repeat of the file finishes what a crash left."""

import gc
from operator import itemgetter

from django.db.models import F
from django.utils.translation import gettext as _

from core import imports, sql
from core.models import ImportedFile
from core.tables import RowFault
from usage.engine.values import Usage
from usage.intake import keys
from usage.intake.parsing import Parsed, as_cells
from usage.posting import Posting
from usage.posting.partitions import ensure_partitions


def post_parcel(receipt: ImportedFile, rows: list[Parsed]) -> None:
    rows.sort(key=itemgetter(0))
    ensure_partitions(row[1] for row in rows)
    collecting = gc.isenabled()
    gc.disable()  # a parcel makes millions of objects without cycles, and the collector would visit each many times
    try:
        sql.in_transaction(lambda: _post(receipt, rows))
    finally:
        if collecting:
            gc.enable()


def _post(receipt: ImportedFile, rows: list[Parsed]) -> None:
    source, file = receipt.source, receipt.pk
    posting = Posting({row[3] for row in rows})
    holder = posting.directory.holder
    named = [(row, found.line) for row in rows if row[9] and (found := holder(row[3], row[1]))]
    posting.twins.load([(line, row[9]) for row, line in named])
    twins = {row[0] for row, line in named if posting.twins.is_twin(line, row[9], source)}
    new, conflicts = keys.claim(source, [row for row in rows if row[0] not in twins] if twins else rows)
    as_usage = tuple.__new__
    held = posting.post([as_usage(Usage, (row[1], row[2], source, *row[3:], file)) for row in new])
    imports.reject(receipt, [_conflict(row) for row in conflicts])
    ImportedFile.objects.filter(pk=file).update(
        stored=F("stored") + len(new),
        held=F("held") + held,
        duplicates=F("duplicates") + len(rows) - len(new) - len(conflicts),
    )


def _conflict(row: Parsed) -> RowFault:
    reason = _("conflict: the record id “%(id)s” is already stored with other content, which stays.") % {"id": row[2]}
    return RowFault(row[0], "conflict", reason, imports.GivenRows(()).text_of(as_cells(row)))
