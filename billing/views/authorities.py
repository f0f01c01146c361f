import io
import zipfile
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.accounting.catching_up import catch_up
from billing.authorities import vat_book
from billing.authorities.e_kif import e_kif_files
from billing.invoicing.runs import last_ended_month
from billing.models import BillingSettings, BillRun, ClosedMonth
from billing.views.months import MonthPage
from core import display
from core.errors import Refused
from core.periods import add_months
from core.staff import Table, download, page_of, staff_view, table_download


@staff_view("billing.view_billrun")
def latest_vat_book(request: HttpRequest) -> HttpResponse:
    return redirect("billing:vat-book", f"{last_ended_month(timezone.now()):%Y-%m}")


class VatBook(MonthPage):
    template_name = "billing/authorities_vat_book.html"
    tab = "vat-book"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        kind = request.GET.get("format")
        if kind == "e-kif":
            return self._e_kif()
        if kind:
            rows = map(vat_book.cells, vat_book.book(self.month))
            return table_download(f"vat-book-{self.month:%Y-%m}", kind, vat_book.COLUMNS, rows)
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        catch_up()
        month, settings = self.month, BillingSettings.current()
        page = page_of(self.request, vat_book.entry_ids(month), 100)
        documents = vat_book.documents(None).filter(pk__in=list(page))
        rows = [*map(vat_book.document_row, documents), *([] if page.has_next() else vat_book.summary_rows(month))]
        cells = (
            [
                row.number,
                row.day,
                row.buyer.name,
                row.buyer.vat_number,
                *map(display.amount, (row.net, row.vat, row.total)),
            ]
            for row in rows
        )
        header = [_("Number"), _("Date"), _("Buyer"), _("VAT number"), _("net"), _("VAT"), _("total")]
        net, vat = sums = vat_book.totals(month)
        return super().get_context_data(
            table=Table("nnlnrrr", header, cells),
            page=page,
            net=net,
            vat=vat,
            total=net + vat,
            agrees=sums == vat_book.journal_totals(month),
            is_billed=BillRun.objects.filter(month=month).exclude(finished_at=None).exists(),
            is_closed=ClosedMonth.objects.filter(month__gte=month).exists(),
            has_postcodes=settings.postcodes_rs or settings.postcodes_brcko,
            neighbours=[add_months(month, -1), add_months(month, 1)],
            **kwargs,
        )

    def _e_kif(self) -> HttpResponse:
        try:
            files = list(e_kif_files(self.month, timezone.now()))
        except Refused as refusal:
            messages.error(self.request, refusal.message)
            return redirect(self.request.path)
        if len(files) == 1:
            return download(files[0][1], files[0][0], "text/csv; charset=utf-8")
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, file in files:
                archive.writestr(name, file)
        return download(content.getvalue(), f"e-kif-{self.month:%Y-%m}.zip")
