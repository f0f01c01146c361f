"""Bills a batch of a run's accounts in one transaction."""

import logging
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from django.utils.translation import gettext as _

from billing.accounting.bookings import book_invoices
from billing.invoicing import holds
from billing.invoicing.composing import Draft, Unbilled, compose
from billing.invoicing.fee_returns import accounts_still_to_ask
from billing.invoicing.numbering import take_numbers
from billing.invoicing.unbilled import load_unbilled
from billing.models import BillingSettings, BillRun
from billing.models.review import Hold
from billing.pdf.letterhead import current_supplier
from catalogue.in_force import Catalogue
from core import events, sql
from core.errors import Refused
from core.periods import local_date, next_month
from subscribers.lines.changes import fees_settled, lock_accounts
from subscribers.sales.order_sums import mark_billed
from usage.posting.rerating import awaiting_rerating
from usage.sums.folios import close_folios

SERIES = "R"
logger = logging.getLogger(__name__)


def draft_invoices(
    unbilled: Sequence[Unbilled], month: date, catalogue: Catalogue
) -> tuple[list[Draft], dict[int, str]]:
    """The drafts, and by account what kept it from having one."""
    drafts, faults, supplier = [], {}, current_supplier()
    for each in unbilled:
        try:
            if draft := compose(each, month, catalogue, supplier):
                drafts.append(draft)
        except Refused as refusal:
            faults[each.account] = refusal.message
        except Exception as error:  # one account must not hold up the others
            logger.exception("Account %s could not be billed.", each.buyer["number"])
            faults[each.account] = f"{type(error).__name__}: {error}"
    return drafts, faults


def bill_accounts(run: BillRun, account_ids: Sequence[int], now: datetime, position: int = 0) -> int:
    """Returns the number of invoices. Batches that run side by side take their numbers in the order of `position`."""
    return sql.in_transaction(lambda: _bill(run, account_ids, now, position))


def _bill(run: BillRun, account_ids: Sequence[int], now: datetime, position: int) -> int:
    sql.lock(f"bill run {run.pk} batch {position}", shared=True)
    lock_accounts(account_ids)
    waiting = list(run.waiting.filter(account__in=account_ids).values_list("account", flat=True))
    catalogue, left = Catalogue.load(), holds.kept_back(waiting, run.month)
    left |= dict.fromkeys(accounts_still_to_ask(), _("A back-dated change to its fees is still being worked out."))
    unbilled = load_unbilled([account for account in waiting if account not in left], run.month, catalogue)
    stale = awaiting_rerating(line.id for each in unbilled for line in each.lines)
    ready = [each for each in unbilled if not any(line.id in stale for line in each.lines)]
    drafts, faults = draft_invoices(ready, run.month, catalogue)
    held = holds.beyond_bounds(drafts, run.month) if run.reviewed else {}
    holds.keep(held.values(), now)
    left |= faults | {account: str(hold) for account, hold in held.items()}
    done = [each for each in ready if each.account not in left]
    drafts = [draft for draft in drafts if draft.account not in left]
    _close(run, done, drafts)
    for account in set(waiting) - {each.account for each in done}:
        run.waiting.filter(account=account).update(fault=left.get(account) or _("Its usage is being rated again."))
    if drafts:
        contents = [draft.statement.as_json() for draft in drafts]
        sql.wait_for_holders(f"bill run {run.pk} batch {position - 1}")
        _issue(drafts, contents, run.month, now)
    return len(drafts)


def _close(run: BillRun, done: list[Unbilled], drafts: list[Draft]) -> None:
    month, accounts = run.month, [each.account for each in done]
    close_folios((folio.id for each in done for folio in each.folios), month)
    mark_billed((order.id for each in done for order in each.orders), month)
    fees = ((draft.account, *key, month, gross) for draft in drafts for key, gross in draft.fees.items())
    sql.copy("billing_billedfee (account_id, line_id, month, billed_month, gross)", map(_row, fees))
    # Months are not always billed in their order, and a later one that has had its run may still have a difference.
    later = next_month(month) if BillRun.objects.filter(month__gt=month).exists() else None
    fees_settled(accounts, later)
    Hold.objects.filter(month=month, account__in=accounts).delete()
    statement = "DELETE FROM billing_runaccount WHERE run_id = %s AND account_id = ANY(%s::bigint[])"
    sql.execute(statement, [run.pk, sql.array(accounts)])


def _issue(drafts: list[Draft], contents: list[str], month: date, now: datetime) -> None:
    today, settings = local_date(now), BillingSettings.current()
    due = max(next_month(month).replace(day=settings.due_day), today + timedelta(days=settings.least_days_to_pay))
    numbers = take_numbers(SERIES, today.year, len(drafts))
    sql.copy(
        """billing_invoice
           (number, account_id, month, issued_at, issue_date, due_date, vat_percent, net, vat, total, content)""",
        (
            _row(
                (
                    number,
                    each.account,
                    month,
                    now,
                    today,
                    due,
                    each.vat_percent,
                    each.total - each.vat,
                    each.vat,
                    each.total,
                    text,
                )
            )
            for number, each, text in zip(numbers, drafts, contents, strict=True)
        ),
    )
    found = sql.fetch("SELECT id FROM billing_invoice WHERE number = ANY(%s::text[])", [sql.text_array(numbers)])
    announce(sorted(pk for (pk,) in found))


def announce(invoice_ids: list[int]) -> None:
    """What follows from every new invoice, in the transaction that stores it."""
    book_invoices(invoice_ids)
    sql.execute("INSERT INTO billing_dispatch (invoice_id) SELECT unnest(%s::bigint[])", [sql.array(invoice_ids)])
    events.emit("billing.invoices_issued", invoices=invoice_ids)


def _row(values: Sequence[object]) -> str:
    return sql.CELL.join(map(str, values))
