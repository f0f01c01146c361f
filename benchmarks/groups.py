"""One account whose 5,000 lines share a pool, against 5,000 accounts with a line each."""

from benchmarks import workload
from benchmarks.bench import command, forget_usage, installation, largest_process_mb, show, timed

LINES, RECORDS = 5_000, 1_000_000


def main() -> None:
    with installation() as folder:
        from core import sql

        usage, seconds = workload.write_usage(folder / "usage.csv", RECORDS, LINES), []
        for tariff, one_account in (("pretplata-start", False), ("m-biz-min-potrosnja-do-500", True)):
            forget_usage()
            sql.execute("TRUNCATE subscribers_line, subscribers_account CASCADE")
            lines = workload.write_lines(
                folder / "lines.csv", LINES, tariff=tariff, price_list="mtel", one_account=one_account
            )
            command("import_lines", lines)
            seconds.append(timed(lambda: (command("import_usage", usage), command("bill", workload.MONTH))))
            show(
                f"import and bill, {'one account' if one_account else 'single lines'}",
                seconds[-1],
                seconds[0],
                "single",
            )
        print(f"largest process: {largest_process_mb()} MB")


if __name__ == "__main__":
    main()
