"""The folios of the lines in hand, as plain sums that records are added to and taken from."""

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from operator import attrgetter, itemgetter

from orjson import dumps, loads

from core import sql
from usage.engine.plans import Plan
from usage.engine.values import Charge

_FIXED = ("line", "month", "from_balance", "history")
_CHANGING = "id, account_id, last_second, net, used, totals"
_CHANGING_ARRAYS = ", ".join(["%s::bigint[]"] * 4 + ["string_to_array(%s, '|')"] * 2)
_net = itemgetter(2)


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
    history: bool = False

    def add(self, second: int, charge: Charge, sign: int = 1) -> None:
        if (total := self.totals.get(group := _group(charge.rule))) is None:
            total = self.totals[group] = [0, 0, 0, 0]
        total[0] += sign
        total[1] += sign * charge.billed
        if charge.net:
            total[2] += sign * charge.net
            total[3] += sign * charge.surcharge
        for key, amount in charge.draws:
            self.used[key] = self.used.get(key, 0) + sign * amount
        if second > self.last_second:
            self.last_second = second
        if sign < 0:
            self._drop_empty()

    def _drop_empty(self) -> None:
        self.totals = {group: total for group, total in self.totals.items() if total[0]}
        self.used = {key: amount for key, amount in self.used.items() if amount}


class Folios:
    """`since` must reach back to the start of every allowance that the records in hand can draw on."""

    def __init__(self, lines: Iterable[int], since: date) -> None:
        self.open: dict[tuple[int, date, bool, bool], Sums] = {}
        self.by_id: dict[int, Sums] = {}
        self._changed: dict[int, Sums] = {}
        self._billed_use: Counter[str] = Counter()
        self._spare_ids: list[int] = []
        found = sql.fetch(
            """SELECT id, line_id, account_id, month, from_balance, last_second, used, totals, history, billed_month
               FROM usage_folio WHERE line_id = ANY(%s::bigint[]) AND month >= %s""",
            [sql.array(lines), since],
        )
        for pk, line, account, month, from_balance, last_second, used, totals, history, billed_month in found:
            if billed_month:
                self._billed_use.update(loads(used))
            else:
                sums = Sums(pk, line, account, month, from_balance, last_second, loads(used), loads(totals), history)
                self.open[line, month, from_balance, history] = self.by_id[pk] = sums

    def used(self) -> dict[str, int]:
        used = dict(self._billed_use)
        for sums in self.open.values():
            for key, amount in sums.used.items():
                used[key] = used.get(key, 0) + amount
        return used

    def reserve(
        self, months: Iterable[tuple[int, date]], with_balance: Container[int], with_history: Container[int] = ()
    ) -> None:
        """Take ids for the folios that these lines' months may need: no query can run while records are being sent."""
        needed = sum(
            (line in with_balance or (line, month, False, False) not in self.open) + (line in with_history)
            for line, month in months
        )
        statement = "SELECT nextval(pg_get_serial_sequence('usage_folio', 'id')) FROM generate_series(1, %s)"
        self._spare_ids = [pk for (pk,) in reversed(sql.fetch(statement, [needed]))] if needed else []

    def of(self, plan: Plan) -> Sums:
        key = (plan.line.id, plan.month, plan.payment != "postpaid" and not plan.history, plan.history)
        if (sums := self.open.get(key)) is None:
            sums = self.open[key] = Sums(self._spare_ids.pop(), key[0], plan.account, key[1], key[2], history=key[3])
        sums.account = plan.account
        self._changed[sums.id] = sums
        return sums

    def take_out(self, folio: int, charge: Charge) -> None:
        sums = self._changed[folio] = self.by_id[folio]
        sums.add(0, charge, -1)

    def save(self) -> None:
        kept = [sums for sums in self._changed.values() if sums.totals]
        if emptied := [pk for pk, sums in self._changed.items() if not sums.totals]:
            sql.execute("DELETE FROM usage_folio WHERE id = ANY(%s::bigint[])", [sql.array(emptied)])
        if new := [sums for sums in kept if sums.id not in self.by_id]:
            sql.execute(
                f"""INSERT INTO usage_folio (line_id, month, from_balance, history, {_CHANGING})
                    SELECT * FROM unnest(%s::bigint[], %s::date[], %s::boolean[], %s::boolean[], {_CHANGING_ARRAYS})""",
                [*(sql.array(map(attrgetter(name), new)) for name in _FIXED), *_arrays(new)],
            )
        if stored := [sums for sums in kept if sums.id in self.by_id]:
            sql.execute(
                f"""UPDATE usage_folio SET (account_id, last_second, net, used, totals)
                        = (new.account_id, new.last_second, new.net, new.used, new.totals)
                    FROM unnest({_CHANGING_ARRAYS}) AS new ({_CHANGING}) WHERE usage_folio.id = new.id""",
                _arrays(stored),
            )


def _arrays(folios: list[Sums]) -> list[str]:
    """For _CHANGING_ARRAYS."""
    return [
        sql.array([sums.id for sums in folios]),
        sql.array([sums.account for sums in folios]),
        sql.array([sums.last_second for sums in folios]),
        sql.array([sum(map(_net, sums.totals.values())) for sums in folios]),
        "|".join([dumps(sums.used).decode() for sums in folios]),
        "|".join([dumps(sums.totals).decode() for sums in folios]),
    ]
