"""A month from file to invoices, against a bare indexed COPY of the same file."""

import argparse
from pathlib import Path

from benchmarks import workload
from benchmarks.bench import command, floor, forget_usage, installation, largest_process_mb, show, timed


def import_here(paths: list[Path]) -> None:
    from core import events, imports
    from usage.imports import USAGE

    for path in paths:
        with path.open("rb") as file:
            imports.import_file(USAGE, file, path.name)
        events.drain()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--lines", type=int, default=5_000)
    options = parser.parse_args()
    with installation() as folder:
        command("import_lines", workload.write_lines(folder / "lines.csv", options.lines))
        usage = workload.write_usage(folder / "usage.csv", options.records, options.lines)
        base = floor(usage)
        show("bare indexed COPY", base, base)
        show("import_usage, the whole command", timed(lambda: command("import_usage", usage)), base)
        show("bill, the whole command", timed(lambda: command("bill", workload.MONTH)), base)
        show("import_usage again, all duplicates", timed(lambda: command("import_usage", usage)), base)
        print(f"largest process: {largest_process_mb()} MB")
        forget_usage()
        days = workload.write_daily_usage(folder, options.records, options.lines)
        show("the month as 30 daily files, in one process", timed(lambda: import_here(days)), base)


if __name__ == "__main__":
    main()
