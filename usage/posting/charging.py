"""Takes records through the engine, and their charges into folios, daily totals and rows."""

from collections.abc import Container, Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from core.cells.columns import TEXT
from usage.columns import as_records, with_charges
from usage.engine.plans import Plan
from usage.engine.rater import Rater
from usage.engine.values import HELD, Charge, Usage
from usage.posting import rows
from usage.posting.daily import DailyChanges
from usage.posting.folios import Folios, Sums
from usage.posting.row_text import as_rows
from usage.posting.rows import Stored
from usage.posting.twins import TWIN

# Few enough to stay in the processor's cache, and for PostgreSQL to take one lot while the next is rated.
RECORDS_AT_ONCE = 4000

# A record's plan, its folio unless it is held, and the first cells of its row.
Placing = tuple[Plan, Sums | None, str]


class Charging:
    def __init__(self, rater: Rater, folios: Folios, daily: DailyChanges, twins: Container[tuple[str, str]]) -> None:
        """`twins` has the source and id of each record that is stored unpriced."""
        self._rater, self._folios, self._daily, self._twins = rater, folios, daily, twins
        self._placings: dict[tuple[int, bool], Placing] = {}
        # New records that are held, and stored ones whose rows are out of date.
        self.held: list[Usage] = []
        self.replaced: list[Stored] = []

    def changed_rows(self, records: pa.RecordBatch, stored: Sequence[Stored]) -> Iterator[list[str]]:
        """`records` are in their order, with their lines. Their `at` leads into `stored`, and is null for new ones."""
        for start in range(0, len(records), RECORDS_AT_ONCE):
            lot = records[start : start + RECORDS_AT_ONCE]
            placings, charges = self._rate(lot)
            rated = with_charges(lot, charges)
            self._daily.add_columns(rated.filter(pc.not_equal(rated["rule"], TWIN)) if self._twins else rated)
            if (is_held := pc.starts_with(rated["rule"], HELD)).true_count:
                self.held += as_records(lot.filter(pc.and_(is_held, lot["at"].is_null())))
            texts = as_rows(pa.array([head for _plan, _sums, head in placings], TEXT), rated)
            if lot["at"].null_count < len(lot):
                before = [None if at is None else stored[at] for at in lot["at"].to_pylist()]
                texts = texts.filter(list(map(self._changes, before, placings, charges)))
            yield texts.to_pylist()

    def _rate(self, lot: pa.RecordBatch) -> tuple[list[Placing], list[Charge]]:
        rate = self._rate_unless_twin if self._twins else self._rater.rate
        placings, charges = [], []
        placed, was_held = None, False
        for line, usage in zip(lot["line"].to_pylist(), as_records(lot), strict=True):
            plan, charge = rate(line, usage)
            is_held = charge.rule[:4] == HELD
            if plan is not placed or is_held != was_held:
                placed, sums, _head = placing = self._place(plan, was_held := is_held)
            if sums:
                sums.add(usage[0], charge)
            placings.append(placing)
            charges.append(charge)
        return placings, charges

    def _rate_unless_twin(self, line: int, usage: Usage) -> tuple[Plan, Charge]:
        if (usage.source, usage.record_id) in self._twins:
            return self._rater.plan(line, usage.second), Charge(TWIN)
        return self._rater.rate(line, usage)

    def _place(self, plan: Plan, is_held: bool) -> Placing:
        if (placing := self._placings.get(key := (id(plan), is_held))) is None:
            sums = None if is_held else self._folios.of(plan)
            head = rows.head(plan.line.id, sums.id if sums else None, plan.version, plan.tariff)
            placing = self._placings[key] = plan, sums, head
        return placing

    def _changes(self, stored: Stored | None, placing: Placing, charge: Charge) -> bool:
        if stored:
            plan, sums, _head = placing
            charge.draws = list(charge.draws)
            if (charge, plan.line.id, sums and sums.id, plan.version, plan.tariff) == stored[1:6]:
                return False
            self.replaced.append(stored)
        return True
