"""Debt by how long it has been overdue, for any number of accounts."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from itertools import starmap
from typing import Any

from django.db.models import Max, QuerySet

from billing.models import AccountSum, Adjustment, Invoice, PaymentPlan, SpendCover
from billing.receivables.allocation import Part, Standing
from billing.receivables.debts import ACCOUNTS_AT_ONCE, standings
from billing.receivables.deferrals import device_orders
from core import sql
from core.batches import batched
from core.money import ZERO

# The last day overdue of each column but the last. The first is debt that is not yet due.
AGES = (0, 30, 60, 90)

# Where money simply goes to the oldest debt, a balance lies on the newest invoices, and the first takes the opening
# balance too. That is `allocate` for all such accounts at once, and a test holds the two together.
# The last month settles most accounts in one join. The others are walked back, an invoice at a time.
# A full join is never a nested loop, whatever PostgreSQL believes of the balances since the last bill run.
_DEBTS = """
WITH RECURSIVE owing AS (
    SELECT account_id, amount AS balance FROM billing_accountsum
    WHERE amount > 0 AND account_id NOT IN (SELECT unnest(%(others)s::bigint[]))
), invoices AS NOT MATERIALIZED (
    SELECT id, account_id, month, due_date, total FROM billing_invoice
    WHERE id NOT IN (SELECT replaces_id FROM billing_invoice WHERE replaces_id IS NOT NULL)
), credits AS NOT MATERIALIZED (
    SELECT invoice_id AS id, sum(total) AS credit FROM billing_creditnote WHERE status = 'issued' GROUP BY 1
), newest AS (
    SELECT account_id, due_date, greatest(total - coalesce(credit, 0), 0) AS amount
    FROM invoices LEFT JOIN credits USING (id) WHERE month = %(last)s
), debts (account_id, month, due_date, unpaid, rest) AS (
    SELECT CASE WHEN %(each)s OR balance > coalesce(amount, 0) THEN account_id END, %(last)s::date, due_date,
        sum(least(balance, coalesce(amount, 0))), sum(balance - coalesce(amount, 0))
    FROM owing FULL JOIN newest USING (account_id) WHERE coalesce(balance, 0) > 0 GROUP BY 1, 3
    UNION ALL
    SELECT account_id, older.month, coalesce(older.due_date, debts.due_date),
        least(rest, coalesce(amount, rest)), rest - coalesce(amount, rest)
    FROM debts LEFT JOIN LATERAL (
        SELECT month, due_date,
            greatest(total - coalesce((SELECT credit FROM credits WHERE id = invoices.id), 0), 0) AS amount
        FROM invoices WHERE account_id = debts.account_id AND month < debts.month ORDER BY month DESC LIMIT 1
    ) older ON true
    WHERE rest > 0
)
"""


def by_age(parts: list[Part], day: date) -> list[Decimal]:
    columns = [ZERO] * (len(AGES) + 1)
    for part in parts:
        columns[sum(part.days_overdue(day) > age for age in AGES)] += part.unpaid
    return columns


def debtors() -> QuerySet[Any, tuple[int, Decimal]]:
    """Their ids and balances by the journal, the largest first."""
    return AccountSum.objects.filter(amount__gt=0).order_by("-amount", "account_id").values_list("account", "amount")


def total_by_age(day: date) -> list[Decimal]:
    own_order = _accounts_with_an_order_of_their_own()
    sums = _ask("SELECT due_date, sum(unpaid) FROM debts WHERE unpaid > 0 GROUP BY due_date", own_order, each=False)
    parts = [part for _account, standing in _owing(own_order) for part in standing.parts]
    return by_age([*starmap(Part, sums), *parts], day)


def each_by_age(day: date) -> dict[int, tuple[Decimal, list[Decimal]]]:
    """By debtor: its balance, and its columns."""
    own_order, parts = _accounts_with_an_order_of_their_own(), defaultdict(list)
    for account, due_date, unpaid in _ask("SELECT account_id, due_date, unpaid FROM debts WHERE unpaid > 0", own_order):
        parts[account].append(Part(due_date, unpaid))
    found = {account: (sum((part.unpaid for part in each), ZERO), by_age(each, day)) for account, each in parts.items()}
    return found | {account: (each.balance, by_age(each.parts, day)) for account, each in _owing(own_order)}


def accounts_overdue(day: date) -> set[int]:
    """The debtors some of whose debt was due before the day."""
    own_order = _accounts_with_an_order_of_their_own()
    found = _ask("SELECT DISTINCT account_id FROM debts WHERE unpaid > 0 AND due_date < %(day)s", own_order, day=day)
    return {account for (account,) in found} | {account for account, each in _owing(own_order) if each.overdue(day)}


def _ask(select: str, others: Collection[int], *, each: bool = True, **parameters: object) -> list[Any]:
    """Of the debts of all accounts but the `others`. Without `each`, those that the last month settles are summed."""
    parameters |= {"others": sql.array(others), "each": each, **Invoice.objects.aggregate(last=Max("month"))}
    return sql.fetch(_DEBTS + select, parameters)


def _owing(accounts: Collection[int]) -> Iterator[tuple[int, Standing]]:
    for ids in batched(debtors().filter(account__in=accounts).values_list("account", flat=True), ACCOUNTS_AT_ONCE):
        yield from standings(ids).items()


def _accounts_with_an_order_of_their_own() -> set[int]:
    """Some of their money is set aside or was paid out, or some of their debt is deferred."""
    return {
        *SpendCover.objects.exclude(payment__account=None).values_list("payment__account", flat=True),
        *Adjustment.objects.filter(amount__gt=0).values_list("account", flat=True),
        *PaymentPlan.objects.filter(until_date=None).values_list("account", flat=True),
        *device_orders().values_list("account", flat=True),
    }
