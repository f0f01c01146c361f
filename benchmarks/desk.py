"""What a large base has beside its invoices, so that no list or task is timed empty."""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

from benchmarks import workload
from benchmarks.bench import command

# Of each kind of work that waits for a person, as a share of the accounts.
ONE_IN = 100
PREPAID_SHARE, PREPAID_RECORDS = 5, 10


def add_prepaid_lines(folder: Path, postpaid: int) -> None:
    """A fifth as many as there are postpaid ones, each with a top-up and some usage. Some records have no line."""
    count = postpaid // PREPAID_SHARE
    terms = {"tariff": "dopuna-start-4gb", "price_list": "mtel", "first": postpaid}
    command("import_lines", workload.write_lines(folder / "prepaid.csv", count, **terms))
    rows = (f"t{line},{workload.number(postpaid + line)},2025-08-31 12:00,top-up,20\n" for line in range(count))
    (orders := folder / "top-ups.csv").write_text("order_id,msisdn,at,product,value\n" + "".join(rows))
    command("import_orders", orders)
    named = count + count // ONE_IN
    usage = workload.write_usage(folder / "prepaid-usage.csv", count * PREPAID_RECORDS, named, first=postpaid)
    command("import_usage", usage, "--source", "prepaid")


def add_waiting_work(month: date) -> None:
    """Complaints, fair-use cases, notes to follow up, and goodwill that awaits approval."""
    from django.db import transaction
    from django.db.models import F
    from django.utils import timezone

    from billing.models import Invoice
    from billing.receivables.adjusting import give_goodwill
    from care.complaints.filing import file_complaint
    from care.notes import write_note
    from core import events
    from fairuse.cases.decisions import report_resale

    now, today = timezone.now(), timezone.localdate()
    chosen = Invoice.objects.filter(month=month).alias(turn=F("account") % ONE_IN).filter(turn=1)
    for invoice in chosen.select_related("account"):
        account = invoice.account
        with transaction.atomic():
            file_complaint(account, "invoice", "phone", "Example", now, invoice=invoice, items=[0])
            report_resale(account.ownerships.get().line, "Example", today)
            write_note(account, "Example", now, today + timedelta(days=account.pk % 7))
            give_goodwill(account, Decimal(500), "Example", now)
    events.drain()
