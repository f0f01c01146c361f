"""The roaming surcharge, within the regulated cap."""

from usage.engine.rates import Surcharge
from usage.engine.values import CAPPED, Charge, half_up


def add_surcharge(charge: Charge, surcharge: Surcharge | None, quantity: int, paid: int, price: int, per: int) -> None:
    """On `quantity`, of which up to `paid` also bore `price`. The cap trims the surcharge, never the price."""
    if surcharge is None or quantity <= 0:
        return
    paid = min(paid, quantity)
    on_covered = on_paid = surcharge.rate
    if surcharge.cap is not None:
        on_covered, on_paid = min(surcharge.rate, surcharge.cap), max(min(surcharge.rate, surcharge.cap - price), 0)
    exact = (quantity - paid) * on_covered + paid * on_paid
    charge.surcharge, charge.surcharged = half_up(exact, per), quantity
    charge.net += charge.surcharge
    charge.marks += surcharge.mark + (CAPPED if exact < quantity * surcharge.rate else "")
