"""Debt by how long it has been overdue, for any number of accounts."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from itertools import starmap
from typing import Any

from django.db.models import QuerySet

from billing.models import AccountSum, Adjustment, Invoice, PaymentPlan, SpendCover
from billing.receivables.allocation import Part
from billing.receivables.debts import ACCOUNTS_AT_ONCE, standings
from billing.receivables.deferrals import device_orders
from billing.receivables.keeping_up import keeping_up
from core import sql
from core.batches import batched
from core.money import ZERO

# The last day overdue of each column but the last. The first is debt that is not yet due.
AGES = (0, 30, 60, 90)
# By debtor: its balance, and its unpaid parts.
Owed = dict[int, tuple[Decimal, list[Part]]]

# Where money simply goes to the oldest debt, a balance lies on the newest invoices, and the first takes the opening
# balance too. That is `allocate` for all such accounts at once, and a test holds the two together.
# The last month settles most accounts in one join. The others are walked back, an invoice at a time.
# A full join is never a nested loop, whatever PostgreSQL believes of the balances since the last bill run.
# In a subquery the last month counts as any other. Statistics that do not know it yet would take it for empty.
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
    FROM invoices LEFT JOIN credits USING (id) WHERE month = (SELECT %(last)s::date)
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
    sums, others = _ask("SELECT due_date, sum(unpaid) FROM debts WHERE unpaid > 0 GROUP BY due_date", day, each=False)
    return by_age([*starmap(Part, sums), *(part for _balance, parts in others.values() for part in parts)], day)


def each_by_age(day: date) -> dict[int, tuple[Decimal, list[Decimal]]]:
    """By debtor: its balance, and its columns."""
    rows, others = _ask("SELECT account_id, due_date, unpaid FROM debts WHERE unpaid > 0", day)
    parts = defaultdict(list)
    for account, due_date, unpaid in rows:
        parts[account].append(Part(due_date, unpaid))
    found = {account: (sum((part.unpaid for part in each), ZERO), each) for account, each in parts.items()}
    return {account: (balance, by_age(each, day)) for account, (balance, each) in (found | others).items()}


def accounts_overdue(day: date) -> set[int]:
    """The debtors some of whose debt was due before the day."""
    rows, others = _ask("SELECT DISTINCT account_id FROM debts WHERE unpaid > 0 AND due_date < %(day)s", day)
    late = {account for account, (_balance, parts) in others.items() if any(p.days_overdue(day) for p in parts)}
    return late.union(account for (account,) in rows)


def _ask(select: str, day: date, *, each: bool = True) -> tuple[list[Any], Owed]:
    """Its rows, and what is owed by the accounts that `debts` leaves out.

    Without `each`, the debts that the last month settles are summed.
    """
    last = Invoice.objects.order_by("month").values_list("month", flat=True).last()
    others, owed = _with_an_order_of_their_own(last, day)
    return sql.fetch(_DEBTS + select, {"others": sql.array(others), "each": each, "last": last, "day": day}), owed


def _with_an_order_of_their_own(last: date | None, day: date) -> tuple[set[int], Owed]:
    """Accounts some of whose money is set aside or was paid out, or some of whose debt is deferred.

    With them comes what they owe, whose parts hold for that day alone.
    """
    unusual = {
        *SpendCover.objects.exclude(payment__account=None).values_list("payment__account", flat=True),
        *Adjustment.objects.filter(amount__gt=0).values_list("account", flat=True),
        *PaymentPlan.objects.filter(until_date=None).values_list("account", flat=True),
    }
    accounts = unusual.union(device_orders().values_list("account", flat=True))
    in_time = keeping_up(accounts - unusual, last, day)
    found = {account: (balance, [Part(None, balance)]) for account, balance in in_time.items()}
    owing = debtors().filter(account__in=accounts - found.keys()).values_list("account", flat=True)
    for ids in batched(owing, ACCOUNTS_AT_ONCE):
        found |= {account: (each.balance, each.parts) for account, each in standings(ids).items()}
    return accounts, found
