"""Changes to the per-day totals, gathered while records are posted, and the days that each import has brought."""

from collections.abc import Callable
from datetime import date
from functools import reduce

import pyarrow as pa
import pyarrow.compute as pc

from core import sql
from core.periods import date_of_second
from intake.cells.columns import TEXT, WHOLE, read_cells
from roaming.wb6.places import ABROAD, HOME, REGION
from usage.posting.copying import as_array, copy_lots

COLUMNS = (
    *("home_records", "region_records", "abroad_records"),
    *("region_seconds", "other_seconds", "region_messages", "other_messages", "region_bytes", "other_bytes"),
    *("abroad_bytes", "net", "roaming_data_net", "attach_records"),
)
RECORDS = {HOME: 0, REGION: 1, ABROAD: 2}
ABROAD_BYTES, NET, ROAMING_DATA_NET = 9, 10, 11
# As from a session. Telling the new ones from the stored would take longer than it saves.
FEW_DAYS = 10


def _quantity_column(service: str, direction: str, place: str) -> int | None:
    counts = {
        "voice": direction == "out" or (direction == "in" and place != HOME),
        "sms": direction == "out",
        "data": True,
    }
    if not counts.get(service):
        return None
    unit = {"voice": "seconds", "sms": "messages", "data": "bytes"}[service]
    return COLUMNS.index(f"{'region' if place == REGION else 'other'}_{unit}")


QUANTITIES = {
    (service, direction, place): _quantity_column(service, direction, place)
    for service in ("voice", "sms", "mms", "data", "attach")
    for direction in ("out", "in", "forwarded")
    for place in RECORDS
}


_TARGET = f"usage_dailytotal (line_id, day, {', '.join(COLUMNS)})"
_ADD = f"""INSERT INTO {_TARGET} SELECT * FROM unnest(%s::bigint[], %s::date[]{", %s::bigint[]" * len(COLUMNS)})
    ON CONFLICT (line_id, day) DO UPDATE
    SET {", ".join(f"{column} = usage_dailytotal.{column} + excluded.{column}" for column in COLUMNS)}"""
_NOTE = """INSERT INTO usage_importedday (day, file_id) SELECT * FROM unnest(%s::date[], %s::bigint[])
    ON CONFLICT DO NOTHING"""
_HOURS = 10**7  # more than will have passed since 1970
_QUANTITY_OF_KIND = {" ".join(kind): -1 if column is None else column for kind, column in QUANTITIES.items()}


class DailyChanges:
    def __init__(self) -> None:
        self._changes: list[pa.Table] = []

    def add_columns(self, rated: pa.RecordBatch, sign: int = 1) -> None:
        """`rated` are records with their lines and charges. A `sign` of -1 takes them out."""
        place, quantity, net = rated["place"], rated["quantity"], rated["net"]
        kinds = pc.binary_join_element_wise(rated["service"], rated["direction"], place, " ")
        counted_in, is_data = read_cells(kinds, _QUANTITY_OF_KIND.get, WHOLE), pc.equal(rated["service"], "data")
        amounts = [pc.equal(place, each).cast(WHOLE) for each in RECORDS]
        amounts += [_where(pc.equal(counted_in, column), quantity) for column in range(len(RECORDS), ABROAD_BYTES)]
        amounts += [
            _where(pc.and_(is_data, pc.equal(place, ABROAD)), quantity),
            net,
            _where(pc.and_(is_data, pc.not_equal(place, HOME)), net),
            pc.equal(rated["service"], "attach").cast(WHOLE),
        ]
        signed = amounts if sign > 0 else list(map(pc.negate, amounts))
        days = read_cells(pc.divide(rated["second"], 3600), _day_of_hour, pa.date32())
        self._changes.append(pa.table([rated["line"], days, *signed], ["line", "day", *COLUMNS]))

    def lines_since(self, first_day: date) -> list[int]:
        return sorted(self._lines_where(lambda each: pc.greater_equal(each["day"], first_day)))

    def lines_charged(self) -> set[int]:
        """Those whose spend may have changed."""
        return self._lines_where(lambda each: pc.not_equal(each["net"], 0))

    def _lines_where(self, test: Callable[[pa.Table], pa.Array]) -> set[int]:
        return {line for each in self._changes for line in each["line"].filter(test(each)).unique().to_pylist()}

    def save(self) -> None:
        if not self._changes:
            return
        if len(totals := pa.concat_tables(self._changes)) > 1:
            sums = totals.group_by(["line", "day"], use_threads=False).aggregate([(each, "sum") for each in COLUMNS])
            totals = sums.select(["line", "day", *(f"{column}_sum" for column in COLUMNS)])
        if len(totals) <= FEW_DAYS:
            sql.execute(_ADD, [sql.array(column.to_pylist()) for column in totals.columns])
            return
        # Most days are new, and COPY is quicker than an upsert.
        is_new = pc.invert(_may_be_stored(totals))
        cells = [column.cast(TEXT) for column in totals.filter(is_new).columns]
        copy_lots(_TARGET, pc.binary_join_element_wise(*cells, sql.CELL).chunks)
        has_changed = reduce(pc.or_, (pc.not_equal(column, 0) for column in totals.columns[2:]))
        if len(changed := totals.filter(pc.and_not(has_changed, is_new))):
            sql.execute(_ADD, [as_array(column.combine_chunks()) for column in changed.columns])


def note_days(records: pa.RecordBatch) -> None:
    """Last in a transaction: another parcel of the file waits here until this one is stored."""
    # Both in one number, since finding the distinct pairs of two columns takes Arrow many times as long.
    pairs = pc.add(pc.multiply(records["file"], _HOURS), pc.divide(records["second"], 3600)).unique().to_pylist()
    if days := sorted({(_day_of_hour(pair % _HOURS), pair // _HOURS) for pair in pairs}):
        sql.execute(_NOTE, [sql.array(column) for column in zip(*days, strict=True)])


def _day_of_hour(hour: int) -> date:
    return date_of_second(hour * 3600)


def _where(wanted: pa.Array, amounts: pa.Array) -> pa.Array:
    return pc.if_else(wanted, amounts, 0)


def _may_be_stored(totals: pa.Table) -> pa.Array:
    """For each row, whether its line has a total of that day or a later one."""
    found = sql.fetch(
        """SELECT line_id, max(day) FROM usage_dailytotal
           WHERE line_id = ANY(%s::bigint[]) AND day >= %s GROUP BY line_id""",
        [sql.array(totals["line"].unique().to_pylist()), pc.min(totals["day"]).as_py()],
    )
    lines, days = (pa.array([row[place] for row in found], kind) for place, kind in enumerate((WHOLE, pa.date32())))
    last_days = days.take(pc.index_in(totals["line"], lines))
    return pc.less_equal(totals["day"], last_days).fill_null(False)
