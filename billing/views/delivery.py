"""What happens to an invoice after issue: who got it, sending it again, printing, and reissuing."""

from functools import cached_property
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.files.storage import default_storage
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from billing.invoicing import delivery, documents, printing, reissuing
from billing.invoicing.delivery import Delivery
from billing.models import Invoice
from billing.models.review import PrintFile
from billing.tasks import make_print_files
from billing.views.months import MonthPage
from core import audit, display, tasks
from core.staff import FormPage, Table, badge, link_to, page_of, staff_view, table_download
from core.staff.fields import long_text
from subscribers.models import Account


class PrintForm(forms.Form):
    two_sided = forms.BooleanField(label=_("For printing on both sides"), required=False)
    discard = forms.ModelChoiceField(PrintFile.objects.all(), required=False, widget=forms.HiddenInput)


class DeliveryPage(MonthPage, FormPage):
    template_name = "billing/invoice_delivery.html"
    form_class = PrintForm
    tab = "delivery"

    def get_permissions(self) -> list[str]:
        return ["billing.add_billrun" if self.request.method == "POST" else "billing.view_billrun"]

    @cached_property
    def invoices(self) -> Any:
        found = delivery.of_month(self.month).select_related("account").defer("content").order_by("number")
        state = self.request.GET.get("state")
        return found.filter(delivery=state) if state in Delivery.values else found

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if kind := request.GET.get("format"):
            header = [_("Invoice"), _("Account"), _("Name"), _("e-mail"), _("Delivery")]
            rows = self.invoices.values_list("number", "account__number", "account__name", "account__email", "delivery")
            cells = ([*row[:-1], str(Delivery(row[-1]).label)] for row in rows)
            return table_download(f"delivery-{self.month:%Y-%m}", kind, header, cells)
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        counts, chosen = delivery.counts(self.month), self.request.GET.get("state", "")
        listed = counts.get(chosen, 0) if chosen in Delivery.values else sum(counts.values())
        # Asked with the page's rows, their delivery is read from all the mail that was ever sent.
        page = page_of(self.request, self.invoices.values_list("pk", flat=True), count=listed)
        rows = (
            [
                link_to(each),
                link_to(each.account, each.account.name),
                each.account.email,
                badge(Delivery(each.delivery).label, Delivery(each.delivery).tone),
                display.money(each.total),
            ]
            for each in self.invoices.filter(pk__in=list(page))
        )
        return super().get_context_data(
            states=[(state, counts[state]) for state in Delivery if state in counts],
            chosen=chosen,
            is_stuck=Delivery.WAITING in counts and not settings.EMAIL_HOST,
            to_print=counts.get(Delivery.TO_PRINT, 0),
            files=PrintFile.objects.filter(month=self.month).order_by("pk"),
            page=page,
            table=Table("nllnr", [_("Invoice"), _("name"), _("e-mail"), _("Delivery"), _("total")], rows),
            **kwargs,
        )

    def perform(self, form: PrintForm) -> str:
        if file := form.cleaned_data["discard"]:
            printing.discard(file)
        else:
            printing.order_print_files(self.month, timezone.now(), two_sided=form.cleaned_data["two_sided"])
            tasks.send(make_print_files)
            messages.success(self.request, _("A worker is making the print file. Reload the page to see it."))
        return self.request.path


@staff_view("billing.view_billrun", "billing.view_invoice")
def print_file(request: HttpRequest, pk: int) -> FileResponse:
    file = get_object_or_404(PrintFile, pk=pk)
    if not file.pages:
        raise Http404
    audit.record(gettext_noop("Print file downloaded"), file)
    name = f"invoices-{file.month:%Y-%m}-{file.pk}.pdf"
    return FileResponse(default_storage.open(file.stored_name), as_attachment=True, filename=name)


class OfInvoice(FormPage):
    @cached_property
    def invoice(self) -> Invoice:
        return get_object_or_404(Invoice.objects.select_related("account"), pk=self.kwargs["pk"])

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        account = self.invoice.account
        return [(account.name, account.get_absolute_url()), (str(self.invoice), self.invoice.get_absolute_url())]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(invoice=self.invoice, **kwargs)


class SendInvoice(OfInvoice):
    template_name = "billing/invoice_send.html"
    title = submit_label = _("Send by e-mail")
    success_message = _("The invoice is in the outbox.")
    form_class = forms.Form

    def get_permissions(self) -> list[str]:
        is_billing = self.request.user.has_perm("billing.add_billrun")
        return ["billing.view_invoice", *([] if is_billing else ["subscribers.change_account"])]

    def perform(self, form: forms.Form) -> str:
        documents.send_again(self.invoice, timezone.now())
        return self.invoice.get_absolute_url()


class ReissueForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=300)
    kind = forms.ChoiceField(label=_("Kind"), choices=Account.Kind.choices)
    address = forms.CharField(label=_("Address"), max_length=500, required=False)
    tax_id = forms.CharField(label=_("JMBG or JIB"), required=False)
    vat_number = forms.CharField(label=_("VAT number"), required=False)
    reason = long_text(_("Reason"))


class Reissue(OfInvoice):
    permission = "billing.reissue_invoice"
    template_name = "billing/invoice_reissue.html"
    title = submit_label = _("Cancel and reissue")
    success_message = _("The invoice was cancelled, and this one replaces it.")
    form_class = ReissueForm

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.invoice.account, name) for name in reissuing.CORRECTABLE}

    def perform(self, form: ReissueForm) -> str:
        details = {name: form.cleaned_data[name] for name in reissuing.CORRECTABLE}
        return reissuing.reissue(
            self.invoice, form.cleaned_data["reason"], timezone.now(), **details
        ).get_absolute_url()
