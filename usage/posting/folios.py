"""The folios of the lines in hand, as plain sums that records are added to and taken from."""

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cache

import orjson

from core import sql
from usage.engine.plans import Plan
from usage.engine.values import Charge


@cache
def _group(rule: str) -> str:
    return rule.partition(":")[0]


@dataclass(slots=True)
class Sums:
    id: int
    line: int
    account: int
    month: date
    from_balance: bool
    last_second: int = 0
    used: dict[str, int] = field(default_factory=dict)
    totals: dict[str, list[int]] = field(default_factory=dict)

    def add(self, second: int, charge: Charge, sign: int = 1) -> None:
        if (total := self.totals.get(group := _group(charge.rule))) is None:
            total = self.totals[group] = [0, 0, 0, 0]
        total[0] += sign
        total[1] += sign * charge.billed
        if charge.net:
            total[2] += sign * charge.net
            total[3] += sign * charge.surcharge
        used = self.used
        for key, amount in charge.draws:
            used[key] = used.get(key, 0) + sign * amount
        if second > self.last_second:
            self.last_second = second


class Folios:
    """`since` must reach back to the start of every allowance that the records in hand can draw on."""

    def __init__(self, lines: Iterable[int], since: date) -> None:
        self.open: dict[tuple[int, date, bool], Sums] = {}
        self.by_id: dict[int, Sums] = {}
        self._changed: dict[int, Sums] = {}
        self._billed_use: Counter[str] = Counter()
        self._spare_ids: list[int] = []
        found = sql.fetch(
            """SELECT id, line_id, account_id, month, from_balance, last_second, used::text, totals::text, billed_month
               FROM usage_folio WHERE line_id = ANY(%s::bigint[]) AND month >= %s""",
            [sql.array(lines), since],
        )
        for pk, line, account, month, from_balance, last_second, used, totals, billed_month in found:
            if billed_month:
                self._billed_use.update(orjson.loads(used))
            else:
                sums = Sums(pk, line, account, month, from_balance, last_second, *map(orjson.loads, (used, totals)))
                self.open[line, month, from_balance] = self.by_id[pk] = sums

    def used(self) -> dict[str, int]:
        used = dict(self._billed_use)
        for sums in self.open.values():
            for key, amount in sums.used.items():
                used[key] = used.get(key, 0) + amount
        return used

    def reserve(self, months: Iterable[tuple[int, date]], with_balance: Container[int]) -> None:
        """Take ids for the folios that these lines' months may need: no query can run while records are being sent."""
        needed = sum(line in with_balance or (line, month, False) not in self.open for line, month in months)
        statement = "SELECT nextval(pg_get_serial_sequence('usage_folio', 'id')) FROM generate_series(1, %s)"
        self._spare_ids = [pk for (pk,) in reversed(sql.fetch(statement, [needed]))] if needed else []

    def of(self, plan: Plan) -> Sums:
        key = (plan.line.id, plan.month, plan.payment != "postpaid")
        if (sums := self.open.get(key)) is None:
            sums = self.open[key] = Sums(self._spare_ids.pop(), key[0], plan.account, key[1], key[2])
        sums.account = plan.account
        self._changed[sums.id] = sums
        return sums

    def take_out(self, folio: int, charge: Charge) -> None:
        sums = self._changed[folio] = self.by_id[folio]
        sums.add(0, charge, -1)

    def save(self) -> None:
        kept, emptied = [], []
        for sums in self._changed.values():
            if totals := {group: total for group, total in sums.totals.items() if total[0]}:
                used = {key: amount for key, amount in sums.used.items() if amount}
                net = sum(total[2] for total in totals.values())
                head = (sums.id, sums.line, sums.account, sums.month, sums.from_balance, sums.last_second)
                kept.append((*head, net, orjson.dumps(used).decode(), orjson.dumps(totals).decode()))
            else:
                emptied.append(sums.id)
        if emptied:
            sql.execute("DELETE FROM usage_folio WHERE id = ANY(%s::bigint[])", [sql.array(emptied)])
        if kept:
            *plain, used_texts, total_texts = zip(*kept, strict=True)
            sql.execute(
                """INSERT INTO usage_folio
                       (id, line_id, account_id, month, from_balance, last_second, net, used, totals)
                   SELECT * FROM unnest(
                       %s::bigint[], %s::bigint[], %s::bigint[], %s::date[], %s::boolean[], %s::bigint[], %s::bigint[],
                       string_to_array(%s, '|')::jsonb[], string_to_array(%s, '|')::jsonb[]
                   )
                   ON CONFLICT (id) DO UPDATE SET account_id = excluded.account_id, last_second = excluded.last_second,
                       net = excluded.net, used = excluded.used, totals = excluded.totals""",
                [*map(sql.array, plain), "|".join(used_texts), "|".join(total_texts)],
            )
