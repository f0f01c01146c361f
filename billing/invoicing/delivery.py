"""Who got an invoice and who did not. It is read from the outbox and the print files, and stored nowhere else."""

from datetime import date
from typing import Any

from django.db import models
from django.db.models import Case, Count, Exists, F, Max, Min, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Concat
from django.utils.translation import pgettext_lazy

from billing.invoicing.supplier import PLACEHOLDER
from billing.models import Dispatch, Invoice
from subscribers.models import Message


class Delivery(models.TextChoices):
    EMAILED = "emailed", pgettext_lazy("invoice", "sent by e-mail")
    PRINTED = "printed", pgettext_lazy("invoice", "in a print file")
    WAITING = "waiting", pgettext_lazy("invoice", "e-mail waiting")
    TO_PRINT = "to-print", pgettext_lazy("invoice", "to be printed")
    UNREACHABLE = "unreachable", pgettext_lazy("invoice", "not sent, and no address")
    WITHHELD = "withheld", pgettext_lazy("invoice", "specimen, never sent")

    @property
    def tone(self) -> str:
        return {"emailed": "good", "printed": "good", "waiting": "info", "to-print": "warn"}.get(self.value, "bad")


def with_delivery(invoices: QuerySet[Invoice]) -> QuerySet[Any]:
    """Adds `delivery`. An invoice whose e-mail was refused is to be printed."""
    # Invoices of one month have neighbouring numbers, so these bounds keep the mail of other months from being read.
    names = invoices.aggregate(first=Min(_pdf(F("number")), default=""), last=Max(_pdf(F("number")), default=""))
    mail = Message.objects.filter(~Q(attachment=""), attachment__range=(names["first"], names["last"]))
    mail = mail.filter(account=OuterRef("account"), channel=Message.Channel.EMAIL, attachment=_pdf(OuterRef("number")))
    placeholder = Q(*((f"content__supplier__{name}", value) for name, value in PLACEHOLDER.items()), _connector=Q.OR)
    unmade = Exists(Dispatch.objects.filter(invoice=OuterRef("pk"))) & ~Q(account__email="")
    # Sent mail is ruled out by then. Asked for waiting mail alone, PostgreSQL may search all of it for each invoice.
    queued = Exists(mail.filter(state__in=[Message.State.WAITING, Message.State.SENT]))
    return invoices.annotate(
        delivery=Case(
            When(Exists(mail.filter(state=Message.State.SENT)), then=Value(Delivery.EMAILED)),
            When(printed__isnull=False, then=Value(Delivery.PRINTED)),
            When(placeholder, then=Value(Delivery.WITHHELD)),
            When(queued | unmade, then=Value(Delivery.WAITING)),
            When(content__buyer__address="", then=Value(Delivery.UNREACHABLE)),
            default=Value(Delivery.TO_PRINT),
            output_field=models.CharField(),
        )
    )


def _pdf(number: F) -> Concat:
    return Concat(Value("documents/"), number, Value(".pdf"))


def of_month(month: date) -> QuerySet[Any]:
    return with_delivery(Invoice.objects.current().filter(month=month))


def counts(month: date) -> dict[str, int]:
    return dict(of_month(month).values_list("delivery").annotate(Count("pk")))


def delivery_of(invoice: Invoice) -> Delivery:
    return Delivery(with_delivery(Invoice.objects.filter(pk=invoice.pk)).values_list("delivery", flat=True).get())
