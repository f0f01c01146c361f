"""Finding a line by its number, and a product in the price list that holds for it."""

from datetime import date, datetime
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from core import display, sql
from core.errors import Refused
from core.periods import local_date
from subscribers.contracts.terms import OPEN_CONTRACT
from subscribers.models import Line

if TYPE_CHECKING:
    from catalogue.schema import PriceListDocument
    from catalogue.schema.products import ContractKind, Tariff

_WITH_NUMBER = """
    WHERE id = (
        SELECT line_id FROM subscribers_numberassignment WHERE msisdn = %(msisdn)s
        ORDER BY CASE WHEN coalesce(until_at > %(at)s, true) OR start_at > %(at)s THEN start_at END, start_at DESC
        LIMIT 1
    )"""


def find_line(msisdn: str, at: datetime) -> Line:
    """The line that has the number at that instant; else the one that gets it next; else the one that had it last."""
    for line in sql.fetch_rows(Line, _WITH_NUMBER, {"msisdn": msisdn, "at": at}):
        return line
    raise Refused("unknown-line", _("No line has the number %(msisdn)s.") % {"msisdn": msisdn}, "msisdn")


def require_in_service(line: Line, when: datetime | date) -> None:
    day = local_date(when) if isinstance(when, datetime) else when
    if not line.in_service(day):
        message = _("On %(day)s the line %(msisdn)s is not in service.")
        raise Refused("not-in-service", message % {"msisdn": line, "day": display.day(day)}, "msisdn")


def require_no_end(line: Line, field: str = "") -> None:
    if line.until_date is not None:
        message = _("The line's last day of service is %(day)s: cancel its end first.")
        raise Refused("already-ended", message % {"day": display.day(line.last_date)}, field)


def find_tariff(document: "PriceListDocument", code: str, *, for_sale: bool = False, field: str = "tariff") -> "Tariff":
    names = {"code": code, "price_list": document.name}
    if (tariff := document.tariff(code)) is None:
        raise Refused("unknown-tariff", _("The price list %(price_list)s has no tariff “%(code)s”.") % names, field)
    if for_sale and not tariff.on_sale:
        raise Refused("not-on-sale", _("“%(code)s” is no longer on sale.") % names, field)
    return tariff


def find_contract(document: "PriceListDocument", tariff: "Tariff", code: str) -> "ContractKind":
    offered = [OPEN_CONTRACT, *(each for each in tariff.offers if each != OPEN_CONTRACT)]
    if code in offered and (contract := document.contract(code)):
        return contract
    message = _("The tariff %(tariff)s has no contract “%(code)s”; it has: %(offered)s.")
    names = {"tariff": tariff.name, "code": code, "offered": ", ".join(offered)}
    raise Refused("unknown-contract", message % names, "contract")


def tariffs_on_sale(document: "PriceListDocument") -> list["Tariff"]:
    """For a choice. A code that stands for another tariff with a contract is accepted, but not offered."""
    return [each for each in document.tariffs if each.on_sale and not document.term_tariff(each.code)]
