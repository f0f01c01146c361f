"""Rating and posting, a record or a row at a time."""

from collections.abc import Iterable
from datetime import datetime

from core.sql import CELL
from intake.models import ImportedFile
from intake.tables.columns import as_cells
from intake.tables.rows import Row, RowFault
from roaming.wb6 import spent_data
from usage.engine.data import data_left
from usage.engine.plans import Plan
from usage.engine.rates import Rates
from usage.engine.values import Charge, Usage
from usage.importing.keys import claim_columns
from usage.importing.spool import SpooledParcel
from usage.posting.daily import DailyChanges
from usage.posting.folios import Sums
from usage.posting.rows import as_rows
from usage.readers.columns import as_columns, as_records, with_charges
from usage.readers.fields import LAYOUT
from usage.readers.parsing import parse_cells, read_columns


def region_allowance(plan: Plan, rates: Rates) -> int | None:
    return spent_data.limit_in_region(rates.policy, data_left(plan, "region_data")) if rates.policy else None


def pays_past_allowance(plan: Plan, rates: Rates) -> bool:
    return rates.policy is not None and spent_data.buys_past_limit(rates.policy, data_left(plan, "region_data"))


def parse_rows(
    rows: list[Row], receipt: ImportedFile, now: datetime, faults: list[RowFault]
) -> tuple[list[Row], list[Usage]]:
    """The rows that can be read, and their records. The others go to `faults`."""
    columns = parse_cells(as_cells(rows, LAYOUT), receipt, now, faults)
    return [rows[at] for at in columns["at"].to_pylist()], list(as_records(columns))


def parse_by_column(rows: list[Row], receipt: ImportedFile, earliest: int, latest: int) -> list[Usage] | None:
    """The same records as by row, or None if any row leaves a doubt."""
    columns = read_columns(as_cells(rows, LAYOUT), receipt, earliest, latest).drop_null()
    return list(as_records(columns)) if len(columns) == len(rows) else None


def claim(source: str, records: list[Usage]) -> tuple[list[Usage], list[Usage]]:
    """The records that are new, and those whose id stands for other content. They come in the file's order."""
    new, conflicts = claim_columns(source, as_columns(records))
    return [records[at] for at in new["at"].to_pylist()], [records[at] for at in conflicts["at"].to_pylist()]


# Joins what `spooled_lines` gives: no cell holds it.
ROW = "\x1e"


def as_row(common: str, usage: Usage, charge: Charge) -> str:
    return str(as_rows(common, with_charges(as_columns([usage]), [charge]))[0].as_py())


def spooled_lines(self: SpooledParcel) -> list[str]:
    return [CELL.join((*cells, str(number))) for number, cells in self.read()]


def add_to_days(self: DailyChanges, line: int, usage: Usage, charge: Charge, sign: int = 1) -> None:
    self.add_columns(with_charges(as_columns([usage]).append_column("line", [line]), [charge]), sign)


def add_all(self: Sums, last_second: int, charges: Iterable[Charge], sign: int = 1) -> None:
    for charge in charges:
        self.add(last_second, charge, sign)
