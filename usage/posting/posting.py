"""Rates records among the stored ones of their lines, and writes what changes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import chain, repeat

import pyarrow as pa
import pyarrow.compute as pc
from django.utils import timezone

from catalogue.in_force import Catalogue
from core import events, sql
from core.batches import batched
from core.periods import DAY, date_of_second, first_second, local_date, month_of, next_month
from intake.cells.columns import WHOLE, read_cells
from subscribers.contracts.terms import LineTerms
from subscribers.lines.changes import lock_owners
from usage.engine.rater import Rater
from usage.engine.values import Usage, held
from usage.posting import rows
from usage.posting.call_parts import Call, with_earlier_seconds
from usage.posting.charging import RECORDS_AT_ONCE, Charging
from usage.posting.copying import copy_lots
from usage.posting.daily import DailyChanges, note_days
from usage.posting.folios import Folios
from usage.posting.owners import with_lines
from usage.posting.rows import Stored, as_rows
from usage.posting.twins import SAME_EVENT_SECONDS, TWIN, Twins
from usage.rating.circles import Circle, circles_of
from usage.rating.directory import add_other_parties, load_directory
from usage.rating.purses import load_purses, save_debits
from usage.rating.terms import first_month_in_play, rating_terms
from usage.readers.columns import as_columns, as_records, with_charges

# Held, shared, by every posting. Re-rating waits for its holders, who may have read the terms before they changed.
RATING_LOCK = "rating"
END_OF_TIME = 2**35
LINES_AN_EVENT = 500

# A record, its line and what is stored of it.
Entry = tuple[Usage, int, Stored | None]
# The seconds of each circle's first and last record.
Spans = dict[Circle, tuple[int, int]]


class Posting:
    """Make one inside a transaction, for the numbers that its new records name, and call `post` once."""

    def __init__(
        self,
        numbers: Iterable[str],
        again: Mapping[int, int] | None = None,
        announce: bool = True,
        without_file: int = 0,
    ) -> None:
        """`again` has the lines whose unbilled records are rated again, each with the second from which.

        Without `announce`, the caller emits `usage.rated` itself where something follows from it. The unbilled
        records of `without_file` are not rated again but deleted.
        """
        sql.lock(RATING_LOCK, shared=True)
        self._again, self._announce = again or {}, announce
        self._without_file = without_file
        self._catalogue = Catalogue.load()
        self.directory = load_directory(numbers)
        named = {holder.line for holders in self.directory.holders.values() for holder in holders}
        self._circles = circles_of(named | self._again.keys(), self._catalogue)
        lock_owners(self._circles)
        self._twins = Twins()
        # Stored records whose number has turned out to be another line's. They are taken out, to be posted anew.
        self.strays: list[Usage] = []
        self._replaced: list[Stored] = []
        self._daily = DailyChanges()
        self._twin_keys: set[tuple[str, str]] = set()
        # The calls of which a new record is a further part.
        self._continued: set[Call] = set()
        # Once records are posted: the engine as they have left it, and what was drawn before them, by allowance key.
        self.rater: Rater | None = None
        self.used_before: Mapping[str, int] = {}

    def without_twins(self, records: list[Usage]) -> list[Usage]:
        """Leave out the events that another source has reported."""
        holder = self.directory.holder
        named = [
            (each, found.line) for each in records if each.charging_id and (found := holder(each.msisdn, each.second))
        ]
        self._twins.load([(line, usage.charging_id) for usage, line in named])
        is_twin = self._twins.is_twin
        twins = {
            each for each, line in named if is_twin(line, each.charging_id, each.source, each.service, each.second)
        }
        return [usage for usage in records if usage not in twins] if twins else records

    def post(self, new: list[Usage]) -> list[Usage]:
        """Returns those of the new records that are held."""
        return self.post_columns(as_columns(new))

    def post_columns(self, new: pa.RecordBatch) -> list[Usage]:
        """As `post`, for records in columns."""
        owned = with_lines(new.set_column(0, "at", pa.nulls(len(new), WHOLE)), self.directory)
        orphans = None
        if owned["line"].null_count:
            owned, orphans = owned.filter(owned["line"].is_valid()), owned.filter(owned["line"].is_null())
        self._claim_events(owned.filter(pc.not_equal(owned["charging_id"], "")))
        found_held = self._rate(owned) if len(owned) or self._again else []
        found_held += self._store_orphans(orphans) if orphans else []
        note_days(new)
        return found_held

    def lines_charged(self) -> set[int]:
        return self._daily.lines_charged()

    def _claim_events(self, named: pa.RecordBatch) -> None:
        """An import leaves twins out. Those found here were stored before their line was known, and stay, unpriced."""
        named = named.sort_by("file")
        entries = list(zip(named["line"].to_pylist(), as_records(named), strict=True))
        self._twins.load([(line, usage.charging_id) for line, usage in entries])
        for line, usage in entries:
            event = (line, usage.charging_id, usage.source)
            if usage.service == "voice" and self._twins.reporter(*event, usage.service, usage.second) == usage.source:
                self._continued.add(Call(line, usage.source, usage.direction, usage.charging_id))
            if not self._twins.claim(*event, usage.second, usage.service):
                self._twin_keys.add((usage.source, usage.record_id))
        self._twins.save()

    def _rate(self, new: pa.RecordBatch) -> list[Usage]:
        records, spans = self._in_order(new)
        for line, second in self._again.items():
            first, last = spans.get(self._circles[line], (second, second))
            spans[self._circles[line]] = min(first, second), last
        since = min(spans.values())[0]
        terms = rating_terms(chain.from_iterable(spans), since, self._catalogue)
        folios = Folios(terms, first_month_in_play(terms, since))
        purses = load_purses(terms, self._catalogue, since)
        to_rewind = self._spans_to_rewind(spans, terms, folios)
        # A first use at home releases a prepaid line's held roaming.
        to_rewind |= {line: (spans[self._circles[line]][0], END_OF_TIME) for line in purses}
        changeable = (pk for pk, sums in folios.by_id.items() if not sums.from_balance)
        if stored := self._rewind(rows.fetch(to_rewind, changeable, held=bool(self._again or purses)), folios):
            records, spans = self._in_order(pa.concat_batches([new, columns_of(stored)]))
        records = with_earlier_seconds(records, self._continued, self._twin_keys)

        called = records["other_party"].filter(pc.not_equal(records["direction"], "in")).unique().to_pylist()
        ranges = {prefix for each in self._catalogue.all_editions() for prefix in each.document.numbering.own_prefixes}
        add_other_parties(self.directory, called, tuple(ranges))
        first_day = date_of_second(since)
        with_history = {line for line, each in terms.items() if each.usage_billed_from > first_day}
        folios.reserve(_months(spans) if len(records) else (), purses, with_history)
        self.used_before = folios.used()
        rater = self.rater = Rater(self._catalogue, terms, self.directory, self.used_before, purses)
        charging = Charging(rater, folios, self._daily, self._twin_keys)
        copy_lots(rows.TARGET, charging.changed_rows(records, stored), queued=len(records) > RECORDS_AT_ONCE)
        rows.delete(self._replaced + charging.replaced)
        folios.save()
        self._daily.save()
        save_debits(purses)
        recent = self._daily.lines_since(month_of(local_date(timezone.now()) - DAY)) if self._announce else []
        events.emit_many("usage.rated", ({"lines": lines} for lines in batched(recent, LINES_AN_EVENT)))
        return charging.held

    def _in_order(self, records: pa.RecordBatch) -> tuple[pa.RecordBatch, Spans]:
        """Circle by circle, and within each in the order in which records use allowances."""
        circles = read_cells(records["line"], lambda line: self._circles[line][0], WHOLE)
        keys = records.select(["second", "record_id", "source"]).add_column(0, "circle", circles)
        order = pc.sort_indices(keys, [(name, "ascending") for name in keys.schema.names])
        records, runs = records.take(order), pc.run_end_encode(circles.take(order))
        firsts = records["second"].take(pa.array([0, *runs.run_ends.to_pylist()][:-1], WHOLE))
        lasts = records["second"].take(pc.subtract(runs.run_ends, 1))
        spans = zip(firsts.to_pylist(), lasts.to_pylist(), strict=True)
        return records, dict(zip(map(self._circles.__getitem__, runs.values.to_pylist()), spans, strict=True))

    def _spans_to_rewind(self, spans: Spans, terms: dict[int, LineTerms], folios: Folios) -> dict[int, tuple[int, int]]:
        asked = {self._circles[line] for line in self._again}
        to_rewind = {line: (spans[circle][0], END_OF_TIME) for circle in asked for line in circle}
        overtaken = defaultdict(list)
        for sums in folios.by_id.values():
            if sums.line not in to_rewind and sums.last_second >= spans[circle := self._circles[sums.line]][0]:
                overtaken[circle].append(sums.line)
        for circle, lines in overtaken.items():
            first, last = spans[circle]
            if self._continued:  # a call's next part may lie in the next month
                last += SAME_EVENT_SECONDS
            crosses_months = any(terms[line].crosses_months for line in circle)
            until = END_OF_TIME if crosses_months else first_second(next_month(date_of_second(last)))
            to_rewind |= dict.fromkeys(lines, (first, until))
        return to_rewind

    def _rewind(self, stored: list[Stored], folios: Folios) -> list[Stored]:
        """Take them out of every sum. Returns those that are still their line's."""
        holder_of = load_directory(each.usage.msisdn for each in stored).holder if self._again else None
        staying = []
        for record in stored:
            usage = record.usage
            if record.folio:
                folios.take_out(record.folio, record.charge)
            if is_twin := record.charge.rule == TWIN:
                self._twin_keys.add((usage.source, usage.record_id))
            has_strayed = holder_of and getattr(holder_of(usage.msisdn, usage.second), "line", None) != record.line
            if self._without_file and usage.file == self._without_file:
                self._replaced.append(record)
            elif has_strayed or (is_twin and self._without_file):  # a twin may now be its event's only report
                self.strays.append(usage)
                self._replaced.append(record)
            else:
                staying.append(record)
        if counted := [record for record in stored if record.charge.rule != TWIN]:
            self._daily.add_columns(with_charges(columns_of(counted), [each.charge for each in counted]), -1)
        return staying

    def _store_orphans(self, orphans: pa.RecordBatch) -> list[Usage]:
        records, known = list(as_records(orphans)), self.directory.holders
        charges = [held("not-in-service" if usage.msisdn in known else "unknown-line") for usage in records]
        rows.insert(as_rows(rows.head(None, None, None, ""), with_charges(orphans, charges)).to_pylist())
        return records


def columns_of(stored: list[Stored]) -> pa.RecordBatch:
    lines = pa.array([record.line for record in stored], WHOLE)
    return as_columns([record.usage for record in stored]).append_column("line", lines)


def _months(spans: Spans) -> Iterator[tuple[int, date]]:
    """Every line and month that records within the spans may touch."""
    month = month_of(date_of_second(min(first for first, _last in spans.values())))
    if date_of_second(max(last for _first, last in spans.values())) < next_month(month):  # as most files are
        yield from zip(chain.from_iterable(spans), repeat(month))
        return
    for circle, (first, last) in spans.items():
        month, last_day = month_of(date_of_second(first)), date_of_second(last)
        while month <= last_day:
            yield from zip(circle, repeat(month))
            month = next_month(month)
