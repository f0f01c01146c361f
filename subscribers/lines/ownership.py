"""Which accounts own which lines, read for many at once."""

from collections.abc import Iterable
from datetime import date

from core import sql
from core.periods import next_month


def owned_by(account_ids: Iterable[int]) -> set[tuple[int, int]]:
    """Each account with every line that it has ever owned."""
    statement = "SELECT account_id, line_id FROM subscribers_ownership WHERE account_id = ANY(%s::bigint[])"
    return set(sql.fetch(statement, [sql.array(account_ids)]))


def owners_of(line_ids: Iterable[int]) -> set[tuple[int, int]]:
    """Every account that has ever owned one of the lines, with that line."""
    statement = "SELECT account_id, line_id FROM subscribers_ownership WHERE line_id = ANY(%s::bigint[])"
    return set(sql.fetch(statement, [sql.array(line_ids)]))


def owners_on(day: date, line_ids: Iterable[int], price_list: int, since: date) -> list[tuple[int, int, bool]]:
    """The lines of one price list, each with its account and whether it has been in service ever `since`."""
    return sql.fetch(
        """SELECT l.id, o.account_id, l.start_date <= %(since)s AND coalesce(l.until_date >= %(day)s, true)
           FROM subscribers_line l JOIN subscribers_ownership o ON o.line_id = l.id
           WHERE l.id = ANY(%(lines)s::bigint[]) AND l.price_list_id = %(list)s
               AND daterange(o.start_date, o.until_date) @> %(day)s::date""",
        {"lines": sql.array(line_ids), "list": price_list, "since": since, "day": day},
    )


def on_price_list(line_ids: Iterable[int], price_list: int) -> list[int]:
    statement = "SELECT id FROM subscribers_line WHERE id = ANY(%s::bigint[]) AND price_list_id = %s ORDER BY id"
    return [line for (line,) in sql.fetch(statement, [sql.array(line_ids), price_list])]


def accounts_with_fees(month: date) -> set[int]:
    """Those with a line in service in the month, or with fees that have changed since they were billed."""
    found = sql.fetch(
        """SELECT account_id FROM subscribers_ownership o JOIN subscribers_line l ON l.id = o.line_id
           WHERE o.start_date < %(until)s AND coalesce(least(o.until_date, l.until_date), 'infinity') > %(month)s
           UNION SELECT id FROM subscribers_account WHERE fees_changed_from < %(until)s""",
        {"month": month, "until": next_month(month)},
    )
    return {account for (account,) in found}


def members_sharing(line_ids: Iterable[int], products: Iterable[str]) -> list[list[int]]:
    """For each of the lines' accounts that has had several, and one of these tariffs or options: all its lines."""
    found = sql.fetch(
        """SELECT members FROM (
               SELECT account_id AS account, array_agg(DISTINCT line_id) AS members FROM subscribers_ownership
               WHERE account_id = ANY(ARRAY(
                   SELECT account_id FROM subscribers_ownership WHERE line_id = ANY(%(lines)s::bigint[])
               )) GROUP BY account_id HAVING count(*) > 1 OFFSET 0
           ) accounts WHERE EXISTS (
               SELECT FROM subscribers_tariffchoice WHERE line_id = ANY(members) AND tariff = ANY(%(products)s::text[])
               UNION ALL
               SELECT FROM subscribers_order
               WHERE account_id = account AND kind = 'option' AND product = ANY(%(products)s::text[])
           )""",
        {"lines": sql.array(line_ids), "products": sql.text_array(products)},
    )
    return [members for (members,) in found]


def names_in_accounts_above(lines: int, sim_prefix: str) -> list[tuple[str, int, int]]:
    """For accounts of more than so many lines: each number and prefixed IMSI, the account, and its count of lines."""
    return sql.fetch(
        """WITH accounts AS (
               SELECT account_id, count(*) AS lines FROM subscribers_ownership WHERE until_date IS NULL
               GROUP BY account_id HAVING count(*) > %(lines)s
           ), owned AS (
               SELECT line_id, account_id, lines FROM subscribers_ownership JOIN accounts USING (account_id)
               WHERE until_date IS NULL
           )
           SELECT msisdn, account_id, lines FROM subscribers_numberassignment JOIN owned USING (line_id)
           UNION ALL SELECT %(prefix)s || imsi, account_id, lines FROM subscribers_simcard JOIN owned USING (line_id)
           WHERE imsi IS NOT NULL""",
        {"lines": lines, "prefix": sim_prefix},
    )
