import pickle
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalogue.examples import with_examples
from catalogue.files import FaultyPriceList, read_document, write_document
from catalogue.shipped import SHIPPED_CODES, shipped_document

SMALL = """\
format: 1
code: proba
name: Čađa
valid_from: 2026-01-01
vat_percent: 17
numbering: {country: NO, mobile_prefixes: [3876], fixed_prefixes: [3873]}
contracts:
  - {code: open, name: Bez obaveze}
tariffs:
  - code: mala
    name: Mala
    fee: {net: 0.280, gross: 10.00, section: 1.10}
    included: {data_mb: 8000}
special_numbers:
  - {code: 122, name: 122, numbers: [122, 0800xx], price: {net: 0}}
"""


def faults_of(text):
    with pytest.raises(FaultyPriceList) as refusal:
        read_document(text)
    return [(fault.line, fault.path, fault.cause) for fault in refusal.value.faults]


def test_values_are_read_as_written():
    document = read_document(SMALL)
    fee = document.tariff("mala").fee
    assert (str(fee.net), str(fee.gross), fee.section) == ("0.280", "10.00", "1.10")
    assert document.numbering.country == "NO"
    assert document.special_numbers[0].numbers == ("122", "0800xx")


def test_six_decimals_stay_exact():
    assert read_document(SMALL.replace("0.280", "999999.000001")).tariffs[0].fee.net == Decimal("999999.000001")


@pytest.mark.parametrize(
    "saved",
    [
        SMALL.encode("utf-8-sig"),
        SMALL.replace("\n", "\r\n").encode("cp1250"),
        SMALL.replace("\n", "\r\n").encode("utf-16"),
        ("\ufeff" + SMALL).encode("utf-16-be"),
        "\ufeff" + SMALL,
        "---\n" + SMALL.replace("\n", "  \n") + "\n\n",
    ],
    ids=["bom", "windows-1250", "utf-16", "utf-16-be", "bom-in-text", "spaces"],
)
def test_a_file_reads_the_same_however_it_was_saved(saved):
    assert read_document(saved) == read_document(SMALL)


@pytest.mark.parametrize("code", SHIPPED_CODES)
def test_writing_and_reading_loses_nothing(code):
    document = with_examples(shipped_document(code))
    assert read_document(write_document(document)).model_dump_json() == document.model_dump_json()


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.sampled_from(["null", "~", "NO", "1.10", "a: b # c", "*x", "<<", "=", " a\n\n b "])
    | st.text(st.characters(codec="utf-8", min_codepoint=32))
)
def test_any_note_survives_a_round_trip(note):
    document = read_document(SMALL)
    document = document.model_copy(update={"tariffs": (document.tariffs[0].model_copy(update={"note": note}),)})
    assert read_document(write_document(document).encode()).tariffs[0].note == note


def test_a_written_file_is_short_and_safe_for_other_yaml_tools():
    text = write_document(read_document(SMALL))
    assert "    fee: {net: 0.280, gross: 10.00, section: '1.10'}\n" in text
    assert "  country: 'NO'\n" in text
    assert "name: Čađa\n" in text
    assert "on_sale" not in text


def test_every_fault_is_listed_with_its_line():
    text = (
        SMALL.replace("2026-01-01", "1.1.2026")
        .replace("    name: Mala\n", "    nmae: Mala\n")
        .replace("10.00", "-1")
        .replace("8000", "mnogo")
    )
    assert faults_of(text) == [
        (4, "valid_from", "a date such as 2024-09-01 is expected (found “1.1.2026”)"),
        (10, "tariffs[mala].name", "a value is required"),
        (11, "tariffs[mala].nmae", "there is no such field"),
        (12, "tariffs[mala].fee.gross", "the least allowed is 0 (found “-1”)"),
        (13, "tariffs[mala].included.data_mb", "a whole number without separators is expected (found “mnogo”)"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("0.280", "0,280", 12, "decimal point, not a comma"),
        ("0.280", "NaN", 12, "an amount with a decimal point"),
        ("0.280", "0.2800001", 12, "at most 6 decimals"),
        ("8000", "8.000", 13, "a whole number without separators"),
        ("2026-01-01", "86400", 4, "a date such as"),
        ("format: 1", "format: 2", 1, "1 is expected"),
        ("vat_percent: 17", "vat_percent: 17\nvat_percent: 21", 6, "already given on line 5"),
        ("name: Mala", "name: *other", 11, "aliases are not allowed"),
        ("name: Mala", 'name: "Ma\\0la"', 11, "control character"),
        ("name: Mala", "name: " + "[" * 50 + "]" * 50, 11, "nested more deeply"),
        ("name: Mala", "name: " + "[" * 5000, 11, "nest"),  # libyaml may reach its own limit first
        ("    name: Mala", "\tname: Mala", 11, "not valid YAML"),
        ("special_numbers:", "---\nspecial_numbers:", 15, "a second starts here"),
        ("code: open", "code: term", 7, "needs the contract open"),
        ("    name: Mala\n", "    name: Mala\n    offers: {long: {}}\n", 12, "the contract long is not listed"),
        ("special_numbers:", "  - {code: mala, name: Druga}\nspecial_numbers:", 14, "used more than once"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_names_its_cause(old, new, line, cause):
    [(found_line, _path, found_cause)] = faults_of(SMALL.replace(old, new))
    assert found_line == line
    assert cause in found_cause


@pytest.mark.parametrize("content", [b"", b"msisdn,account\n38764,A\n", b'{"other": 1}', b"%PDF-1.7\n\x00\x81\x90"])
def test_a_file_of_another_kind_is_refused_in_one_line(content):
    with pytest.raises(FaultyPriceList, match=r"^The price list cannot be read: line 1: this is not a .* file$"):
        read_document(content)


def test_a_refusal_can_cross_processes():
    with pytest.raises(FaultyPriceList) as refusal:
        read_document("")
    assert pickle.loads(pickle.dumps(refusal.value)).faults == refusal.value.faults
