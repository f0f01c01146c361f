"""References, repeats, reversals and gaps in imported payments, and withdrawing them."""

from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.bank import waiting
from billing.bank.references import accounts_named
from billing.imports import LAYOUT
from billing.models import BankEntry, Payment
from billing.receivables.debts import balance_of
from billing.receivables.payments import move_payment, record_payment
from intake.mappings import save_mapping
from intake.proof import prove
from intake.withdrawal import consequences, withdraw_import
from subscribers.lines.assignments import transfer_line
from subscribers.models import Account, Line
from tests.billing.bank_files import amount, camt, details, entry, line, load, mt940, statement
from tests.fixtures.operator import ME, OTHER

TABLE = "date;amount;reference;payer\n05.10.2026;10,00;100001;Amra\n"


@pytest.fixture(autouse=True)
def base(operator, clock):
    """100001 and 100002 each owe 25.00, on R2026-0000001 and R2026-0000002."""
    operator.line(ME, account="100001", name="Amra Primjer")
    operator.line(OTHER, account="100002", name="Đenan Ogledić")
    clock("2026-10-03")
    operator.bill("2026-09")
    clock("2026-10-20")


def paid():
    return [25 - balance_of(account) for account in Account.objects.order_by("number")]


def counts(receipt):
    assert prove(receipt).adds_up
    assert not prove(receipt).stored_differs
    return receipt.stored, receipt.held, receipt.duplicates, receipt.rejected


NAMES_THE_FIRST = """rn 2026-1; R 2026/0000001; R2026-1; 2026-0000001; 20260000001; R-2026-0000001; R2026–0000001;
    Р2026-0000001;
    рачун бр. 2026-0000001; racunR2026-0000001; UPLATA-R2026-0000001; Račun br.R2026-0000001, 25,00 KM;
    R20260000001;
    064 400 0001; 387644000001; +387 64 400-0001; tel. 064/400-0001 hvala; 644000001;
    387,644,000,001; 0000100001; 100001,00; 100.001;
    kupac:100001; kupac-100001 za 09/2026; 100001 25,00 KM; uplata | 100001; R2026-0000001 za broj 064 400 0002"""
NAMES_NOBODY = """R2026-00000011; PR2026-0000001; KO2026-0000001; KO 2026-0000001; 1R2026-0000001;
    R2026-0000001-5; 120260000001;
    račun 2026-1; R2026-01; R2026-1-15; 91000011; 161-100001-22; 161 0000100001 22; 100001,50; 5100001; 06440000012;
    1064 400 0001; R2026-0000001 R2026-0000002; 100001 064 400 0002; 0; telefon"""


def test_a_reference_is_read_as_people_type_it_but_never_inside_a_longer_number():
    first = Account.objects.get(number="100001").pk
    for listed, expected in ((NAMES_THE_FIRST, first), (NAMES_NOBODY, None)):
        references = [text.strip() for text in listed.split(";")]
        found = accounts_named([(text, date(2026, 10, 5)) for text in references])
        assert [text for text, account in zip(references, found, strict=True) if account != expected] == []


def test_a_number_that_has_just_changed_hands_names_nobody_while_its_former_owner_owes(operator, clock):
    new = Account.objects.create(number="B", name="B")
    transfer_line(Line.objects.get(msisdn=ME), new, timezone.now())
    assert accounts_named([(ME, date(2026, 11, 5)), (ME, date(2027, 3, 5))]) == [None, new.pk]


def test_overlapping_exports_and_another_format_enter_once_and_equal_payments_stay_two():
    twice = [line(10, "100001"), line(10, "100001")]
    assert counts(load(mt940(twice, 0, 20))) == (2, 0, 0, 0)
    longer = mt940([*twice, line(5, "100002", day="261006")], 0, 25, day="261006")
    assert counts(load(longer, "other")) == (1, 0, 2, 0)
    assert counts(load(camt(statement([entry(10, "Kupac 100001", reference=n) for n in "ab"], 0, 20)))) == (0, 0, 2, 0)
    assert paid() == [20, 5]


def test_equal_payments_into_two_bank_accounts_or_on_two_pages_are_two():
    pages = [mt940([line(10, "100001")], opening, opening + 10) for opening in (0, 10, 20)]
    for content in (pages[0] + pages[1], pages[2], pages[1], mt940([line(10, "100001")], 0, 10, account="8" * 16)):
        load(content)
    assert paid() == [40, 0]


def test_a_notification_and_the_statement_that_follows_enter_once():
    load(camt(statement([entry(10, "100001")], tag="Ntfctn")))
    assert counts(load(camt(statement([entry(10, "100001"), entry(10, "100001")], 0, 20)))) == (1, 0, 1, 0)


def test_equal_notifications_are_two_in_one_file_and_doubtful_in_two():
    notices = [statement([entry(10, "100001")], tag="Ntfctn").replace("<Id>S<", f"<Id>{name}<") for name in "abc"]
    assert [counts(load(content)) for content in (camt(*notices[:2]), camt(notices[2]), camt(notices[2]))] == [
        (2, 0, 0, 0),
        (1, 1, 0, 0),
        (0, 0, 1, 0),
    ]


def test_an_account_of_ours_that_two_formats_write_differently_may_still_be_one():
    load(mt940([line(10, "100001")], 0, 10, account="TESTBA22/123456"))
    assert counts(load(camt(statement([entry(10, "100001")], 0, 10)))) == (1, 1, 0, 0)


def test_a_batch_that_came_as_one_amount_is_not_entered_again_in_parts():
    load(mt940([line(15, "zbirna uplata")], 0, 15))
    parts = entry(15, details("100001", amount(10)), details("100002", amount(5)))
    assert (counts(load(camt(statement([parts], tag="Ntfctn")))), paid()) == ((2, 2, 0, 0), [0, 0])


def test_a_batch_without_amounts_goes_in_only_if_all_its_parts_name_one_account():
    load(camt(statement([entry(7, "100001", "R2026-0000001"), entry(8, "100001", "hvala")], 0, 15)))
    assert (paid(), Payment.objects.unmatched().get().amount) == ([7, 0], 8)


def test_where_it_cannot_be_known_a_payment_waits_for_a_person(staff_client):
    load(mt940([line(10, "100001")], 0, 10))
    assert (counts(load(TABLE, "web")), counts(load(TABLE, "web")), paid()) == ((1, 1, 0, 0), (0, 0, 1, 0), [10, 0])
    clerk, address, ticked = (
        staff_client("billing operator"),
        "/payments/waiting/repeats/",
        waiting.suspected().get().pk,
    )
    assert "Amra" in clerk.get(address).text
    assert staff_client("care agent").post(address, {"entry": ticked}).status_code == 403
    clerk.post(address, {"entry": ticked})
    assert (waiting.suspected().count(), paid()) == (0, [10, 0])
    for _twice in range(2):
        clerk.post(f"{address}?set-aside", {"entry": ticked, "enter": ""})
    assert paid() == [20, 0]


def test_a_transfer_that_staff_entered_is_suspected_when_the_bank_reports_it():
    record_payment(Account.objects.get(number="100001"), Decimal(10), timezone.now())
    assert counts(load(mt940([line(10, "R2026-0000001", day="261022")], 0, 10, day="261022"))) == (1, 1, 0, 0)


def test_a_statement_that_was_imported_before_entries_were_kept_is_still_known():
    old = load("payment_id,date,amount,reference\nbank-0123456789abcdef-1,2026-10-05,10,uplata 100001\n")
    Payment.objects.get(file=old).bank_entries.all().delete()
    assert counts(load(mt940([line(10, "uplata\n100001")], 0, 10))) == (0, 0, 1, 0)


def test_a_repeat_does_not_bring_back_what_was_erased():
    files = [
        TABLE,
        "payment_id,date,amount,reference,payer\np,2026-10-06,3,100001,Amra\n",
        mt940([line(4, "Amra 100001")], 0, 4),
    ]
    for content in files:
        load(content)
    Account.objects.update(anonymised_at=timezone.now())
    for model in (Payment, BankEntry):
        model.objects.update(reference="", payer="")
    assert [counts(load(content)) for content in files] == [(0, 0, 1, 0)] * 3


def test_a_reversal_takes_its_payment_back_once_also_where_that_was_moved():
    load(mt940([line(10, "100001"), line(10, "bez poziva")], 0, 20))
    move_payment(Payment.objects.exclude(account=None).get(), Account.objects.get(number="100002"), "x", timezone.now())
    reversal = mt940(
        [line(10, "storno 100001", "RC", "261006"), line(3, "?", "RC", "261006")], 20, 7, "261006", number=2
    )
    first = load(reversal)
    assert (counts(first), counts(load(reversal)), paid()) == ((1, 0, 0, 1), (0, 0, 1, 1), [0, 0])
    assert first.rejections.get().code == "unmatched-reversal"
    withdraw_import(first, "not ours", timezone.now())
    assert paid() == [0, 10]
    load(reversal)
    assert paid() == [0, 0]


def test_a_gap_between_statements_is_reported_until_it_is_filled(staff_client):
    days = [mt940([line(1, "100001", day=f"26100{n}")], n, n + 1, f"26100{n}", number=n) for n in (5, 6, 7)]
    assert load(days[0]).remarks == []
    assert "closes at 6.00, and the next, of 7 Oct 2026, opens at 7.00" in load(days[2]).remarks[0]
    clerk = staff_client("billing operator")
    assert "A gap" in clerk.get("/bank-statements/").text
    assert (load(days[1]).remarks, "A gap" in clerk.get("/bank-statements/").text) == ([], False)
    assert "number 9/1 follows number 7/1" in load(mt940([], 8, 8, "261009", number=9)).remarks[0]


def test_an_e_banking_export_without_ids():
    titles = {"date": "Datum", "amount": "Potražuje", "reference": "Poziv|Svrha", "currency": "Val"}
    save_mapping("payments", LAYOUT, "banka", titles, {})
    rows = ["1;05.10.2026 14:22;;100001,0;0,00;10,00;KM", "2;05.10.2026;100002;;0,00;5,00;977"]
    rows += [
        "3;05.10.2026;povrat;100002;4,00;0,00;BAM",
        "4;05.10.2026;;100002;;1,00;EUR",
        "Ukupno;05.10.2026;;;4,00;16,00;",
    ]
    content = "\n".join(["R.br.;Datum;Svrha;Poziv;Duguje;Potražuje;Val", *rows])
    receipt = load(content, "banka")
    assert (counts(receipt), counts(load(content, "banka")), paid()) == ((2, 0, 0, 3), (0, 0, 2, 3), [10, 5])
    assert receipt.remarks == ["Columns that were not read: R.br., Duguje."]


def test_a_mark_tells_money_in_from_money_out_and_a_total_is_neither():
    rows = "17.0;5.10.2026;10;100001;P\n18;5.10.2026;4;100001;D\n17;5.10.2026;10;100001;C\nUkupno:;5.10.2026;24;;\n"
    assert (counts(load("payment_id;date;amount;reference;direction\n" + rows)), paid()) == ((1, 0, 1, 2), [10, 0])


def test_an_unmatched_payment_shows_its_likely_accounts_and_one_click_assigns_it(staff_client):
    header = "date,amount,reference,payer,payer_account\n"
    load(header + "2026-10-01,1,100001,,555-000-00000001-11\n")
    load(
        header
        + "2026-10-05,3,mob,,5550000000000111\n2026-10-05,25,mob,OGLEDIC DJENAN,\n2026-10-05,4,R2026-00000021,,\n"
    )
    clerk = staff_client("billing operator")
    rows = clerk.get("/payments/waiting/").context["rows"]
    assert [[(each.account.number, each.reasons) for each in likely] for _payment, likely in rows] == [
        [("100001", ["was paid for from the same bank account before"])],
        [("100002", ["owes just this amount", "has the payer's name"])],
        [("100002", ["the reference comes close"])],
    ]
    for _twice in range(2):
        clerk.post("/payments/waiting/", {"payment": rows[1][0].pk, "account": "100002"})
    assert paid() == [1, 25]


@pytest.mark.parametrize(("too_many", "suggested"), [(1, []), (2, ["100001", "100002"])])
def test_an_amount_suggests_those_who_owe_it_unless_too_many_were_billed_it(monkeypatch, too_many, suggested):
    monkeypatch.setattr(waiting, "TOO_MANY", too_many)
    load("date,amount,reference\n2026-10-05,25,mob\n")
    [likely] = waiting.likely_accounts(list(Payment.objects.all())).values()
    assert [each.account.number for each in likely] == suggested


def test_withdrawn_payments_are_reversed_and_the_corrected_file_may_keep_their_ids():
    header = "payment_id,date,amount,reference\n"
    wrong = load(header + "p1,2026-10-05,100,100001\np2,2026-10-05,5,nobody\n")
    assert consequences(wrong)[0].startswith("Payments that are reversed: 2, of 105.00")
    withdraw_import(wrong, "slipped zero", timezone.now())
    assert (paid(), Payment.objects.standing().count()) == ([0, 0], 0)
    right = header + "p1,2026-10-05,10,100001\np2,2026-10-05,5,100002\n"
    assert (counts(load(right)), counts(load(right)), paid()) == ((2, 0, 0, 0), (0, 0, 2, 0), [10, 5])
