"""Pages made of every part that the staff site offers, as an app would make them."""

from datetime import date
from decimal import Decimal
from pathlib import Path

from django import forms
from django.template import engines
from django.urls import path

from core import display
from core.errors import Refused
from core.staff import FormPage, StaffPage, page_of, staff_view, table_download
from core.staff.charts import Chart, Series
from obracun import urls
from obracun.urls import handler400, handler403, handler404, handler500  # noqa: F401


class Gallery(StaffPage):
    permission = "auth.view_user"
    title = "Gallery"

    def get_breadcrumbs(self):
        return [("Home", "/")]

    def get_template_names(self):
        return engines["django"].from_string(Path(__file__).with_name("gallery.html").read_text())

    def get_context_data(self, **kwargs):
        revenue = [Series("Fees", [Decimal(900 + 70 * n) for n in range(5)]), Series("Credit", [Decimal(-90)] * 5)]
        days = range(1, 31)
        return super().get_context_data(
            revenue=Chart("Revenue", ["V", "VI", "VII", "VIII", "IX"], revenue, display.money),
            data=Chart("Data", days, [Series("Data", [day * 7919 % 31 * 2**25 for day in days])], display.volume),
            rows=page_of(self.request, range(7), 3),
            day=date(2026, 9, 2),
        )


class PaymentForm(forms.Form):
    amount = forms.DecimalField(decimal_places=2, help_text="In KM")
    day = forms.DateField(initial=date(2026, 9, 2))
    way = forms.ChoiceField(choices=[("bank", "Bank"), ("cash", "Cash")], required=False)
    channel = forms.ChoiceField(choices=[("a", "Shop"), ("b", "Phone")], widget=forms.RadioSelect, required=False)
    note = forms.CharField(widget=forms.Textarea, required=False)
    proof = forms.FileField(required=False)
    urgent = forms.BooleanField(required=False)


class Pay(FormPage):
    permission = ()
    title = "Pay"
    form_class = PaymentForm
    success_message = "Paid."

    def perform(self, form):
        amount = form.cleaned_data["amount"]
        if amount > 100:
            raise Refused("too-much", "That is <b>too</b> much.", "amount" if amount < 1000 else "limit")
        return f"/?paid={amount}"


@staff_view("auth.view_user")
def table(request, kind):
    return table_download('dug "9/2026"\r\n', kind, ["name"], [["=Hodžić"]])


urlpatterns = [
    path("gallery/", Gallery.as_view()),
    path("pay/", Pay.as_view()),
    path("table.<kind>", table),
    path("broken/", lambda request: 1 / 0),
    *urls.urlpatterns,
]
