"""Records that come one by one, and not in a file, are counted on one receipt for each day."""

from datetime import datetime

from core import sql
from core.periods import local_date
from intake.models import ImportedFile


def receipt_of_the_day(kind: str, source: str, now: datetime) -> int:
    details = {"kind": kind, "source": source, "name": str(local_date(now)), "digest": ""}
    statement = """SELECT id FROM intake_importedfile WHERE left(name, 10) = %(name)s AND source = %(source)s
                   AND digest = '' AND kind = %(kind)s AND name = %(name)s LIMIT 1"""
    for (found,) in sql.fetch(statement, details):
        return int(found)
    sql.lock("receipts of the day")
    return ImportedFile.objects.get_or_create(**details, defaults={"actor": "system", "finished_at": now})[0].pk


def count_into(receipt: int, *, supplied: int, stored: int, held: int) -> None:
    """What was supplied and not stored was a repeat."""
    sql.execute(
        """UPDATE intake_importedfile SET supplied = supplied + %s, stored = stored + %s,
               duplicates = duplicates + %s, held = held + %s WHERE id = %s""",
        [supplied, stored, supplied - stored, held, receipt],
    )
