"""What asks about one file or a few days finds them without reading every month."""

from datetime import date

from core import sql
from tests.fixtures.migrating import before_migration
from tests.fixtures.operator import OTHER, call
from tests.fixtures.reading import as_if_large, rows_read
from usage.models import ImportedDay, Record
from usage.posting.daily import COLUMNS
from usage.sums.days import wb6_days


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
