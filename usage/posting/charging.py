"""Takes records through the engine, and their charges into folios, daily totals and rows."""

from collections.abc import Container, Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from intake.cells.columns import TEXT
from usage.engine.plans import Plan
from usage.engine.rater import Rater
from usage.engine.values import HELD, Charge, Usage
from usage.posting import rows
from usage.posting.daily import DailyChanges
from usage.posting.folios import Folios, Sums
from usage.posting.rows import Stored, as_rows
from usage.posting.twins import TWIN
from usage.readers.columns import as_records, with_charges

# A usual parcel is one lot: Arrow's calls then cost least, and rating and PostgreSQL do not take turns on a core.
RECORDS_AT_ONCE = 30_000


class Charging:
    def __init__(self, rater: Rater, folios: Folios, daily: DailyChanges, twins: Container[tuple[str, str]]) -> None:
        """`twins` has the source and id of each record that is stored unpriced."""
        self._rater, self._folios, self._daily, self._twins = rater, folios, daily, twins
        # New records that are held, and stored ones whose rows are out of date.
        self.held: list[Usage] = []
        self.replaced: list[Stored] = []
        # By line: the plan of its latest rated record, with that plan's folio and the head of its rows.
        self._latest: dict[int, tuple[Plan, Sums, str]] = {}

    def changed_rows(self, records: pa.RecordBatch, stored: Sequence[Stored]) -> Iterator[pa.Array]:
        """`records` are in their order, with their lines. Their `at` leads into `stored`, and is null for new ones."""
        for start in range(0, len(records), RECORDS_AT_ONCE):
            lot, heads = records[start : start + RECORDS_AT_ONCE], list[str]()
            has_stored = lot["at"].null_count < len(lot)
            # A new record's charge is dropped as soon as it is in columns, while it is still in the processor's cache.
            charges = list(self._charges(lot, heads)) if has_stored else self._charges(lot, heads)
            rated = with_charges(lot, charges)
            self._daily.add_columns(rated.filter(pc.not_equal(rated["rule"], TWIN)) if self._twins else rated)
            is_held = pc.starts_with(rated["rule"], HELD)
            self.held += as_records(lot.filter(pc.and_(is_held, lot["at"].is_null()))) if is_held.true_count else ()
            texts = as_rows(pa.array(heads, TEXT), rated)
            if has_stored:
                before = [None if at is None else stored[at] for at in lot["at"].to_pylist()]
                texts = texts.filter(list(map(self._changes, before, heads, charges, lot["earlier"].to_pylist())))
            yield texts

    def _charges(self, lot: pa.RecordBatch, heads: list[str]) -> Iterator[Charge]:
        """Rates each record, adds its charge to its folio, and appends the head of its row to `heads`."""
        rate, latest = self._rate_unless_twin if self._twins else self._rater.rate, self._latest
        for line, usage in zip(lot["line"].to_pylist(), as_records(lot), strict=True):
            plan, charge = rate(line, usage)
            if charge.rule.startswith(HELD):
                heads.append(rows.head(line, None, plan.version, plan.tariff))
            else:
                known, sums, head = latest.get(line) or self._start(plan)
                if known is not plan:
                    known, sums, head = self._start(plan)
                sums.add(usage.second, charge)
                heads.append(head)
            yield charge

    def _start(self, plan: Plan) -> tuple[Plan, Sums, str]:
        line, sums = plan.line.id, self._folios.of(plan)
        self._latest[line] = plan, sums, rows.head(line, sums.id, plan.version, plan.tariff)
        return self._latest[line]

    def _rate_unless_twin(self, line: int, usage: Usage) -> tuple[Plan, Charge]:
        if (usage.source, usage.record_id) in self._twins:
            return self._rater.plan(line, usage.second), Charge(TWIN)
        return self._rater.rate(line, usage)

    def _changes(self, stored: Stored | None, head: str, charge: Charge, earlier: int) -> bool:
        if stored:
            charge.draws = list(charge.draws)
            its_head = rows.head(stored.line, stored.folio, stored.version, stored.tariff)
            if (charge, head, earlier) == (stored.charge, its_head, stored.usage.earlier):
                return False
            self.replaced.append(stored)
        return True
