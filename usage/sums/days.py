"""Where lines were and what they used, from per-day totals alone. A span of days ends before `until`."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from core import sql
from core.periods import local_date

WB6_DAY = "region_records > 0 AND home_records + abroad_records = 0"
USED_DAY = "home_records + region_records + abroad_records > attach_records"
UNITS = {"voice": "seconds", "sms": "messages", "data": "bytes"}


class Whereabouts(NamedTuple):
    """Days are counted from the start of the span."""

    region_days: list[int]
    home_days: list[int]
    # By service: [in the region, everywhere else].
    shares: dict[str, list[int]]
    # Those with more than an attach.
    used_days: list[int]


class MonthSpend(NamedTuple):
    """Net micros."""

    line: int
    month: date
    net: int
    roaming_data_last_day: int
    roaming_data: int


def wb6_days(start: date, until: date) -> list[tuple[int, int, date, date]]:
    """For each line that has any: how many, the first and the last. The one pass over all lines, by DAY_OF_ALL."""
    statement = f"""SELECT line_id, count(*), min(day), max(day) FROM usage_dailytotal
                    WHERE {WB6_DAY} AND day + 0 >= %s AND day + 0 < %s GROUP BY 1"""
    return sql.fetch(statement, [start, until])


def used_on_at_most(days: int, lines: Iterable[int], start: date, until: date) -> list[int]:
    """It stops counting a line's days as soon as there are too many."""
    found = sql.fetch(
        f"""SELECT line FROM unnest(%s::bigint[]) line WHERE NOT EXISTS (
               SELECT FROM usage_dailytotal WHERE line_id = line AND day >= %s AND day < %s
                   AND {USED_DAY} OFFSET %s
           )""",
        [sql.array(lines), start, until, days],
    )
    return [line for (line,) in found]


def whereabouts(lines: Iterable[int], start: date, until: date) -> dict[int, Whereabouts]:
    shares = ", ".join(f"ARRAY[sum(region_{unit}), sum(other_{unit})]::bigint[]" for unit in UNITS.values())
    found = sql.fetch(
        f"""SELECT line, totals.* FROM unnest(%(lines)s::bigint[]) line, LATERAL (
                SELECT array_agg(day - %(start)s) FILTER (WHERE {WB6_DAY}),
                    array_agg(day - %(start)s) FILTER (WHERE home_records + abroad_records > 0),
                    array_agg(day - %(start)s) FILTER (WHERE {USED_DAY}), {shares}
                FROM usage_dailytotal WHERE line_id = line AND day >= %(start)s AND day < %(until)s
            ) totals""",
        {"lines": sql.array(lines), "start": start, "until": until},
    )
    return {
        line: Whereabouts(
            region_days or [],
            home_days or [],
            {service: [amount or 0 for amount in pair] for service, pair in zip(UNITS, pairs, strict=True)},
            used_days or [],
        )
        for line, region_days, home_days, used_days, *pairs in found
    }


def spend_by_month(lines: Iterable[int], since: date, last_day: date) -> list[MonthSpend]:
    found = sql.fetch(
        """SELECT line_id, date_trunc('month', day)::date, sum(net)::bigint,
               coalesce(sum(roaming_data_net) FILTER (WHERE day = %(day)s), 0)::bigint, sum(roaming_data_net)::bigint
           FROM usage_dailytotal
           WHERE line_id = ANY(%(lines)s::bigint[]) AND day BETWEEN %(since)s AND %(day)s AND net <> 0
           GROUP BY 1, 2""",
        {"lines": sql.array(lines), "since": since, "day": last_day},
    )
    return list(map(MonthSpend._make, found))


def arrivals_in_region(lines: Iterable[int], since: datetime, now: datetime) -> list[tuple[int, datetime, str]]:
    """Each line's latest record there whose predecessor was elsewhere: its start, and the visited network."""
    return sql.fetch(
        """SELECT there.line_id, arrival.* FROM (
               SELECT DISTINCT line_id FROM usage_dailytotal
               WHERE line_id = ANY(%(lines)s::bigint[]) AND day >= %(day)s AND region_records > 0
           ) there, LATERAL (
               SELECT started_at, visited FROM usage_record r
               WHERE line_id = there.line_id AND started_at BETWEEN %(since)s AND %(now)s AND place = 'region'
                   AND 'region' IS DISTINCT FROM (
                       SELECT place FROM usage_record earlier
                       WHERE earlier.line_id = r.line_id AND earlier.started_at < r.started_at
                       ORDER BY started_at DESC LIMIT 1
                   )
               ORDER BY started_at DESC LIMIT 1
           ) arrival ORDER BY 1""",
        {"lines": sql.array(lines), "day": local_date(since), "since": since, "now": now},
    )
