"""Changes to the per-day totals, gathered while records are posted."""

from datetime import date
from functools import cache

from core import sql
from core.periods import DAY, date_of_second, first_second
from usage.engine.values import ABROAD, HOME, REGION, Charge, Usage

COLUMNS = (
    *("home_records", "region_records", "abroad_records"),
    *("region_seconds", "other_seconds", "region_messages", "other_messages", "region_bytes", "other_bytes"),
    *("abroad_bytes", "net", "roaming_data_net"),
)
_ROW = sql.CELL.join(["%d", "%s", *["%d"] * len(COLUMNS)])
_text = cache(date.isoformat)
RECORDS = {HOME: 0, REGION: 1, ABROAD: 2}
ABROAD_BYTES, NET, ROAMING_DATA_NET = 9, 10, 11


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


@cache
def _bounds(day: date) -> tuple[int, int]:
    return first_second(day), first_second(day + DAY)


class DailyChanges:
    def __init__(self) -> None:
        self._days: dict[tuple[int, date], list[int]] = {}
        # The day last added to, which is mostly the next record's too.
        self._line = self._start = self._until = 0
        self._sums: list[int] = []

    def add(self, line: int, usage: Usage, charge: Charge, sign: int = 1) -> None:
        sums, place = self._sums, charge.place
        if line != self._line or not self._start <= usage.second < self._until:
            day = date_of_second(usage.second)
            self._line, (self._start, self._until) = line, _bounds(day)
            sums = self._sums = self._days.setdefault((line, day), [0] * len(COLUMNS))
        sums[RECORDS[place]] += sign
        if column := QUANTITIES[usage.service, usage.direction, place]:
            sums[column] += sign * usage.quantity
        if charge.net:
            sums[NET] += sign * charge.net
        if place != HOME and usage.service == "data":
            sums[ROAMING_DATA_NET] += sign * charge.net
            sums[ABROAD_BYTES] += sign * usage.quantity if place == ABROAD else 0

    def lines_since(self, first_day: date) -> list[int]:
        return sorted({line for line, day in self._days if day >= first_day})

    def save(self) -> None:
        found = sql.fetch(
            "SELECT line, (SELECT max(day) FROM usage_dailytotal WHERE line_id = line) FROM unnest(%s::bigint[]) line",
            [sql.array({line for line, _day in self._days})],
        )
        last_days = {line: day or date.min for line, day in found}
        # Days after a line's last are new, and COPY is quicker than an upsert.
        new = (_ROW % (line, _text(day), *sums) for (line, day), sums in self._days.items() if day > last_days[line])
        sql.copy(f"usage_dailytotal (line_id, day, {', '.join(COLUMNS)})", new)
        if changed := [(*key, *sums) for key, sums in self._days.items() if key[1] <= last_days[key[0]] and any(sums)]:
            arrays = ", ".join(["%s::bigint[]", "%s::date[]", *["%s::bigint[]"] * len(COLUMNS)])
            added = ", ".join(f"{column} = t.{column} + excluded.{column}" for column in COLUMNS)
            sql.execute(
                f"""INSERT INTO usage_dailytotal AS t (line_id, day, {", ".join(COLUMNS)})
                    SELECT * FROM unnest({arrays})
                    ON CONFLICT (line_id, day) DO UPDATE SET {added}""",
                [sql.array(column) for column in zip(*changed, strict=True)],
            )
