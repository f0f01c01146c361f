"""Rates records among the stored ones of their lines, and writes what changes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import repeat
from operator import itemgetter

from django.utils import timezone

from catalogue.in_force import Catalogue
from core import events, sql
from core.periods import DAY, date_of_second, first_second, local_date, month_of, next_month
from subscribers.changes import lock_owners
from subscribers.terms import LineTerms
from usage.circles import Circle, circles_of
from usage.directory import IMSI, add_other_parties, load_directory, numbers_of
from usage.engine.plans import Plan
from usage.engine.rater import Rater
from usage.engine.values import HELD, Charge, Usage, held
from usage.posting import rows
from usage.posting.daily import DailyChanges
from usage.posting.folios import Folios, Sums
from usage.posting.rows import Stored
from usage.posting.twins import TWIN, Twins
from usage.purses import load_purses, save_debits
from usage.terms import first_month_in_play, rating_terms

# Held, shared, by every posting. Re-rating waits for its holders, who may have read the terms before they changed.
RATING_LOCK = "rating"
END_OF_TIME = 2**35
LINES_AN_EVENT = 500

# A record, its line, and how it is stored now if it is.
Entry = tuple[Usage, int, Stored | None]


class Posting:
    """Make one inside a transaction, for the numbers that its new records name, and call `post` once."""

    def __init__(self, numbers: Iterable[str], again: Mapping[int, int] | None = None) -> None:
        """`again` has the lines whose unbilled records are rated again, each with the second from which."""
        sql.lock(RATING_LOCK, shared=True)
        self._again = again or {}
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
        self._held: list[Usage] = []

    def without_twins(self, records: list[Usage]) -> list[Usage]:
        """Leave out the events that another source has reported."""
        holder = self.directory.holder
        named = [
            (each, found.line) for each in records if each.charging_id and (found := holder(each.msisdn, each.second))
        ]
        self._twins.load([(line, usage.charging_id) for usage, line in named])
        twins = {usage for usage, line in named if self._twins.is_twin(line, usage.charging_id, usage.source)}
        return [usage for usage in records if usage not in twins] if twins else records

    def post(self, new: list[Usage]) -> list[Usage]:
        """Returns those of the new records that are held."""
        entries, orphans = self._by_circle(new)
        starts = {circle: min(map(itemgetter(0), listed)).second for circle, listed in entries.items()}
        for line, second in self._again.items():
            starts[self._circles[line]] = min(second, starts.get(self._circles[line], second))
        if starts:
            self._rate(entries, starts)
        if orphans:
            rows.insert(self._orphan_row(usage) for usage in orphans)
        return self._held + orphans

    def _by_circle(self, new: list[Usage]) -> tuple[dict[Circle, list[Entry]], list[Usage]]:
        by_line: dict[int, list[Entry]] = defaultdict(list)
        orphans, holder_of, holders = [], self.directory.holder, self.directory.holders
        numbers = numbers_of(each.line for key in holders if key.startswith(IMSI) for each in holders[key])
        for usage in new:
            if (holder := holder_of(usage.msisdn, usage.second)) is None:
                orphans.append(usage)
                continue
            if numbers and usage.msisdn.startswith(IMSI):
                had = numbers[holder.line]
                usage = usage._replace(msisdn=next((n for start, n in had if start <= usage.second), had[-1][1]))
            by_line[holder.line].append((usage, holder.line, None))
        entries: dict[Circle, list[Entry]] = defaultdict(list)
        for line in sorted(by_line):
            entries[self._circles[line]] += by_line[line]
        self._claim_events([entry for listed in by_line.values() for entry in listed if entry[0].charging_id])
        return entries, orphans

    def _claim_events(self, entries: list[Entry]) -> None:
        """An import leaves twins out. Those found here were stored before their line was known, and stay, unpriced."""
        self._twins.load([(line, usage.charging_id) for usage, line, _stored in entries])
        for usage, line, _stored in sorted(entries, key=lambda entry: entry[0].file):
            if not self._twins.claim(line, usage.charging_id, usage.source, usage.second):
                self._twin_keys.add((usage.source, usage.record_id))
        self._twins.save()

    def _rate(self, entries: dict[Circle, list[Entry]], starts: dict[Circle, int]) -> None:
        since = min(starts.values())
        terms = rating_terms([line for circle in starts for line in circle], since)
        folios = Folios(terms, first_month_in_play(terms, since))
        purses = load_purses(terms, self._catalogue, since)
        spans = self._spans_to_rewind(entries, starts, terms, folios)
        # A first use at home releases a prepaid line's held roaming.
        spans |= {line: (starts[self._circles[line]], END_OF_TIME) for line in purses}
        changeable = [pk for pk, sums in folios.by_id.items() if not sums.from_balance]
        self._rewind(rows.fetch(spans, changeable, held=bool(self._again or purses)), entries, folios)
        for listed in entries.values():
            listed.sort(key=itemgetter(0))
        called = {usage.other_party for listed in entries.values() for usage, _line, _stored in listed}
        ranges = {prefix for each in self._catalogue.all_editions() for prefix in each.document.numbering.own_prefixes}
        add_other_parties(self.directory, called, tuple(ranges))
        folios.reserve(self._months(entries), purses)
        rater = Rater(self._catalogue, terms, self.directory, folios.used(), purses)
        rows.insert(row for listed in entries.values() for row in self._changed_rows(listed, rater, folios))
        rows.delete(self._replaced)
        folios.save()
        self._daily.save()
        save_debits(purses)
        recent = self._daily.lines_since(month_of(local_date(timezone.now()) - DAY))
        batches = [recent[at : at + LINES_AN_EVENT] for at in range(0, len(recent), LINES_AN_EVENT)]
        events.emit_many("usage.rated", ({"lines": batch} for batch in batches))

    def _months(self, entries: dict[Circle, list[Entry]]) -> Iterator[tuple[int, date]]:
        """Every line and month that the entries, which are in their order, may touch."""
        for circle, listed in entries.items():
            month, last_day = month_of(date_of_second(listed[0][0].second)), date_of_second(listed[-1][0].second)
            while month <= last_day:
                yield from zip(circle, repeat(month))
                month = next_month(month)

    def _spans_to_rewind(
        self, entries: dict[Circle, list[Entry]], starts: dict[Circle, int], terms: dict[int, LineTerms], folios: Folios
    ) -> dict[int, tuple[int, int]]:
        last_seconds: dict[int, int] = defaultdict(int)
        for sums in folios.by_id.values():
            last_seconds[sums.line] = max(last_seconds[sums.line], sums.last_second)
        spans: dict[int, tuple[int, int]] = {}
        for circle, start in starts.items():
            asked = any(line in self._again for line in circle)
            if lines := [line for line in circle if asked or last_seconds[line] >= start]:
                until = END_OF_TIME
                if not asked and not any(terms[line].options for line in circle):  # only options cross a month's end
                    until = first_second(next_month(date_of_second(max(entry[0].second for entry in entries[circle]))))
                spans |= dict.fromkeys(lines, (start, until))
        return spans

    def _rewind(self, stored: list[Stored], entries: dict[Circle, list[Entry]], folios: Folios) -> None:
        holder_of = load_directory(each.usage.msisdn for each in stored).holder if self._again else None
        for record in stored:
            usage, line = record.usage, record.line
            if record.folio:
                folios.take_out(record.folio, record.charge)
            if record.charge.rule == TWIN:
                self._twin_keys.add((usage.source, usage.record_id))
            else:
                self._daily.add(line, usage, record.charge, -1)
            if holder_of and getattr(holder_of(usage.msisdn, usage.second), "line", None) != line:
                self.strays.append(usage)
                self._replaced.append(record)
            else:
                entries[self._circles[line]].append((usage, line, record))

    def _changed_rows(self, entries: list[Entry], rater: Rater, folios: Folios) -> Iterator[str]:
        rate, count_day, twins, as_row = rater.rate, self._daily.add, self._twin_keys, rows.as_row
        sums, last_plan, head = None, None, ""
        by_plan: dict[int, tuple[Plan, Sums, str]] = {}
        for usage, line, stored in entries:
            if twins and (usage.source, usage.record_id) in twins:
                plan, charge = rater.plan(line, usage.second), Charge(TWIN)
            else:
                plan, charge = rate(line, usage)
                count_day(line, usage, charge)
            if charge.rule.startswith(HELD):
                sums, last_plan, head = None, None, rows.head(line, None, plan.version, plan.tariff)
                self._held += [] if stored else [usage]
            elif plan is not last_plan:
                if id(plan) not in by_plan:
                    sums = folios.of(plan)
                    by_plan[id(plan)] = plan, sums, rows.head(line, sums.id, plan.version, plan.tariff)
                last_plan, sums, head = by_plan[id(plan)]
            if sums:
                sums.add(usage.second, charge)
            if stored:
                charge.draws = list(charge.draws)
                if (charge, line, sums and sums.id, plan.version, plan.tariff) == stored[1:6]:
                    continue
                self._replaced.append(stored)
            yield as_row(head, usage, charge)

    def _orphan_row(self, usage: Usage) -> str:
        charge = held("not-in-service" if usage.msisdn in self.directory.holders else "unknown-line")
        return rows.as_row(rows.head(None, None, None, ""), usage, charge)
