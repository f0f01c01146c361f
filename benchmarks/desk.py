"""What a large base has beside its invoices, so that no list or task is timed empty."""

from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

from benchmarks import workload
from benchmarks.bench import command, show, timed

# Of each kind of work that waits for a person, as a share of the accounts.
ONE_IN = 100
PREPAID_SHARE, PREPAID_RECORDS = 5, 10
# A larger base gets no more of these, which are entered one by one.
MOST_WAITING, MOST_PREPAID = 1000, 20_000
# What dispatching would leave, without the hours that it takes to make a year's PDFs.
MAILED = """
    WITH mailed AS (
        DELETE FROM billing_dispatch USING billing_invoice
        WHERE id = invoice_id AND (month < %(last)s OR account_id %% 2 = 0) RETURNING billing_invoice.*
    ) INSERT INTO subscribers_message (
        key, channel, kind, account_id, recipient, subject, text, payload, attachment, state, attempts, log
    ) SELECT 'example ' || number, 'email', 'invoice', account_id, account_id || '@example.com', '', '', '{}',
        'documents/' || number || '.pdf', CASE WHEN month < %(last)s THEN 'sent' ELSE 'waiting' END, 0, '[]'
    FROM mailed WHERE account_id %% 2 = 0 ORDER BY id"""


def name_the_supplier() -> None:
    """The placeholder's invoices are never sent. The benchmark starts its own bill runs."""
    from billing.models import BillingSettings

    own = {"supplier_name": "Example", "supplier_vat_number": "299999990001", "bank_account": "9990000000000148"}
    BillingSettings.objects.update_or_create(defaults=own | {"run_day": None})


def add_mail(last: date) -> None:
    """Half the accounts get their invoices by e-mail. The last month's are still in the outbox."""
    from core import sql

    sql.execute(MAILED, {"last": last})


def add_prepaid_lines(folder: Path, postpaid: int, month: date, base: float) -> None:
    """A fifth as many as there are postpaid ones, each with a top-up and some usage. Some records have no line."""
    count = min(postpaid // PREPAID_SHARE, MOST_PREPAID)
    terms = {"tariff": "dopuna-start-4gb", "price_list": "mtel", "first": postpaid}
    command("import_lines", workload.write_lines(folder / "prepaid.csv", count, **terms))
    rows = (f"t{line},{workload.number(postpaid + line)},{month} 12:00,top-up,20\n" for line in range(count))
    (orders := folder / "top-ups.csv").write_text("order_id,msisdn,at,product,value\n" + "".join(rows))
    show(f"import_orders, {count:,} top-ups", timed(partial(command, "import_orders", orders)), base)
    named = count + count // ONE_IN
    usage = workload.write_usage(folder / "used.csv", count * PREPAID_RECORDS, named, first=postpaid, month=month)
    command("import_usage", usage, "--source", "prepaid")


def sell_phones(folder: Path, lines: int, after: date) -> None:
    """In instalments, as the next month begins. Such an account owes for two years, and is aged apart."""
    from core.periods import next_month

    buyers = range(3, lines, ONE_IN)[:MOST_WAITING]
    rows = (f"p{line},{workload.number(line)},{next_month(after)} 00:00,device,240,24\n" for line in buyers)
    (orders := folder / "phones.csv").write_text("order_id,msisdn,at,product,value,instalments\n" + "".join(rows))
    command("import_orders", orders)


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
    for invoice in chosen.select_related("account")[:MOST_WAITING]:
        account = invoice.account
        with transaction.atomic():
            file_complaint(account, "invoice", "phone", "Example", now, invoice=invoice, items=[0])
            report_resale(account.ownerships.get().line, "Example", today)
            write_note(account, "Example", now, today + timedelta(days=account.pk % 7))
            give_goodwill(account, Decimal(500), "Example", now)
    events.drain()
