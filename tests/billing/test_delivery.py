"""After issue: the PDF's total to pay, e-mail, the print file, and reissuing."""

import io
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone
from pypdf import PdfReader

from billing.accounting import bookings
from billing.accounting.auditing import audit_month
from billing.accounting.catching_up import book_everything
from billing.invoicing import delivery, printing
from billing.invoicing.addresses import read_address
from billing.invoicing.documents import dispatch_invoices, pdf_of, send_again
from billing.invoicing.position import position_at
from billing.invoicing.reissuing import reissue
from billing.models import Invoice
from billing.receivables.charges import Claim
from billing.receivables.credits import issue_credit_note
from billing.receivables.debts import standing_of
from billing.receivables.plans import agree_plan
from care.complaints import deciding, filing
from core import audit, sql
from core.errors import Refused
from subscribers.lines.accounts import update_account
from subscribers.models import Account, Message
from subscribers.sales.orders import place_order
from tests.billing.suppliers import enter_supplier
from tests.fixtures.operator import at, call
from tests.fixtures.reading import as_if_large, rows_read

NOVEMBER = date(2026, 11, 1)
BUSINESS = {"kind": "business", "name": "Ogledna firma d.o.o.", "tax_id": "4299999990004", "vat_number": "299999990004"}


@pytest.fixture
def operator(operator):
    enter_supplier()
    return operator


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def figures(invoice):
    position = position_at(invoice)
    return " ".join(f"{each:.2f}" for each in (*position, position.to_pay))


def states():
    return dict(delivery.of_month(NOVEMBER).values_list("account__number", "delivery"))


def test_a_months_delivery_reads_no_mail_of_other_months(operator):
    account = operator.line(email="primjer@example.com").ownerships.get().account
    operator.bill("2026-11")
    dispatch_invoices()
    older = [f"documents/R2025-{number:07}.pdf" for number in range(50)]
    sent = {"account": account, "channel": "email", "state": "sent"}
    Message.objects.bulk_create(Message(key=name, attachment=name, **sent) for name in older)
    sql.execute("ANALYZE subscribers_message")
    as_if_large()
    with rows_read() as read:
        assert delivery.counts(NOVEMBER) == {"waiting": 1}
    assert 0 < read["subscribers_message"] < 20


def test_each_invoice_carries_on_from_the_total_of_the_one_before(operator, clock):
    operator.line(opening_balance="10")
    Account.objects.update(language="en")
    clock("2026-10-03")
    operator.bill("2026-09")
    clock("2026-11-03")
    operator.pay("20", "2026-10-20")
    issue_credit_note(operator.invoice("2026-09"), Claim(amount=Decimal(2)), "Goodwill", timezone.now())
    operator.bill("2026-10")
    clock("2026-12-03")
    operator.pay("100", "2026-11-02")  # paid before that invoice, and learnt of after it
    operator.bill("2026-11")
    assert [figures(each) for each in Invoice.objects.order_by("month")] == [
        "10.00 0.00 0.00 25.00 0.00 35.00",
        "35.00 -20.00 -2.00 25.00 0.00 38.00",
        "38.00 -100.00 0.00 25.00 0.00 -37.00",
    ]
    owing, in_credit = (text_of(pdf_of(operator.invoice(month))) for month in ("2026-10", "2026-11"))
    for expected in (
        "Previous balance 35.00",
        "Payments since −20.00",
        "Payment slip",
        "Amount 38.00 KM",
        "999-000-00000001-48",
    ):
        assert expected in owing
    assert "In your favour 37.00 KM" in in_credit
    assert "Payment slip" not in in_credit


def test_invoices_from_before_the_journal_carry_on_by_their_dates(operator, clock, monkeypatch):
    operator.line()
    with monkeypatch.context() as patch:
        patch.setattr(bookings, "book", lambda entries: None)
        for month, day in (("2026-09", "2026-10"), ("2026-10", "2026-11")):
            clock(f"{day}-03")
            operator.bill(month)
            clock(f"{day}-21")
            operator.pay("20", f"{day}-20")
    with audit.acting_as("command init"):
        book_everything()
    clock("2026-12-03")
    operator.bill("2026-11")
    assert [figures(each) for each in Invoice.objects.order_by("month")][1:] == [
        "25.00 -20.00 0.00 25.00 0.00 30.00",
        "30.00 -20.00 0.00 25.00 0.00 35.00",
    ]


def test_of_a_device_only_the_instalment_is_to_be_paid(operator):
    place_order(operator.line(), "device", at("2026-09-05"), "100", instalments=3)
    operator.bill("2026-09")
    operator.pay("58.34", "2026-12-21")
    operator.bill("2026-10")
    assert [figures(each) for each in Invoice.objects.order_by("month")] == [
        "0.00 0.00 0.00 125.00 -66.66 58.34",
        "58.34 -58.34 0.00 25.00 33.33 58.33",
    ]


def test_debt_under_a_payment_plan_is_asked_for_by_its_instalments(operator, clock):
    operator.line()
    clock("2026-10-03")
    operator.bill("2026-08"), operator.bill("2026-09")
    clock("2026-10-30")
    agree_plan(Account.objects.get(), 2, date(2026, 11, 20), "Agreed", timezone.now())
    clock("2026-11-03")
    operator.bill("2026-10")
    assert figures(operator.invoice("2026-10")) == "50.00 0.00 0.00 25.00 -25.00 50.00"


def test_a_specimen_is_marked_never_sent_and_can_be_reissued_once_the_supplier_is_there(operator):
    enter_supplier(supplier_vat_number="000000000000")
    operator.line(email="a@example.com", address="Ulica 1, 71000 Sarajevo")
    operator.bill("2026-11")
    specimen = operator.invoice("2026-11")
    with pytest.raises(Refused, match="still the placeholder"):
        reissue(specimen, "Supplier", timezone.now(), name="Other")
    enter_supplier()
    dispatch_invoices()
    Account.objects.update(language="en")
    with pytest.raises(Refused, match="specimen"):
        send_again(specimen, timezone.now())
    assert (states(), operator.messages("email")) == ({"A1": "withheld"}, [])
    real = reissue(specimen, "Supplier", timezone.now())
    dispatch_invoices()
    assert states() == {"A1": "waiting"}
    assert pdf_of(specimen) != pdf_of(real)
    assert "SPECIMEN" not in text_of(pdf_of(real))


def test_who_got_no_email_is_printed_by_postcode_once(operator, staff_client):
    addresses = ["Put 1, 88000 Mostar", "Put 2, 71 000 Sarajevo", "Selo bb", "Put 4, Tuzla 75000", "", "Put 6", "Put 7"]
    for index, address in enumerate(addresses, 1):
        operator.line(
            f"38764400000{index}", address=address, email=f"{index}@example.com" if index in (4, 6, 7) else ""
        )
    operator.bill("2026-11")
    assert states()["A4"] == "waiting"
    dispatch_invoices()
    Message.objects.filter(recipient="4@example.com").update(state="refused")
    Message.objects.filter(recipient="6@example.com").update(state="sent")
    client, page = staff_client("billing operator"), "/bill-runs/2026-11/delivery/"
    client.post(page, {"two_sided": "on"})
    assert "No invoice of this month is waiting" in client.post(page, {}).text
    printing.make_print_files(timezone.now())
    assert states() == dict.fromkeys(("A1", "A2", "A3", "A4"), "printed") | {
        "A5": "unreachable",
        "A6": "emailed",
        "A7": "waiting",
    }
    listed = [client.get(page, {"state": state}).context["page"] for state in ("", "printed", "waiting", "withheld")]
    assert [(each.paginator.count, len(each)) for each in listed] == [(7, 7), (4, 4), (1, 1), (0, 0)]
    [file] = client.get(page).context["files"]
    pdf = PdfReader(io.BytesIO(client.get(f"/print-files/{file.pk}/").getvalue()))
    assert [(each.title[-1], pdf.get_destination_page_number(each)) for each in pdf.outline] == [
        ("2", 0),
        ("4", 2),
        ("1", 4),
        ("3", 6),
    ]
    assert client.get(f"{page}?format=csv&state=unreachable").text.count("R2026") == 1
    printing.make_print_files(timezone.now() + timedelta(days=61))
    assert not default_storage.exists(file.stored_name)
    assert states()["A1"] == "printed"
    client.post(page, {"discard": file.pk})
    assert states()["A1"] == "to-print"


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("Ulica 12/3, 71000 Sarajevo, BiH", ("Ulica 12/3", "71000", "Sarajevo")),
        ("78 000 Banja Luka, Ulica 5", ("Ulica 5", "78000", "Banja Luka")),
        ("Ulica 5, Tuzla 75000", ("Ulica 5", "75000", "Tuzla")),
        ("Ulica 71, 10000 Zagreb", ("Ulica 71, 10000 Zagreb", "", "")),
    ],
)
def test_an_address_is_read_as_people_write_it(text, parts):
    assert read_address(text) == parts


def test_an_old_invoice_is_sent_again_to_todays_address_and_once_for_two_clicks(operator, staff_client):
    operator.line()
    operator.bill("2026-03")
    client, invoice = staff_client("care agent"), operator.invoice("2026-03")
    page = f"/invoices/{invoice.pk}/send/"
    assert "no e-mail address" in client.post(page).text
    for address in ("wrong@example.com", "right@example.com"):
        update_account(invoice.account, email=address)
        assert address in client.post(page, follow=True).text
    assert "already waiting" in client.post(page).text
    assert list(Message.objects.filter(kind="invoice").order_by("pk").values_list("recipient", "state")) == [
        ("wrong@example.com", "stale"),
        ("right@example.com", "waiting"),
    ]


def test_a_reissue_changes_the_buyer_and_nothing_about_money(operator, staff_client, clock):
    operator.line(email="a@example.com")
    operator.use(
        call("2026-10-10", 60, visited="DE", record_id="a"), call("2026-10-11", 60, visited="DE", record_id="b")
    )
    clock("2026-11-03")
    operator.bill("2026-10")
    old = operator.invoice("2026-10")
    issue_credit_note(old, Claim(records=[operator.record("a")]), "Dropped", timezone.now())
    operator.pay("10", "2026-11-03", old.number)
    clock("2026-12-21")
    owed = lambda: (standing_of(old.account).balance, standing_of(old.account).overdue(date(2026, 12, 21)))  # noqa: E731
    before, page = owed(), f"/invoices/{old.pk}/reissue/"
    assert staff_client("care agent").get(page).status_code == 403
    client, form = (
        staff_client("billing operator"),
        {"name": old.account.name, "kind": "private", "reason": "Wrong buyer"},
    )
    assert "these details already" in client.post(page, form).text
    assert "It replaces the cancelled invoice" in client.post(page, form | BUSINESS, follow=True).text
    assert "cancelled already" in client.post(page, form).text
    new = Invoice.objects.current().get()
    assert (new.replaces, new.number, new.statement.lines) == (old, "R2026-0000002", old.statement.lines)
    assert new.statement.buyer.items() >= BUSINESS.items()
    assert Account.objects.get().name == BUSINESS["name"]
    assert owed() == before == (Decimal("18.40"), Decimal("18.40"))
    assert position_at(new).to_pay == Decimal("18.40")
    dispatch_invoices()
    [mail] = Message.objects.filter(kind="invoice")
    assert [mail.attachment, *mail.payload["attachments"]] == [
        f"documents/{number}.{kind}"
        for number in (new.number, "KO2026-0000002", "KO2026-0000003")
        for kind in ("pdf", "xml")
    ]
    with pytest.raises(Refused):
        issue_credit_note(new, Claim(records=[operator.record("a")]), "Twice", timezone.now())
    newer = reissue(new, "Moved", timezone.now(), address="Put 1, 71000 Sarajevo")
    assert issue_credit_note(newer, Claim(records=[operator.record("b")]), "Dropped", timezone.now()).invoice == newer
    operator.bill("2026-11")
    assert figures(operator.invoice("2026-11")) == "18.40 0.00 -3.40 25.00 0.00 40.00"  # 6.79 less 3.39
    assert audit_month(date(2026, 10, 1))[1] == []


def test_a_complaint_and_a_payment_that_name_a_cancelled_invoice_reach_its_replacement(operator, staff_client):
    line = operator.line()
    operator.use(call("2026-11-10", 60, visited="DE"))
    operator.bill("2026-11")
    old = operator.invoice("2026-11")
    complaint = filing.file_complaint(
        old.account, "invoice", "phone", "…", timezone.now(), line=line, invoice=old, items=[1]
    )
    new = reissue(old, "Moved", timezone.now(), address="Put 1")
    deciding.decide(complaint, "upheld", "Dropped", timezone.now())
    operator.pay("25", "2026-12-21", old.number)
    assert [str(note.total) for note in new.credit_notes.all()] == ["3.39"]
    assert standing_of(old.account).balance == standing_of(old.account).unpaid == 0
    client = staff_client("care agent")
    assert "It is replaced by" in client.get(old.get_absolute_url()).text
    assert client.get("/billing/invoice/").text.count(">cancelled<") == 1


def test_reissuing_keeps_a_devices_instalments(operator):
    place_order(operator.line(), "device", at("2026-09-05"), "90", instalments=3)
    operator.bill("2026-09")
    operator.bill("2026-10")
    before = standing_of(account := Account.objects.get())
    new = reissue(operator.invoice("2026-09"), "Moved", timezone.now(), address="Put 1")
    after = standing_of(account)
    assert (
        (after.later, after.overdue(date(2027, 1, 1))) == (before.later, before.overdue(date(2027, 1, 1))) == (30, 110)
    )
    assert position_at(new).to_pay == 110


@pytest.mark.parametrize(
    ("typed", "found"), [("r2026-0000002", ["A2"]), ("a1", ["A1"]), ("primjer", ["A2", "A1"]), ("R2026-0000003", [])]
)
def test_the_list_finds_an_invoice_by_its_number_its_account_or_a_name(operator, staff_client, typed, found):
    operator.line(), operator.line("387644000002")
    operator.bill("2026-11")
    listed = staff_client("billing operator").get("/billing/invoice/", {"q": typed}).context["cl"].result_list
    assert [each.account.number for each in listed] == found
