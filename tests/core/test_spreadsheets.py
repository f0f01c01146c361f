import io
from datetime import UTC, datetime
from decimal import Decimal

import openpyxl

from core.spreadsheets import write_csv, xlsx_bytes

ROW = ["=1+1", Decimal("-0.150000"), datetime(2026, 9, 2, 6, 10, tzinfo=UTC), None, "a\rb", 7]


def test_text_in_a_csv_never_starts_a_formula():
    text = io.StringIO()
    write_csv(text, ["@name"], [ROW])
    assert text.getvalue() == "'@name\n'=1+1,-0.150000,2026-09-02T08:10:00+02:00,,\"a\nb\",7\n"


def test_a_workbook_keeps_text_as_text_and_shows_local_time():
    formula, amount, instant, *_others = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(["name"], [ROW]))).active[2]

    assert (formula.value, formula.data_type) == ("=1+1", "s")
    assert (str(amount.value), amount.number_format) == ("-0.15", "0.000000")
    assert instant.value.isoformat() == "2026-09-02T08:10:00"
