"""The daily check of 100,000 lines, against a bare COPY of a million usage rows, and the home page's chart of usage."""

import argparse
from datetime import timedelta

from benchmarks import workload
from benchmarks.bench import command, floor, installation, show, timed
from benchmarks.pages import show_pages

LINES = 100_000
# One line in a hundred lives in the region, and one in five spends ten days there.
TOTALS = """
    INSERT INTO usage_dailytotal (
        line_id, day, home_records, region_records, abroad_records, region_seconds, other_seconds, region_messages,
        other_messages, region_bytes, other_bytes, abroad_bytes, net, roaming_data_net
    )
    SELECT id, %s::date - back, 6 * (1 - away), 6 * away, 0, 300 * away, 300 * (1 - away), 0, 0,
        200000000 * away, 200000000 * (1 - away), 0, 0, 0
    FROM generate_series(%s, 1, -1) back, subscribers_line,
        LATERAL (SELECT (id %% 100 = 0 OR (id %% 5 = 1 AND (back + id) %% 123 < 10))::int AS away) place"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=123, help="of every line's usage that are stored")
    options = parser.parse_args()
    with installation() as folder:
        from django.utils import timezone

        from core import sql
        from usage.posting.partitions import ensure_partitions

        command("import_lines", workload.write_lines(folder / "lines.csv", LINES))
        ensure_partitions([int(workload.START.replace(month=4).timestamp())])
        sql.execute(TOTALS, [yesterday := timezone.localdate() - timedelta(days=1), options.days])
        sql.execute("VACUUM ANALYZE")
        base = floor(workload.write_usage(folder / "usage.csv", 1_000_000, 5_000))
        show("bare indexed COPY of a million rows", base, base)
        for what, day in (
            ("check_fair_use, giving 2,000 warnings", yesterday),
            ("check_fair_use, the next day", yesterday + timedelta(days=1)),
        ):
            show(what, timed(lambda day=day: command("check_fair_use", "--day", day)), base)
        assert sql.fetch("SELECT count(*) FROM fairuse_case WHERE state = 'warned'") == [(2000,)]
        show_pages(["/"])


if __name__ == "__main__":
    main()
