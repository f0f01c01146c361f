"""One network event can be reported by two sources, such as the home switch and a roaming partner."""

from collections.abc import Iterable
from typing import NamedTuple

from core import sql

TWIN = "free:twin"
# Networks reuse charging ids, so one names the same event only for so many seconds.
SAME_EVENT_SECONDS = 48 * 3600


class Report(NamedTuple):
    service: str
    source: str
    second: int


class Twins:
    """An event belongs to the source that reported it first. Call it with the lines locked."""

    def __init__(self) -> None:
        self._reports: dict[tuple[int, str], set[Report]] = {}
        self._claimed: list[str] = []

    def load(self, events: list[tuple[int, str]]) -> None:
        if wanted := [event for event in set(events) if event not in self._reports]:
            self._reports |= {event: set() for event in wanted}
            found = sql.fetch(
                """SELECT report.* FROM unnest(%s::bigint[], %s::text[]) AS wanted (line, id), LATERAL (
                       SELECT line_id, charging_id, service, source, second FROM usage_chargingid
                       WHERE (line_id, charging_id) = (wanted.line, wanted.id) OFFSET 0
                   ) report""",
                [sql.array(line for line, _id in wanted), sql.text_array(charging for _line, charging in wanted)],
            )
            for line, charging_id, *report in found:
                self._reports[line, charging_id].add(Report(*report))

    def reporter(self, line: int, charging_id: str, source: str, service: str, second: int | None) -> str | None:
        """The source that has the event, if any has. Where two are within reach, the nearer report decides."""
        near = [
            (0 if second is None else abs(each.second - second), each.source != source, each.source)
            for each in self._reports[line, charging_id]
            if service in (each.service, "")
        ]
        return min(near)[2] if near and min(near)[0] <= SAME_EVENT_SECONDS else None

    def is_twin(self, line: int, charging_id: str, source: str, service: str = "", second: int | None = None) -> bool:
        return self.reporter(line, charging_id, source, service, second) not in (None, source)

    def claim(self, line: int, charging_id: str, source: str, second: int, service: str = "") -> bool:
        """False if another source has it."""
        if self.is_twin(line, charging_id, source, service, second):
            return False
        if (report := Report(service, source, second)) not in self._reports[line, charging_id]:
            self._reports[line, charging_id].add(report)
            self._claimed.append(sql.CELL.join((str(line), charging_id, service, source, str(second))))
        return True

    def save(self) -> None:
        if self._claimed:
            sql.copy("usage_chargingid (line_id, charging_id, service, source, second)", self._claimed)
        self._claimed = []


def release_events(file: int, lines: Iterable[int], withdrawn_files: Iterable[int]) -> None:
    """Forgets what a file's records on these lines have claimed, unless a record that stays claims the same."""
    same = """r.line_id = c.line_id AND r.started_at = to_timestamp(c.second) AND r.charging_id = c.charging_id
              AND r.service = c.service AND r.source = c.source"""
    # With `+ 0` each record is found by its line, and not by a pass over its whole file.
    sql.execute(
        f"""DELETE FROM usage_chargingid c WHERE line_id = ANY(%s::bigint[])
            AND EXISTS (SELECT FROM usage_record r WHERE {same} AND r.file_id + 0 = %s)
            AND NOT EXISTS (SELECT FROM usage_record r WHERE {same} AND r.file_id <> ALL(%s::bigint[]))""",
        [sql.array(lines), file, sql.array({file, *withdrawn_files})],
    )
