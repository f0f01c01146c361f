"""Ten times the month: the import against that of the usual size, and the pages that read its records."""

import statistics
import time
from functools import partial

from benchmarks import workload
from benchmarks.bench import command, forget_usage, installation, largest_process_mb, show, timed
from benchmarks.pages import client, show_pages

SIZES = ((60_000, 300), (1_000_000, 5_000), (10_000_000, 50_000))
REQUESTS = 100
YARDSTICK = "/api/v1/price-lists/haloo/"


def page_cost(address: str) -> float:
    """The median time, in units of a request that no size of database affects: a machine's speed drifts."""

    def seconds(asked: str) -> float:
        start = time.perf_counter()
        assert client().get(asked).status_code == 200
        return time.perf_counter() - start

    return statistics.median([seconds(address) / seconds(YARDSTICK) for _request in range(REQUESTS)][10:])


def main() -> None:
    with installation() as folder:
        from care.roaming_report import Quarter
        from core import sql
        from intake.models import ImportedFile
        from subscribers.models import Line

        results = []
        for records, lines in SIZES:
            forget_usage()
            command("import_lines", workload.write_lines(folder / "lines.csv", lines))
            usage = workload.write_usage(folder / "usage.csv", records, lines)
            importing = timed(lambda usage=usage: command("import_usage", usage))
            command("bill", workload.MONTH)
            sql.execute("VACUUM ANALYZE")
            line = Line.objects.get(msisdn=workload.number(7))
            pages = [page_cost(each) for each in (line.get_absolute_url(), f"/api/v1/lines/{line.msisdn}/")]
            results.append((importing, *pages))
        small, usual, large = results
        print(f"subscriber page on that database: {large[1] / small[1]:.2f} × on the small one")
        print(f"balance route on that database: {large[2] / small[2]:.2f} × on the small one")
        [(size,)] = sql.fetch("SELECT pg_database_size(current_database())")
        print(f"database: {size // SIZES[-1][0]} bytes a record")
        command("import_usage", workload.write_usage(folder / "late.csv", 7_000, 50_000, month=workload.START.date()))
        late_file = ImportedFile.objects.latest("pk").get_absolute_url()
        roaming = f"/reports/roaming/?quarter={Quarter.of(workload.START.date())}"
        show_pages([roaming, late_file, f"/bill-runs/{workload.MONTH}/"])
        forget_usage()  # the usual size once more, because a machine's speed drifts
        again = timed(partial(command, "import_usage", workload.write_usage(folder / "usage.csv", *SIZES[1])))
        print(f"import_usage of 1,000,000 records: {usual[0]:.1f} s before and {again:.1f} s after")
        show("import_usage of 10,000,000 records", large[0], statistics.mean((usual[0], again)), "1,000,000")
        print(f"largest process: {largest_process_mb()} MB")


if __name__ == "__main__":
    main()
