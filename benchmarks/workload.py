"""The usage that the benchmarks share: a month in time order, 35 % calls, 15 % SMS, 50 % data, 5 % abroad."""

import random
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path

MONTH = "2025-09"
START, DAYS = datetime.fromisoformat(f"{MONTH}-01"), 30
OTHER_PARTIES = 100_000
TARIFFS = ("pricaj-s", "pricaj-m", "pricaj-l", "pricaj-xl", "surfaj-s", "surfaj-m")
HEADER = "record_id,msisdn,started_at,service,direction,other_party,quantity,visited\n"


def number(line: int) -> str:
    return f"38764{4_000_000 + line}"


def write_lines(
    path: Path, lines: int, *, tariff: str = "", price_list: str = "", one_account: bool = False, first: int = 0
) -> Path:
    with path.open("w") as file:
        file.write("msisdn,account,name,tariff,contract,start_date,price_list\n")
        for line in range(first, first + lines):
            account, code = 0 if one_account else line, tariff or TARIFFS[line % len(TARIFFS)]
            file.write(f"{number(line)},A{account:07},Example {account},{code},open,2025-01-01,{price_list}\n")
    return path


def write_usage(path: Path, records: int, lines: int, *, first: int = 0, month: date | None = None) -> Path:
    """Another `month` than the usual one has its records on the 2nd to the 27th, which it has at any offset."""
    other = (datetime.combine(month.replace(day=2), time()), 26 * 86_400, f"m{month:%y%m}-") if month else ()
    with path.open("w") as file:
        file.write(HEADER)
        file.writelines(row for _day, row in _rows(records, lines, *other, first=first))
    return path


def write_daily_usage(folder: Path, records: int, lines: int) -> list[Path]:
    days = [[HEADER] for _day in range(DAYS)]
    for day, row in _rows(records, lines):
        days[day].append(row)
    paths = [folder / f"day-{day + 1:02}.csv" for day in range(DAYS)]
    for path, rows in zip(paths, days, strict=True):
        path.write_text("".join(rows))
    return paths


def write_quarter_hours(folder: Path, start: datetime, files: int, records: int, lines: int) -> tuple[Path, Path]:
    """One file with all the records, and a folder with a file of `records` for each quarter of an hour."""
    (parts := folder / "parts").mkdir(parents=True)
    found = _rows(files * records, lines, start, files * 900, f"d{start:%y%m%d}-")
    rows = [row for _day, row in found]
    for part in range(files):
        (parts / f"{part:03}.csv").write_text(HEADER + "".join(rows[part * records : (part + 1) * records]))
    (whole := folder / "whole.csv").write_text(HEADER + "".join(rows))
    return whole, parts


def _rows(
    records: int, lines: int, start: datetime = START, seconds: int = DAYS * 86_400, prefix: str = "r", first: int = 0
) -> Iterator[tuple[int, str]]:
    chance = random.Random(1 if start == START else prefix)
    prefixes = ["38761", "38762", "38763", "38765", "38733", "387644"] * 8 + ["38164", "4915123"]
    parties = [f"{chance.choice(prefixes)}{chance.randrange(10**6):06}" for _party in range(OTHER_PARTIES)]
    for index in range(records):
        at = start + timedelta(seconds=index * seconds // records)
        kind = chance.random()
        visited = chance.choice(("RS", "ME", "HR", "DE", "AT")) if chance.random() < 0.05 else ""
        if kind < 0.35:
            event = (
                f"voice,{'out' if kind < 0.25 else 'in'},{chance.choice(parties)},{int(chance.expovariate(1 / 150))}"
            )
        elif kind < 0.5:
            event = f"sms,out,{chance.choice(parties)},1"
        else:
            event = f"data,out,,{int(chance.expovariate(1 / 80e6))}"
        yield at.day - 1, f"{prefix}{index:09},{number(first + chance.randrange(lines))},{at}+02:00,{event},{visited}\n"
