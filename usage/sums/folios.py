"""Folios as billing reads and closes them. Amounts are net micros."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

import orjson

from core import sql
from core.periods import midnight, next_month

TO_BILL = "billed_month IS NULL AND NOT from_balance AND NOT history"


class OpenFolio(NamedTuple):
    id: int
    line: int
    month: date
    totals: dict[str, list[int]]


def accounts_with_open_folios(month: date) -> set[int]:
    statement = f"SELECT account_id FROM usage_folio WHERE {TO_BILL} AND month <= %s"
    return {account for (account,) in sql.fetch(statement, [month])}


def open_folios(account_ids: Iterable[int], month: date) -> list[tuple[int, OpenFolio]]:
    """Up to that month, each with its account."""
    found = sql.fetch(
        f"""SELECT account_id, id, line_id, month, totals::text FROM usage_folio
           WHERE account_id = ANY(%s::bigint[]) AND {TO_BILL} AND month <= %s""",
        [sql.array(account_ids), month],
    )
    return [(account, OpenFolio(pk, line, each, orjson.loads(totals))) for account, pk, line, each, totals in found]


def close_folios(folio_ids: Iterable[int], month: date) -> None:
    sql.execute("UPDATE usage_folio SET billed_month = %s WHERE id = ANY(%s::bigint[])", [month, sql.array(folio_ids)])


def lines_with_charges(month: date, among: Iterable[int] | None = None) -> set[int]:
    only = "true" if among is None else "line_id = ANY(%(lines)s::bigint[])"
    statement = f"SELECT line_id FROM usage_folio WHERE month = %(month)s AND net > 0 AND NOT history AND {only}"
    return {line for (line,) in sql.fetch(statement, {"month": month, "lines": sql.array(among or ())})}


def billed_by_account(month: date) -> dict[int, int]:
    statement = "SELECT account_id, sum(net)::bigint FROM usage_folio WHERE billed_month = %s GROUP BY 1"
    return dict(sql.fetch(statement, [month]))


def folios_unlike_their_records(month: date) -> list[tuple[int, int, int]]:
    """Each with its own sum and that of its records."""
    return sql.fetch(
        """SELECT id, coalesce(f.net, 0), coalesce(r.net, 0)
           FROM (SELECT id, net FROM usage_folio WHERE month = %s) f FULL JOIN (
               SELECT folio_id AS id, sum(net)::bigint AS net FROM usage_record
               WHERE started_at >= %s AND started_at < %s AND folio_id IS NOT NULL GROUP BY 1
           ) r USING (id) WHERE coalesce(f.net, -1) <> coalesce(r.net, 0)""",
        [month, midnight(month), midnight(next_month(month))],
    )


def settled_folios(since_by_line: Mapping[int, int]) -> list[tuple[int, date, bool]]:
    """The billed and the prepaid ones with a record from their line's second on: line, month, and whether billed."""
    return sql.fetch(
        """SELECT line_id, month, billed_month IS NOT NULL
           FROM usage_folio JOIN unnest(%s::bigint[], %s::bigint[]) AS wanted (line_id, since) USING (line_id)
           WHERE last_second >= since AND (billed_month IS NOT NULL OR from_balance)""",
        [sql.array(since_by_line), sql.array(since_by_line.values())],
    )
