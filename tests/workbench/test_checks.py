from datetime import date

import pytest
from django.core.management import call_command
from django.utils import timezone

from catalogue.files import read_document, write_document
from catalogue.shipped import shipped_document
from catalogue.versions import publish
from core.errors import Refused
from tests.fixtures.operator import Operator
from workbench.checks import check_document, check_version
from workbench.differences import differences

haloo = shipped_document("haloo")
HALOO = write_document(haloo)
MOBILE_CALL = "mobile_call: {net: 0.15, gross: 0.18, section: '1.7'}"


def edited(old, new):
    assert old in HALOO
    return read_document(HALOO.replace(old, new, 1))


def test_the_faults_of_the_printed_haloo_list_are_found_and_are_only_warnings():
    findings = check_document(haloo)
    assert not any(finding.is_error for finding in findings)
    assert [finding.message for finding in findings if finding.code != "net-gross"] == [
        "Calls to these countries have no price, and will be held: Comoros, Kazakhstan, Kosovo, Slovakia.",
        "Turkey is in more than one zone (Zona 1a, Zona 1b, Zona 2). The first that fits is charged.",
        "France is in more than one zone (Zona 3, Zona 4). The first that fits is charged.",
        "With an incoming but no outgoing region: Monaco.",
        "With an outgoing but no incoming region: Kazakhstan.",
        "Forwarding makes an expensive call cheap: a forwarded call costs 0.00 a minute whatever its target, and a "
        "dialled one up to 10.00 (Zona 4).",
    ]
    assert [finding.message.split(" disagree")[0] for finding in findings if finding.code == "net-gross"] == [
        f"Net {net} and gross {gross}"
        for net, gross in map(
            str.split, ("0.89 1.046", "2.90 3.40", "5.55 6.50", "2.76 3.22", "0.52 0.60", "0.82 0.95", "0.063 0.073")
        )
    ]


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("    fee: {net: 21.37, gross: 25.00, section: 1.5.1}\n", "", "error: Tariffs › Pričaj S: It has no fee"),
        ("net: 21.37, gross: 25.00", "net: 21.37", "error: Tariffs › Pričaj S › Monthly fee: A fee is charged"),
        (f"  {MOBILE_CALL}\n", "", "error: Domestic prices › Call to other mobile networks: This is needed"),
        ("    days: 5\n", "", "error: Options › Petodnevna: It does not say for how many days"),
        ("last_date: 2021-12-31", "last_date: 2024-01-01", "from 1 Jan 2024: Its dates clash"),
        ("last_date: 2021-12-31", "last_date: 2020-12-31", "Its last day is before its first"),
        ("presence_days: 62", "presence_days: 124", "error: Western Balkans › Fair use"),
        ("numbers: ['125']", "numbers: ['122']", "The number 122 is listed twice"),
        ("net: 21.37, gross: 25.00", "net: 20.00, gross: 25.00", "25.00 is charged, which is 21.37 without VAT"),
        ("ceiling_mb: 6242", "ceiling_mb: 6241", "6241 MB is under the regulated minimum of 6242 MB"),
        ("net: 1.71, gross: 2.00", "net: 2.56, gross: 3.00", "Dnevna: The WB6 ceiling of 499 MB is under"),
        ("net: 0.0196, gross: 0.023", "net: 0.20, gross: 0.23", "surcharge of 0.20 is above its cap of 0.117"),
        ("net: 0.007, gross: 0.0082", "net: 0.010, gross: 0.012", "above the wholesale cap, which is 0.0068 KM"),
        (MOBILE_CALL, "mobile_call: {net: 0.31}", "0.31 and the surcharge of 0.063 are together above the cap"),
        ("countries: [HR, RS, ME, TR]", "countries: [HR, ME, TR]", "fixed networks have no price in: Serbia"),
        ("[GR, NL, BE,", "[NL, BE,", "Comoros, Greece, Kazakhstan"),
        ("valid_from: 2024-09-01", "valid_from: 2027-01-01", "The last one, 0.0035 EUR, is used"),
    ],
)
def test_a_fault_is_found_from_the_data(old, new, found):
    [finding] = set(check_document(edited(old, new))) - set(check_document(haloo))
    assert found in str(finding)


def test_a_mended_fault_is_no_longer_reported():
    findings = check_document(edited("[GR, NL, BE,", "[XK, SK, KZ, KM, GR, NL, BE,"))
    assert "country-without-price" not in {finding.code for finding in findings}


def test_a_draft_is_checked_against_what_is_published(draft_of):
    def codes(draft, day):
        return [each.code for each in check_version(draft, day) if each not in check_document(draft.document, day)]

    draft, other = draft_of(("code: surfaj-m", "code: surfaj-n")), draft_of()
    publish(other, date(2030, 1, 1), timezone.now())
    assert codes(draft, date(2029, 1, 1)) == ["later-version"]
    Operator().line(tariff="surfaj-m")
    assert codes(draft, date(2029, 1, 1)) == ["removed-product", "later-version"]
    assert codes(draft, date(2030, 1, 1)) == ["removed-product", "same-day"]
    assert codes(draft, date(2031, 1, 1)) == ["removed-product", "stale-draft"]


def test_the_command_checks_the_newest_version(draft_of, capsys):
    draft_of(("    days: 5\n", ""))
    call_command("check_price_list", "haloo")
    output = capsys.readouterr()
    assert output.out.startswith("error: Options › Petodnevna")
    assert output.err == "haloo v2: 1 to mend before publishing, 14 to consider.\n"
    with pytest.raises(Refused, match="1 to mend"):
        call_command("check_price_list", "haloo", "--strict")


@pytest.mark.parametrize(
    ("old", "new", "change", "is_rise", "matters"),
    [
        (MOBILE_CALL, "mobile_call: {net: 0.18, gross: 0.21}", "networks: 0.15 / 0.18 KM → 0.18 / 0.21 KM", True, True),
        ("gross: 22.50", "gross: 22.00", "Pričaj S › Contracts › 24 mjeseca uz nižu pretplatu › Monthly", False, True),
        ("data_mb: 8192", "data_mb: 4096", "Tariffs › Pričaj S › Data: 8 GB → 4 GB", True, True),
        ("        data_mb: 12288\n", "        ceiling_mb: 6242\n", "Data: 12 GB → –", True, True),
        ("call_unit: 60+10", "call_unit: 60+60", "60+10 s → 60 s", True, True),
        ("[GR, NL, BE,", "[SK, NL, BE,", "Zona 2 › Countries: removed: Greece → added: Slovakia", False, True),
        ("name: Pričaj S\n", "name: Mala\n", "Tariffs › Mala › Name: Pričaj S → Mala", False, False),
        ("\nfees:\n", "\nfees:\n  - {code: a, name: A, price: {gross: 5}}\n", "A: – → added: Price", False, False),
        ("name: Pričaj S\n", "name: Pričaj S\n    rates: {fixed_call: {net: 0.10}}\n", "Own prices", False, True),
        ("name: Pričaj S\n", "name: Pričaj S\n    rates: {fixed_call: {net: 0.20}}\n", "Own prices", True, True),
    ],
)
def test_a_difference_reads_like_the_printed_list(old, new, change, is_rise, matters):
    found = differences(haloo, edited(old, new))[0]
    assert change in str(found)
    assert (found.is_rise, found.matters) == (is_rise, matters)


def test_a_copy_has_no_differences():
    assert differences(haloo, edited("valid_from: 2024-09-01", "valid_from: 2027-01-01")) == []
