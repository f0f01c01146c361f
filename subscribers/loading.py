"""Reads the terms of many lines in a fixed number of queries, without the cost of model instances."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from core import sql
from core.periods import FOREVER, local_date, to_second
from subscribers.terms import LineTerms, RunningOption, Term


def load_terms(line_ids: Iterable[int], since: datetime | None = None) -> dict[int, LineTerms]:
    """Options that had run out by `since` are left out."""
    ids = sql.array(line_ids)

    def rows(columns: str, table: str, rest: str, *more: Any) -> list[Any]:
        return sql.fetch(
            f"SELECT line_id, {columns} FROM subscribers_{table} WHERE line_id = ANY(%s::bigint[]) {rest}", [ids, *more]
        )

    found = sql.fetch(
        """SELECT id, msisdn, price_list_id, start_date, until_date, billed_from
           FROM subscribers_line WHERE id = ANY(%s::bigint[]) ORDER BY id""",
        [ids],
    )
    lines = {row[0]: LineTerms(row[0], row[1], row[2], row[3], row[4] or date.max, row[5]) for row in found}
    for line, start, account in rows("start_date, account_id", "ownership", "ORDER BY start_date"):
        lines[line].owners.append((start, account))
    for line, start, tariff in rows("start_date, tariff", "tariffchoice", "ORDER BY start_date"):
        lines[line].tariffs.append((start, tariff))
    with_term = "AND until_date IS NOT NULL AND kind <> 'open' ORDER BY start_date"
    for line, *term in rows("kind, start_date, until_date", "contract", with_term):
        lines[line].contracts.append(Term(*term))
    for line, start, until in rows("start_at, until_at", "suspension", "AND reason = 'requested' ORDER BY start_at"):
        lines[line].free_days.append((local_date(start), local_date(until) if until else date.max))
    for line, start, until, number in rows("start_at, until_at, number", "favouritenumber", "ORDER BY start_at"):
        lines[line].favourites.append((to_second(start), to_second(until) if until else FOREVER, number))
    for line, start, until, megabytes in rows("start_date, until_date, megabytes", "poolshare", "ORDER BY start_date"):
        lines[line].shares.append((start, until or date.max, megabytes))
    running = "AND kind = 'option' AND until_at > coalesce(%s, '-infinity'::timestamptz)"
    for line, until, at, order_id, order, code, account in rows(
        "until_at, at, order_id, id, product, account_id", "order", running, since
    ):
        lines[line].options.append(RunningOption(to_second(until), to_second(at), order_id, order, code, line, account))
    return lines


def lines_of(account_ids: Iterable[int]) -> list[int]:
    """Every line that the accounts have ever owned."""
    statement = "SELECT DISTINCT line_id FROM subscribers_ownership WHERE account_id = ANY(%s::bigint[])"
    return [line for (line,) in sql.fetch(statement, [sql.array(account_ids)])]
