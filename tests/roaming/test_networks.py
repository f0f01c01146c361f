import pytest

from core.errors import Refused
from roaming.networks import country_of, normalise_visited


@pytest.mark.parametrize(
    ("country", "codes"),
    [
        ("BA", "BA BIH 218-90 BIHPT"),
        ("RS", "RS SRB 220-03 YUGTS YUGMT SRBNO"),
        ("ME", "ME MNE 297-01 297-99 YUGTM MNEPM"),
        ("XK", "XK XKX 221-01 K0001"),
        ("MK", "MK MKD 294-01 MKDNO"),
        ("AL", "AL ALB 276-02 ALBVF"),
        ("RO", "ROU ROMMF 226-01"),
        ("GB", "GB UK 234-15 GBRVF"),
        ("NO", "NO NOR NORTM"),
        ("US", "310-260 310-410 311-480"),
        ("AU", "505-01 AUSTA"),
        ("IL", "425-01 425-77"),
        ("PS", "425-05 425-06"),
        (None, "ZZ YUG YUGXX QQQ01 001-01 901-12 NORMC"),
    ],
)
def test_a_network_is_found_under_any_of_its_codes(country, codes):
    assert {code: country_of(code) for code in codes.split()} == dict.fromkeys(codes.split(), country)


@pytest.mark.parametrize("text", ["220-03", "22003", " 220 03 ", "220/03", "220-3", "220 - 03", "220\u00a003"])
def test_an_mcc_and_mnc_have_one_spelling(text):
    assert normalise_visited(text) == "220-03"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("", ""),
        ("  ", ""),
        (" rs", "RS"),
        ("Srb", "SRB"),
        ("yug ts", "YUGTS"),
        ("k0001", "K0001"),
        ("310260", "310-260"),
    ],
)
def test_case_and_spaces_do_not_count(text, code):
    assert normalise_visited(text) == code


@pytest.mark.parametrize("text", ["Srbija", "R", "220", "2200312", "220-", "RS-1", "٢٢٠٠٣"])
def test_any_other_shape_is_refused(text):
    with pytest.raises(Refused, match="is not a country code") as refusal:
        normalise_visited(text)
    assert refusal.value.field == "visited"
