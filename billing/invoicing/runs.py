"""A month's bill run. What remains of it is in the database, so any process can take it up again."""

from datetime import date, datetime
from decimal import Decimal
from functools import partial

from django.db import transaction
from django.db.models import Count, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.invoicing import holds
from billing.invoicing.composing import Draft
from billing.invoicing.issuing import bill_accounts, draft_invoices
from billing.invoicing.review import LARGEST_SHOWN as LARGEST_SHOWN
from billing.invoicing.review import Preview as Preview
from billing.invoicing.review import review_accounts
from billing.invoicing.unbilled import load_unbilled
from billing.models import BillingSettings, BillRun, Invoice
from billing.models.review import Hold
from catalogue.in_force import Catalogue
from core import audit, display, events, sql
from core.batches import batched
from core.errors import PartlyDone, Refused
from core.money import ZERO
from core.periods import DAY, add_months, local_date, month_of, next_month
from core.processes import run_jobs
from core.progress import Progress, no_progress
from subscribers.lines.changes import lock_accounts
from subscribers.lines.ownership import accounts_with_fees
from subscribers.models import Account
from subscribers.sales.order_sums import accounts_with_unbilled_orders
from usage.sums.folios import accounts_with_open_folios

BATCH = 500
NAMED_FAULTS = 5
# The position of a batch that waits for no other, and that none waits for.
ALONE = -2


def bill_month(month: date, now: datetime, progress: Progress = no_progress, review: bool = False) -> int:
    """Start the run, or take it up, and finish it here. Returns the number of invoices that this call issued."""
    run, issued = start_run(month, now, review), 0
    for _attempt in range(2):  # the second is for accounts whose usage was being rated again
        if listed := list(enumerate(batches(run))):
            events.drain(wait=True)
        for done, count in enumerate(run_jobs(partial(_bill_batch, run, now), listed), 1):
            issued += count
            progress(_("Billing"), done / len(listed))
    if not finish_run(run, now):
        remaining = run.waiting.select_related("account").order_by("account__number")
        message = _(
            "%(issued)s invoices were issued, and %(count)s accounts remain. Mend or release them, and bill again:"
        )
        named = [f"\n  {each.account.number}: {each.fault}" for each in remaining[:NAMED_FAULTS]]
        raise PartlyDone("accounts-remain", message % {"issued": issued, "count": remaining.count()} + "".join(named))
    return issued


@transaction.atomic
def start_run(month: date, now: datetime, review: bool = False) -> BillRun:
    """A run that was started before is taken up. With `review`, invoices beyond the bounds are held from now on."""
    if next_month(month) > local_date(now):
        raise Refused("month-not-ended", _("%(month)s has not ended yet.") % {"month": f"{month:%Y-%m}"}, "month")
    sql.lock("bill runs")
    run, is_new = BillRun.objects.get_or_create(
        month=month, defaults={"started_at": now, "started_by": audit.current_actor()}
    )
    if is_new:
        statement = "INSERT INTO billing_runaccount (run_id, account_id) SELECT %s, unnest(%s::bigint[])"
        count = sql.execute(statement, [run.pk, sql.array(_accounts_due(month))])
        audit.record(gettext_noop("Bill run started"), run, {"accounts": count})
    if review and not run.reviewed:
        run.reviewed = True
        run.save(update_fields=["reviewed"])
    return run


def batches(run: BillRun) -> list[list[int]]:
    return list(batched(run.waiting.order_by("account__number").values_list("account", flat=True), BATCH))


def finish_run(run: BillRun, now: datetime) -> bool:
    """False while accounts remain."""
    if run.waiting.exists():
        return False
    if (unfinished := BillRun.objects.filter(pk=run.pk, finished_at=None)).exists():
        count, total = issued_by(run)
        unfinished.update(finished_at=now, invoices=count, total=total)
    return True


def issued_by(run: BillRun) -> tuple[int, Decimal]:
    """The number and the total of its invoices so far."""
    if run.invoices is not None and run.total is not None:
        return run.invoices, run.total
    issued = Invoice.objects.filter(month=run.month, replaces=None)
    sums = issued.aggregate(count=Count("pk"), sum=Sum("total", default=ZERO))
    return sums["count"], sums["sum"]


@transaction.atomic
def release(account: Account, month: date, now: datetime, seen_total: Decimal | None = None) -> Invoice | None:
    """Let the account's draft pass as it stands. If the month's run has started, it takes the next number now.

    `seen_total` is what the person was shown: a draft that has changed since is refused.
    """
    lock_accounts([account.pk])
    holds.require_unbilled(account, month)
    if earlier := account.holds.standing().filter(month__lt=month).order_by("month").first():
        message = _("Release its invoice for %(month)s first.") % {"month": f"{earlier.month:%Y-%m}"}
        raise Refused("earlier-hold", message)
    draft = draft_of(account, month)
    total = draft.total if draft else ZERO
    if seen_total is not None and seen_total != total:
        message = _("The draft has changed, and now comes to %(total)s. Look at it again.")
        raise Refused("draft-changed", message % {"total": display.money(total)})
    holds.let_pass(account, month, total if draft else None, now)
    for run in BillRun.objects.filter(month__gte=month, waiting__account=account).order_by("month"):
        bill_accounts(run, [account.pk], now, ALONE)
        finish_run(run, now)
    return Invoice.objects.filter(account=account, month=month).first()


def draft_of(account: Account, month: date) -> Draft | None:
    """What the account would be invoiced for the month now."""
    catalogue = Catalogue.load()
    drafts, faults = draft_invoices(load_unbilled([account.pk], month, catalogue), month, catalogue)
    if faults:
        raise Refused("faulty-account", faults[account.pk])
    return drafts[0] if drafts else None


def month_due(now: datetime) -> date | None:
    """The month that the scheduler should start now, a skipped one first. The first of all is a person's decision."""
    today, run_day = local_date(now), BillingSettings.current().run_day
    last = BillRun.objects.order_by("month").last()
    if not (last and run_day):
        return None
    month = min(skipped_months(), default=next_month(last.month))
    return month if next_month(month).replace(day=run_day) <= today else None


def skipped_months(before: date | None = None) -> list[date]:
    """The months after the first run's that have had none, up to `before` or else to the latest run's."""
    billed = set(BillRun.objects.values_list("month", flat=True))
    month, until, skipped = min(billed, default=date.max), max([*billed, before or date.min]), []
    while month < until:
        skipped += [] if month in billed else [month]
        month = next_month(month)
    return [month for month in skipped if month != before]


def skipped_in_words(before: date | None = None) -> str:
    """Empty if no month was skipped."""
    months = ", ".join(f"{month:%Y-%m}" for month in skipped_months(before))
    return months and _("These months were skipped, and their fees are on no invoice: %(months)s.") % {"months": months}


def last_ended_month(now: datetime) -> date:
    return month_of(month_of(local_date(now)) - DAY)


def preview_month(month: date, progress: Progress = no_progress, most_accounts: int | None = None) -> Preview:
    """What a run would issue now. It writes nothing, and may be asked of a month that has not ended."""
    run = BillRun.objects.filter(month=month).first()
    unbilled = set(run.waiting.values_list("account", flat=True) if run else _accounts_due(month))
    invoiced = Invoice.objects.filter(month__in=[add_months(month, -1), month]).values_list("account", flat=True)
    accounts, preview = sorted(unbilled.union(invoiced), key=lambda pk: (pk not in unbilled, pk)), Preview()
    if most_accounts and len(accounts) > most_accounts:
        accounts, preview.only_accounts = accounts[:most_accounts], most_accounts
    listed = [(chunk, [pk for pk in chunk if pk in unbilled]) for chunk in batched(accounts, BATCH)]
    for done, part in enumerate(run_jobs(partial(review_accounts, month), listed), 1):
        preview.merge(part)
        progress(_("Calculating"), done / len(listed))
    return preview


def _accounts_due(month: date) -> list[int]:
    due = accounts_with_fees(month) | accounts_with_open_folios(month) | accounts_with_unbilled_orders(month)
    # A hold outside the run could never be released.
    return sorted(due.union(Hold.objects.filter(month=month).values_list("account", flat=True)))


def _bill_batch(run: BillRun, now: datetime, batch: tuple[int, list[int]]) -> int:
    return bill_accounts(run, batch[1], now, batch[0])
