"""What asks about one file or a few days finds them without reading every month."""

from datetime import date, timedelta

from core import sql
from tests.fixtures.migrating import before_migration
from tests.fixtures.operator import OTHER, at, call
from tests.fixtures.reading import as_if_large, rows_read
from usage.models import DAY_OF_ALL, DailyTotal, ImportedDay, Record
from usage.posting.daily import COLUMNS
from usage.sums.days import arrivals_in_region, spend_by_month, wb6_days

LINES = 4000


def store_days(days):
    """Copies of the one record and daily total for many lines, so many days later. Odd days are spent in the region."""
    place = "(ARRAY['home', 'region'])[days %% 2 + 1]"
    for table, changes in (
        ("usage_record", f"'started_at', started_at + days * interval '1 day', 'place', {place}"),
        ("usage_dailytotal", "'day', day + days, 'net', 1"),
    ):
        sql.execute(
            f"""INSERT INTO {table} SELECT copy.*
                FROM (SELECT * FROM {table} WHERE line_id > 0) one, unnest(%s::int[]) days, generate_series(1, %s) line,
                    jsonb_populate_record(one::{table}, jsonb_build_object('line_id', -line, {changes})) copy
                ORDER BY days""",
            [sql.array(days), LINES],
        )


def test_a_files_records_have_an_index(operator):
    operator.line()
    file = operator.use(call("2026-10-01 12:00", 1))
    as_if_large()
    assert "_file_id_idx" in Record.objects.filter(file=file).explain()


def test_a_look_at_the_last_days_passes_over_the_rest_of_the_year(db):
    sql.execute(
        f"""TRUNCATE usage_dailytotal; SET LOCAL max_parallel_workers_per_gather = 0;
            INSERT INTO usage_dailytotal (line_id, day, {", ".join(COLUMNS)})
            SELECT line, date '2026-01-01' + day, 0, 1{", 0" * (len(COLUMNS) - 2)}
            FROM generate_series(0, 364) day, generate_series(1, 400) line ORDER BY day;
            SELECT brin_summarize_new_values('totals_by_day'); ANALYZE usage_dailytotal"""
    )
    with rows_read() as read:
        assert len(wb6_days(date(2026, 12, 1), date(2027, 1, 1))) == 400
    assert 0 < read["usage_dailytotal"] < 400 * 365 / 5


def test_an_upgrade_finds_the_days_that_imports_note(operator):
    operator.line()
    first = operator.use(call("2026-10-24 23:59", 1), call("2026-10-25 00:00", 1), call("2026-10-25 23:59", 1))
    held = operator.use(call("2026-11-01 00:30", 1, msisdn=OTHER))
    expected = [(date(2026, 10, 24), first.pk), (date(2026, 10, 25), first.pk), (date(2026, 11, 1), held.pk)]
    assert sorted(ImportedDay.objects.values_list("day", "file")) == expected
    with before_migration("usage", "0011_reports_without_every_record"):
        pass
    assert sorted(ImportedDay.objects.values_list("day", "file")) == expected


def test_lines_are_looked_up_by_line_on_a_day_that_the_statistics_do_not_know(operator):
    """By them nothing has happened today, so an index of all lines' days would seem to cost nothing."""
    operator.line()
    operator.use(call("2026-10-01 00:00", 1, visited="RS"))
    store_days(range(1, 11))
    sql.execute("SELECT brin_summarize_new_values('totals_by_day'); ANALYZE usage_record, usage_dailytotal")
    store_days([11])
    lines, noon = range(-500, 0), at("2026-10-12 12:00")
    with rows_read() as read:
        assert len(arrivals_in_region(lines, noon - timedelta(hours=12), noon)) == 500
        assert len(spend_by_month(lines, noon.date(), noon.date())) == 500
    assert max(read["usage_record"], read["usage_dailytotal"]) < LINES


def test_only_the_reports_can_use_the_indexes_of_all_lines(operator):
    operator.line()
    operator.use(call("2026-10-01 00:00", 1, visited="RS"))
    as_if_large()
    day = date(2026, 10, 1)
    assert "Index Only Scan" in Record.objects.all_roaming().in_month(day).values("net").explain()
    assert "Index Only Scan" not in Record.objects.filter(place="region").in_month(day).values("net").explain()
    assert "totals_by_day" in DailyTotal.objects.alias(indexed=DAY_OF_ALL).filter(indexed=day).explain()
    assert "totals_by_day" not in DailyTotal.objects.filter(day=day).explain()
