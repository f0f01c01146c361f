"""The journal's running sums, which reports read in place of its millions of lines.

Each writing adds rows of its own to a month's sums, so that no two writers wait for the same row.
"""

from django.db import transaction

from core import sql

_MERGE_MONTHS = """
WITH taken AS (
    DELETE FROM billing_monthsum WHERE (month, kind, role) IN (
        SELECT month, kind, role FROM billing_monthsum GROUP BY month, kind, role HAVING count(*) > 1
    ) RETURNING *
)
INSERT INTO billing_monthsum (month, kind, role, entries, debit, credit)
SELECT month, kind, role, sum(entries), sum(debit), sum(credit) FROM taken GROUP BY month, kind, role"""


@transaction.atomic
def merge() -> None:
    """Keeps the rows few. It changes no sum."""
    sql.lock("merging the journal's sums")
    sql.execute(_MERGE_MONTHS)
