"""Where lines were, and what they used there, from per-day totals alone."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta

from catalogue.schema.wb6 import FairUse
from core import sql

REGION, HOME, SILENT = "r", "h", "-"
WB6_DAY = "region_records > 0 AND home_records + abroad_records = 0"
UNITS = {"voice": "seconds", "sms": "messages", "data": "bytes"}


@dataclass
class Evidence:
    first_day: str
    # A letter for each day of the window.
    calendar: str
    # By service: [in the region, everywhere else].
    shares: dict[str, list[int]]
    presence_days: int
    dormant_days: int
    # For several SIMs in turn: each one's number, and its first and last day in the region.
    sims: list[list[str]] = field(default_factory=list)

    @property
    def region_days(self) -> int:
        return self.calendar.count(REGION)

    @property
    def home_days(self) -> int:
        return self.calendar.count(HOME)

    @property
    def silent_days(self) -> int:
        return self.calendar.count(SILENT)

    @property
    def is_dormant(self) -> bool:
        return self.silent_days >= self.dormant_days and self.region_days > self.home_days

    def prevails(self, service: str) -> bool:
        in_region, elsewhere = self.shares[service]
        return self.region_days >= self.presence_days and in_region > elsewhere


@dataclass(frozen=True)
class Visit:
    """A line's WB6 days in the window."""

    days: int
    first_day: date
    last_day: date


def window_start(day: date, terms: FairUse) -> date:
    return day - timedelta(days=terms.window_days)


def visits(start: date, until: date) -> dict[int, Visit]:
    """By line, for those with a WB6 day. The one pass over all lines."""
    statement = f"""SELECT line_id, count(*), min(day), max(day) FROM usage_dailytotal
                    WHERE {WB6_DAY} AND day >= %s AND day < %s GROUP BY 1"""
    return {line: Visit(*rest) for line, *rest in sql.fetch(statement, [start, until])}


def mostly_silent(lines: Iterable[int], day: date, terms: FairUse) -> list[int]:
    """It stops counting a line's days as soon as there are too many."""
    most = terms.window_days - terms.dormant_days
    found = sql.fetch(
        """SELECT line FROM unnest(%s::bigint[]) line WHERE NOT EXISTS (
               SELECT FROM usage_dailytotal WHERE line_id = line AND day >= %s AND day < %s
                   AND home_records + region_records + abroad_records > 0 OFFSET %s
           )""",
        [sql.array(lines), window_start(day, terms), day, max(most, 0)],
    )
    return [line for (line,) in found]


def gather_evidence(lines: Iterable[int], day: date, terms: FairUse) -> dict[int, Evidence]:
    start = window_start(day, terms)
    sums = ", ".join(f"sum({side}_{unit})::bigint" for unit in UNITS.values() for side in ("region", "other"))
    found = sql.fetch(
        f"""SELECT line, totals.* FROM unnest(%(lines)s::bigint[]) line, LATERAL (
                SELECT array_agg(day - %(start)s) FILTER (WHERE {WB6_DAY}),
                    array_agg(day - %(start)s) FILTER (WHERE home_records + abroad_records > 0), {sums}
                FROM usage_dailytotal WHERE line_id = line AND day >= %(start)s AND day < %(day)s
            ) totals""",
        {"lines": sql.array(lines), "start": start, "day": day},
    )
    evidence = {}
    for line, region_days, home_days, *amounts in found:
        calendar = [SILENT] * terms.window_days
        for letter, days in ((REGION, region_days), (HOME, home_days)):
            for offset in days or ():
                calendar[offset] = letter
        shares = {service: [amounts[2 * at] or 0, amounts[2 * at + 1] or 0] for at, service in enumerate(UNITS)}
        evidence[line] = Evidence(start.isoformat(), "".join(calendar), shares, terms.presence_days, terms.dormant_days)
    return evidence


def in_turn(by_line: dict[int, Visit]) -> list[int]:
    """The most lines that were in the region one after another."""
    chosen: list[int] = []
    for line, visit in sorted(by_line.items(), key=lambda each: each[1].last_day):
        if not chosen or visit.first_day > by_line[chosen[-1]].last_day:
            chosen.append(line)
    return chosen
