"""Reads what many accounts have to be billed for, in a fixed number of queries."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Sum

from billing.invoicing.composing import OpenOrder, Unbilled
from billing.invoicing.content import Item
from billing.models import BillRun, WithheldFee
from billing.receivables.fee_history import fee_histories, standing_notes
from catalogue.in_force import Catalogue
from core import sql
from core.periods import first_second, local_date, midnight, month_of, next_month
from subscribers.lines.ownership import owned_by
from subscribers.models import Account, Order
from usage.rating.allowances import RatingState
from usage.sums.folios import open_folios

BUYER = ("number", "name", "kind", "address", "tax_id", "vat_number")


def load_unbilled(account_ids: Sequence[int], month: date, catalogue: Catalogue) -> list[Unbilled]:
    """In the order of the accounts' numbers."""
    ids, until = sql.array(account_ids), next_month(month)
    run_months = list(BillRun.objects.filter(month__lt=month).order_by("month").values_list("month", flat=True))
    accounts = {}
    found = Account.objects.filter(pk__in=account_ids).order_by("number").values_list("pk", "fees_changed_from", *BUYER)
    for pk, changed_from, *buyer in found:
        changed = [each for each in run_months if changed_from and each >= month_of(changed_from)]
        accounts[pk] = Unbilled(pk, dict(zip(BUYER, buyer, strict=True)), changed_months=changed)

    earliest = min((each.changed_months[0] for each in accounts.values() if each.changed_months), default=month)
    for account, line, fee_month, gross in sql.fetch(
        """SELECT account_id, line_id, month, sum(gross) FROM billing_billedfee
           WHERE account_id = ANY(%s::bigint[]) AND month BETWEEN %s AND %s GROUP BY 1, 2, 3""",
        [ids, earliest, month],
    ):
        accounts[account].billed_fees[line, fee_month] = gross

    changed_ids = [pk for pk, each in accounts.items() if each.changed_months]
    withheld = WithheldFee.objects.filter(giveaway__account__in=changed_ids)
    for account, line, fee_month, amount in withheld.values_list("giveaway__account", "line", "month").annotate(
        Sum("amount")
    ):
        accounts[account].withheld_fees[line, fee_month] = amount
    credited = standing_notes().filter(account__in=changed_ids).values_list("account", flat=True)
    for account, history in fee_histories(set(credited)).items():
        accounts[account].fee_history = history
    for account, folio in open_folios(account_ids, month):
        accounts[account].folios.append(folio)
    orders = Order.objects.filter(
        account__in=account_ids, billed_month=None, from_balance=False, at__lt=midnight(until)
    )
    for order in orders.order_by("at", "order_id"):
        day = local_date(order.at)
        item = Item("order", order.product, order.gross, month_of(day), order.name, order.section, start_date=day)
        item.order_id = order.order_id
        accounts[order.account_id].orders.append(OpenOrder(order.pk, order.line_id, item))

    owned = owned_by(account_ids)
    for unbilled in accounts.values():  # a transfer that was back-dated can leave these with a former owner
        owned.update((unbilled.account, each.line) for each in unbilled.orders)
        owned.update((unbilled.account, each.line) for each in unbilled.folios)
        owned.update((unbilled.account, line) for line, _month in unbilled.billed_fees)
    rating = RatingState({line for _account, line in owned}, first_second(month), catalogue)
    for account, line in owned:
        accounts[account].lines.append(terms := rating.terms[line])
        if terms.account_on(month) == account:
            accounts[account].allowances[line] = rating.in_month(line, month)
    return list(accounts.values())
