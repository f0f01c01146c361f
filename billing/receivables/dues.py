"""The rule for giving money back. Pure: every route to a refund asks it, so no two can return the same money."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from core.money import ZERO

# Feninga with VAT for fees, and net micros for records.
Amount = TypeVar("Amount", int, Decimal)
# A line and a month.
FeeKey = tuple[int, date]


def owed_back(billed: Amount, given_back: Amount, price: Amount, forgone: Amount) -> Amount:
    """What the customer gets for one charge: billed, less given back, less due. Negative: too little was billed.

    What is due is its `price` today, less what people have decided to forgo of it, and never less than nothing.
    """
    return billed - given_back - max(price - forgone, price - price)


class RecordCharge(NamedTuple):
    """One record's price, or its surcharge."""

    billed: int
    # What has gone back because the price fell, and by someone's decision.
    repriced: int
    forgone: int
    price: int


def share_out(charges: Sequence[RecordCharge]) -> list[int]:
    """What goes back of each. Usage that was billed too low is not collected, but is set against what was too high."""
    owed = [owed_back(each.billed, each.repriced + each.forgone, each.price, each.forgone) for each in charges]
    left, shares = max(sum(owed), 0), []
    for amount in owed:
        shares.append(share := min(max(amount, 0), left))
        left -= share
    return shares


@dataclass(slots=True)
class FeeHistory:
    """What has become of one account's fees. Invoices are named by their months."""

    # What credit notes gave of each fee.
    forgone: dict[FeeKey, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    # What is left to give back of each fee, by the invoice that billed it, and of each invoice as a whole.
    fee_left: dict[FeeKey, dict[date, Decimal]] = field(default_factory=lambda: defaultdict(dict))
    invoice_left: dict[date, Decimal] = field(default_factory=lambda: defaultdict(Decimal))

    def add_billed(self, rows: Iterable[tuple[FeeKey, date, Decimal]]) -> None:
        """In the order of the invoices. A difference in the customer's favour came out of what earlier ones billed."""
        for key, invoice, gross in rows:
            by_invoice = self.fee_left[key]
            if gross >= 0:
                by_invoice[invoice] = by_invoice.get(invoice, ZERO) + gross
                continue
            self.invoice_left[invoice] -= gross  # it lowered that invoice's total, but none of its own charges
            self._take(key, -gross)

    def add_credited(self, key: FeeKey, invoice: date, gross: Decimal) -> None:
        self.forgone[key] += gross
        self.fee_left[key][invoice] = self.fee_left[key].get(invoice, ZERO) - gross

    def about(self, keys: Iterable[FeeKey]) -> "FeeHistory":
        """A copy that knows those fees alone."""
        copy = FeeHistory(invoice_left=defaultdict(Decimal, self.invoice_left))
        for key in keys:
            copy.forgone[key], copy.fee_left[key] = self.forgone.get(key, ZERO), dict(self.fee_left.get(key, ()))
        return copy

    def difference(self, key: FeeKey, billed: Decimal, price: Decimal) -> Decimal:
        """What the next invoice takes for a fee whose price has changed. What it gives back counts as given."""
        owed = owed_back(billed, self.forgone[key], price, self.forgone[key])
        if owed <= 0:
            return -owed
        # A credit for no charge in particular may have had the money already.
        given = min(owed, sum((max(self.invoice_left[invoice], ZERO) for invoice in self.fee_left[key]), ZERO))
        self._take(key, given)
        return -given

    def _take(self, key: FeeKey, amount: Decimal) -> None:
        by_invoice = self.fee_left[key]
        for invoice in sorted(by_invoice, reverse=True):
            part = min(amount, max(by_invoice[invoice], ZERO))
            by_invoice[invoice] -= part
            self.invoice_left[invoice] -= part
            amount -= part
