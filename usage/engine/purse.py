"""The money of a line that pays from a balance, in micros with VAT."""

from dataclasses import dataclass, field
from typing import NamedTuple

from core.periods import FOREVER
from usage.engine.values import Usage


@dataclass(slots=True)
class Grant:
    """Bonus money."""

    until: int
    start: int
    id: int
    left: int


class Debit(NamedTuple):
    usage: Usage
    amount: int
    # Empty: from the main balance.
    grant: int | None


@dataclass(slots=True)
class Purse:
    # The sum of all entries, and those among them that are dated after the earliest record in hand.
    main: int = 0
    later_entries: list[tuple[int, int]] = field(default_factory=list)
    # The one that expires first, first.
    grants: list[Grant] = field(default_factory=list)
    first_at_home: int = FOREVER
    debits: list[Debit] = field(default_factory=list)

    def main_at(self, second: int) -> int:
        return self.main - sum(amount for at, amount in self.later_entries if at > second)

    def pay(self, usage: Usage, amount: int, at_home: bool) -> None:
        """Bonus money serves at home only. The main balance takes the rest, and may be overdrawn: the use is past."""
        for grant in self.grants if at_home else ():
            if grant.start <= usage.second < grant.until and (part := min(grant.left, amount)) > 0:
                grant.left -= part
                amount -= part
                self.debits.append(Debit(usage, part, grant.id))
        if amount:
            self.main -= amount
            self.debits.append(Debit(usage, amount, None))
