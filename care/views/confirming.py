"""The price before confirming: the operation is run for real, looked at, and rolled back."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.core import signing
from django.db import transaction
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.invoicing import fee_returns
from billing.models import Giveaway
from catalogue.in_force import Catalogue
from core import display, sql
from core.models import Confirmation
from core.money import ZERO
from core.periods import local_date, month_of, next_month
from core.staff import FormPage, Table
from subscribers.contracts.loading import load_terms
from subscribers.contracts.proration import monthly_fee
from subscribers.models import Line, Order


@dataclass
class Price:
    charges: list[tuple[str, Decimal]]
    fees: list[tuple[str, Decimal]]
    remark: str
    warnings: Sequence[str] = ()

    def tables(self) -> list[Table]:
        now = [[name, display.money(gross)] for name, gross in self.charges]
        total = [_("Total with VAT"), display.money(sum((gross for _name, gross in self.charges), ZERO))]
        fees = Table(
            "lr", [_("Monthly fee with VAT"), ""], [[month, display.money(gross)] for month, gross in self.fees]
        )
        return [Table("lr", [_("One-off charges"), ""], now, total, _("There is no one-off charge.")), fees]


class ConfirmedPage(FormPage):
    template_name = "care/confirm.html"
    success_message: StrOrPromise = _("Done.")

    def operate(self, form: Any, token: str) -> tuple[Line, str | None]:
        """Call the operation. Returns the line, and perhaps a sentence about what was done."""
        raise NotImplementedError

    def needs_confirming(self) -> bool:
        return True

    def warnings(self, form: Any) -> list[str]:
        """What the agent should know before confirming. The operation has run."""
        return []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        token = self.request.POST.get("token") or str(uuid.uuid4())
        return super().get_context_data(token=token, needs_confirming=self.needs_confirming(), **kwargs)

    def perform(self, form: Any) -> str | HttpResponse:
        token = self.request.POST.get("token", "")[:40] or str(uuid.uuid4())
        with transaction.atomic():
            sql.lock(f"confirmation {token}")
            if done := Confirmation.objects.filter(token=token).first():
                return done.url
            last_order = Order.objects.order_by("pk").values_list("pk", flat=True).last() or 0
            line, remark = self.operate(form, token)
            price = _price_of(line, last_order, remark or "") if self.needs_confirming() else None
            if price:
                price.warnings = [*self.warnings(form), *map(_fees_in_words, fee_returns.ask_now(line))]
            # What was confirmed must be what is done: the same entries, at the same price.
            seal = price and signing.Signer().signature(
                repr((sorted(form.cleaned_data.items()), price.charges, price.fees))
            )
            if not price or self.request.POST.get("confirmed") == seal:
                if remark and not price:  # it has not been shown, and may say that approval is awaited
                    self.success_message = remark
                return Confirmation.objects.create(token=token, url=line.get_absolute_url()).url
            transaction.set_rollback(True)
        return self.render_to_response(self.get_context_data(form=form, price=price, seal=seal))


def _fees_in_words(giveaway: Giveaway) -> str:
    if giveaway.is_waiting:
        message = _("This gives back %(amount)s of billed fees, once a second person has approved that.")
    else:
        message = _("This gives back %(amount)s of billed fees, on the next invoice.")
    return message % {"amount": display.money(giveaway.amount)}


def _price_of(line: Line, last_order: int, remark: str) -> Price:
    charges = [
        (order.title, order.gross) for order in line.orders.filter(pk__gt=last_order).order_by("pk") if order.gross
    ]
    terms, catalogue = load_terms([line.pk])[line.pk], Catalogue.load()
    first = month_of(max(local_date(timezone.now()), terms.start_date))
    renewed = [month_of(term.start_date) for term in terms.contracts if term.start_date > first]
    months = sorted({first, next_month(first), *map(next_month, renewed)})
    return Price(
        charges, [(display.month(month), monthly_fee(terms, catalogue, month).gross) for month in months], remark
    )
