"""Most accounts that pay for a device in instalments owe nothing that is due. This tells so without their history.

Money goes to what fell due first, so a balance lies on the coming instalments, and then on the last invoice. It errs on
one side only: an account that it is not sure of is left to `allocate`, and a test holds the two together.
"""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from billing.models import BillRun
from billing.receivables.deferrals import device_orders, equal_parts
from core import sql
from core.money import ZERO
from core.periods import months_between

_OF_A_DEVICE = ("account", "billed_month", "gross", "instalments", "line__until_date")
# A credit note shortens its invoice's instalments, so an invoice that has one, or was cancelled, counts for nothing.
_KEEPING_UP = """
WITH invoices AS NOT MATERIALIZED (
    SELECT account_id, month, due_date, total FROM billing_invoice invoice
    WHERE NOT EXISTS (SELECT FROM billing_creditnote WHERE invoice_id = invoice.id AND status = 'issued')
), devices AS (
    SELECT account_id, month, sum(price) AS price, sum(coming) AS coming, sum(latest) AS latest
    FROM unnest(%(accounts)s::bigint[], %(months)s::date[], %(prices)s::numeric[], %(coming)s::numeric[],
        %(latest)s::numeric[]) AS device (account_id, month, price, coming, latest) GROUP BY 1, 2
), instalments AS (
    SELECT account_id, sum(coming) AS coming, sum(coming + latest) FILTER (WHERE month < %(last)s) AS with_latest
    FROM devices JOIN invoices USING (account_id, month) WHERE total >= price GROUP BY 1
)
SELECT account_id, amount FROM instalments JOIN billing_accountsum USING (account_id)
WHERE amount > 0 AND (amount <= coming OR amount <= coalesce(with_latest, 0) + (
    SELECT CASE WHEN month = %(last)s AND due_date >= %(day)s THEN total END
    FROM invoices WHERE account_id = instalments.account_id ORDER BY month DESC LIMIT 1
))"""


def keeping_up(accounts: Collection[int], last: date | None, day: date) -> dict[int, Decimal]:
    """The balances of those that surely have nothing overdue on the day. `last` is the latest month with invoices.

    The accounts must have no payment plan, and no money that is set aside or was paid out.
    """
    if not accounts or last is None or BillRun.objects.filter(month__gt=last).exists():
        return {}
    orders, rows = device_orders().filter(account__in=accounts, billed_month__lte=last), []
    for account, month, price, count, end in orders.values_list(*_OF_A_DEVICE):
        # From the one that is due with the last invoice on. A line's end may have made them all due.
        parts = [] if end else equal_parts(price, count)[months_between(month, last) :]
        rows.append((account, month, price, sum(parts[1:], ZERO), sum(parts[:1], ZERO)))
    if not rows:
        return {}
    columns = dict(zip(("accounts", "months", "prices", "coming", "latest"), zip(*rows, strict=True), strict=True))
    asked = {name: sql.array(column) for name, column in columns.items()}
    return dict(sql.fetch(_KEEPING_UP, {**asked, "last": last, "day": day}))
