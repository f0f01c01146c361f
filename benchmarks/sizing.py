"""A million lines: loading them, a few quarters of an hour, one bill run, and the pages that read every account."""

import argparse
from datetime import timedelta
from functools import partial

from benchmarks import workload
from benchmarks.bench import command, floor, installation, largest_process_mb, show, timed
from benchmarks.day import one_by_one
from benchmarks.pages import show_pages

FILES = 4
# As in `benchmarks.day`.
RECORDS_A_FILE, RECORDS_A_DAY = 0.07, 3.36


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=1_000_000)
    lines = parser.parse_args().lines
    with installation() as folder:
        from django.utils import timezone

        from core import sql

        usage = workload.write_usage(folder / "usage.csv", round(lines * RECORDS_A_DAY), lines)
        base = floor(usage)
        for words in (
            ("import_lines", workload.write_lines(folder / "lines.csv", lines)),
            ("import_usage", usage),
            ("bill", workload.MONTH),
        ):
            show(words[0], timed(partial(command, *words)), base)
            print(f"The largest process so far took {largest_process_mb()} MB.")
        start = timezone.now().replace(tzinfo=None, microsecond=0) - timedelta(minutes=15 * FILES + 120)
        _whole, files = workload.write_quarter_hours(folder / "day", start, FILES, round(lines * RECORDS_A_FILE), lines)
        show("a quarter of an hour's file, with the guards", one_by_one(files) / FILES, base)
        sql.execute("VACUUM ANALYZE")
        run = f"/bill-runs/{workload.MONTH}/"
        show_pages(("/", "/reports/aged-debt/", run, f"{run}vat-book/", f"{run}delivery/", "/subscribers/line/"))


if __name__ == "__main__":
    main()
