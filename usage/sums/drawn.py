"""What lines have drawn from their allowances, read without their terms."""

from collections.abc import Iterable
from datetime import date

import orjson

from core import sql


def drawn_since(month: date, lines: Iterable[int]) -> dict[int, dict[str, int]]:
    """By line and allowance key."""
    drawn: dict[int, dict[str, int]] = {}
    statement = "SELECT line_id, used::text FROM usage_folio WHERE line_id = ANY(%s::bigint[]) AND month >= %s"
    for line, used in sql.fetch(statement, [sql.array(lines), month]):
        so_far = drawn.setdefault(line, {})
        for key, amount in orjson.loads(used).items():
            so_far[key] = so_far.get(key, 0) + amount
    return drawn
