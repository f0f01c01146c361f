"""One network event can be reported by two sources, such as the home switch and a roaming partner."""

from core import sql

TWIN = "free:twin"


class Twins:
    """The source that first reported a line's charging id keeps it. Call it with the lines locked."""

    def __init__(self) -> None:
        self._sources: dict[tuple[int, str], str | None] = {}
        self._claimed: list[str] = []

    def load(self, events: list[tuple[int, str]]) -> None:
        if wanted := [event for event in set(events) if event not in self._sources]:
            self._sources |= dict.fromkeys(wanted)
            found = sql.fetch(
                """SELECT line_id, charging_id, source FROM usage_chargingid
                   JOIN unnest(%s::bigint[], %s::text[]) AS wanted (line_id, charging_id)
                   USING (line_id, charging_id)""",
                [sql.array(line for line, _id in wanted), sql.text_array(charging for _line, charging in wanted)],
            )
            self._sources |= {(line, charging_id): source for line, charging_id, source in found}

    def is_twin(self, line: int, charging_id: str, source: str) -> bool:
        return self._sources[line, charging_id] not in (None, source)

    def claim(self, line: int, charging_id: str, source: str, second: int) -> bool:
        """False if another source has it."""
        if self._sources[line, charging_id] is None:
            self._sources[line, charging_id] = source
            self._claimed.append(f"{line}\x1f{charging_id}\x1f{source}\x1f{second}")
        return self._sources[line, charging_id] == source

    def save(self) -> None:
        if self._claimed:
            sql.copy("usage_chargingid (line_id, charging_id, source, second)", self._claimed)
        self._claimed = []
