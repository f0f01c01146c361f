"""An invoice's items and allowances in words, for its PDF, its page and the API alike."""

from collections import defaultdict
from datetime import date

from django.utils.formats import get_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, ngettext

from billing.invoicing.content import Item, Statement
from billing.invoicing.fee_items import extra_kind
from core import display
from core.periods import DAY, next_month
from subscribers.models import Order
from subscribers.recurring.fees import ADD_ON, DISCOUNT
from usage.explaining.item_groups import Group
from usage.explaining.wording import POOL_NAMES

HEADINGS = {
    "fee": gettext_noop("Monthly fees"),
    "order": gettext_noop("Options and one-off fees"),
    "home": gettext_noop("Calls, SMS and data in BiH"),
    "abroad": gettext_noop("Roaming"),
}


def title(item: Item) -> str:
    if extra_kind(item) == ADD_ON:
        return _("Monthly add-on, %(name)s") % {"name": item.name}
    if extra_kind(item) == DISCOUNT:
        return _("Discount, %(name)s") % {"name": item.name} if item.name else _("Discount on the monthly fee")
    if item.kind == "fee":
        return _("Monthly fee, %(tariff)s") % {"tariff": item.name}
    if item.kind == "fee-difference":
        return _("Difference in the monthly fee, %(tariff)s") % {"tariff": item.name}
    if item.kind == "order":
        return item.name or str(dict(Order.Kind.choices).get(item.code, item.code)).capitalize()
    group = str(Group(item.code).label)
    return (
        group
        if item.kind == "usage"
        else _("Roaming surcharge: %(group)s")
        % {"group": group if group[:2].isupper() else group[0].lower() + group[1:]}
    )


def detail(item: Item, month: date) -> str:
    is_percentage = extra_kind(item) == DISCOUNT
    parts = [item.contract.replace(".", get_format("DECIMAL_SEPARATOR")) if is_percentage else item.contract]
    if item.kind == "fee" and item.start_date and item.last_date:
        if (item.start_date, item.last_date) != (item.month, next_month(item.month) - DAY):
            parts.append(f"{display.day(item.start_date)} – {display.day(item.last_date)}")
            monthly = _("%(fee)s a month") % {"fee": display.money(item.monthly or 0)}
            parts += [] if item.suspended else [monthly]
        parts += [_("suspended, no fee")] if item.suspended else []
    elif item.kind == "order":
        parts.append(display.day(item.start_date))
    elif item.month != month:
        parts.append(_("for %(month)s") % {"month": display.month(item.month)})
    if item.kind == "usage" and Group(item.code).service == "voice":
        parts.append(ngettext("%(count)s call", "%(count)s calls", item.records) % {"count": item.records})
    parts += [f"§{item.section}"] if item.section else []
    parts += [_("example price")] if item.example else []
    return " · ".join(filter(None, parts))


def quantity(item: Item) -> str:
    return display.quantity(item.quantity, Group(item.code).service) if item.kind == "usage" else ""


def allowance_label(pool: str, product: str, tariff: str) -> str:
    """The tariff's own go without its name."""
    return str(POOL_NAMES[pool]) + ("" if product == tariff else f" ({product})")


def summary(statement: Statement) -> list[tuple[str, list[Item]]]:
    """The items under the few headings that tell where the money went."""

    def heading(item: Item) -> str:
        if item.kind == "usage":
            return "abroad" if item.code.startswith(("region-", "roaming-")) else "home"
        return {"fee-difference": "fee", "surcharge": "abroad"}.get(item.kind, item.kind)

    found = defaultdict(list)
    for part in statement.lines:
        for item in part.items:
            found[heading(item)].append(item)
    return [(_(name), found[code]) for code, name in HEADINGS.items() if code in found]
