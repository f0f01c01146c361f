"""Many accounts: loading, billing and paying them, and then every list, download and scheduled task."""

import argparse
from contextlib import nullcontext
from datetime import UTC, date, datetime, time
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import desk, workload
from benchmarks.bench import command, floor, installation, largest_process_mb, show, timed
from benchmarks.pages import show_pages

# The day of `benchmarks.day`, whose floor this shares.
RECORDS = 336_000
# Two hand their work to the workers in parts, of which one is timed. Debts are pursued on a day of our choice.
TIMED_APART = ("dispatch-invoices", "count-products", "pursue-debts")
BESIDE_THE_MENU = (
    *("/", "/bill-runs/{month}/", "/bill-runs/{month}/delivery/", "/bill-runs/{month}/vat-book/"),
    *("/journal/?month={month}", "/journal/receivables/?month={month}", "/search/?q=Example+4711"),
    *("/billing/invoice/?q=A0004711", "/billing/payment/?q=nobody"),
    *("/reports/aged-debt/?format=csv", "/bill-runs/{month}/vat-book/?format=e-kif"),
)
API_LISTS = ("accounts", "lines", "invoices", "credit-notes", "payments", "complaints")
EXPORTS = ("accounts", "lines", "invoices", "journal", "vat-book")
PAYMENTS = """SELECT least(issue_date + 10, current_date), total, number FROM billing_invoice
              WHERE month = %s AND account_id %% 50 > 0"""


def bill(month: date) -> None:
    """On the first of the next month, so that the invoices are of every age."""
    from billing.invoicing.runs import bill_month
    from core import events
    from core.periods import next_month

    bill_month(month, datetime.combine(next_month(month), time(8), UTC))
    events.drain()


def pay(month: date, folder: Path, base: float) -> None:
    """One account in fifty never pays, and one payment in five hundred names no account."""
    from core import sql

    rows = (
        f"{day},{amount},{number if place % 500 else 'unknown'},p{number}\n"
        for place, (day, amount, number) in enumerate(sql.fetch(PAYMENTS, [month]))
    )
    (path := folder / "payments.csv").write_text("date,amount,reference,payment_id\n" + "".join(rows))
    show(f"import_payments for {month:%Y-%m}", timed(partial(command, "import_payments", path)), base)


def show_every_page(month: date) -> None:
    from django.urls import reverse

    from intake.models import ImportedFile
    from obracun.staff.sidebar import all_links

    addresses = {address.format(month=f"{month:%Y-%m}") for address in BESIDE_THE_MENU}
    addresses |= {reverse(link.url_name) for link in all_links()}
    addresses.add(ImportedFile.objects.filter(kind="usage").latest("pk").get_absolute_url())
    polled = f"?changed_since={datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    addresses |= {f"/api/v1/{name}/{query}" for name in API_LISTS for query in ("", polled)}
    show_pages(sorted(addresses))


def show_commands(month: date, base: float) -> None:
    for what in EXPORTS:
        show(f"export {what}", timed(partial(command, "export", what, "--period", f"{month:%Y-%m}")), base)


def show_pursuit(month: date, base: float) -> None:
    """Before the month's invoices are due, when every account is in debt and one in fifty is late."""
    from billing.receivables.dunning import pursue_debts
    from core.periods import next_month

    now = datetime.combine(next_month(month).replace(day=10), time(8), UTC)
    for what in ("pursue-debts, with first reminders", "pursue-debts, with nothing new"):
        show(what, timed(partial(pursue_debts, now)), base)


def show_outbox(base: float) -> None:
    """Our side of it: the channel takes each message at once."""
    from subscribers.models import Message
    from subscribers.outbox.channels import Channel
    from subscribers.outbox.delivery import Lane, take_turn

    taken: list[Message] = []
    channel = Channel(lambda: True, lambda: nullcontext(taken.append))
    seconds = timed(partial(take_turn, Lane(Message.Channel.EMAIL), channel, 5))
    show("deliver-messages, for 1,000 e-mails", seconds * 1000 / len(taken), base)


def show_tasks(month: date, base: float) -> None:
    from django.utils.module_loading import import_string

    from billing.invoicing.documents import dispatch_invoices
    from billing.models import Dispatch
    from obracun.serving.background import schedule
    from workbench.tasks import count_products

    for name, entry in schedule().items():
        if name not in TIMED_APART:
            show(name, timed(import_string(entry["task"])), base)
    waiting, seconds = Dispatch.objects.count(), timed(dispatch_invoices)
    show("dispatch-invoices, for 1,000 PDFs", seconds * 1000 / (waiting - Dispatch.objects.count()), base)
    show("count-products, for one month", timed(partial(count_products, str(month))), base)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=100_000)
    parser.add_argument("--months", type=int, default=1, help="of invoices; the pages see the last one unpaid")
    options = parser.parse_args()
    with installation() as folder:
        from billing.tasks import keep_books
        from core.periods import add_months, local_date, month_of

        lines = workload.write_lines(folder / "lines.csv", options.lines)
        usage = workload.write_usage(folder / "usage.csv", RECORDS, options.lines)
        base = median(floor(usage) for _each in range(3))
        show("import_lines", timed(partial(command, "import_lines", lines)), base)
        # The months that have just ended, since the pages and tasks look back from today.
        months = [add_months(month_of(local_date(datetime.now(UTC))), back) for back in range(-options.months, 0)]
        desk.add_prepaid_lines(folder, options.lines, months[-1], base)
        desk.name_the_supplier()
        for month in months:
            workload.write_usage(usage, RECORDS, options.lines, month=month)
            show(f"import_usage {month:%Y-%m}", timed(partial(command, "import_usage", usage)), base)
            show(f"bill {month:%Y-%m}", timed(partial(bill, month)), base)
            if month == months[0]:
                show_pages(["/reports/aged-debt/"])
                desk.sell_phones(folder, options.lines, month)
            keep_books()  # as each hour
            if month == months[-1]:
                desk.add_waiting_work(month)
                desk.add_mail(month)
                show_every_page(month)
                show_commands(month, base)
                show_pursuit(month, base)
            pay(month, folder, base)
        show_tasks(months[-1], base)
        show_outbox(base)
        print(f"The largest command took {largest_process_mb()} MB.")


if __name__ == "__main__":
    main()
