from subscribers.models.accounts import Account
from subscribers.models.lines import (
    Contract,
    FacilitySetting,
    FavouriteNumber,
    Line,
    NumberAssignment,
    Ownership,
    PoolShare,
    PortedOutNumber,
    SimCard,
    Suspension,
    TariffChoice,
)
from subscribers.models.orders import BalanceEntry, Order, Reservation
from subscribers.models.outbox import Message, NoticeWording, OptOut

__all__ = [
    "Account",
    "BalanceEntry",
    "Contract",
    "FacilitySetting",
    "FavouriteNumber",
    "Line",
    "Message",
    "NoticeWording",
    "NumberAssignment",
    "OptOut",
    "Order",
    "Ownership",
    "PoolShare",
    "PortedOutNumber",
    "Reservation",
    "SimCard",
    "Suspension",
    "TariffChoice",
]
