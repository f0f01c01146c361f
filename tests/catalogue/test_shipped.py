from collections import Counter

import pytest

from catalogue.countries import dialable_countries
from catalogue.shipped import shipped_document, shipped_documents

haloo, zona, bh_telecom, mtel = (shipped_document(code) for code in ("haloo", "zona", "bh-telecom", "mtel"))


def printed(price):
    return f"{price.net}/{price.gross} §{price.section}"


def test_every_row_of_the_four_operators_is_shipped():
    rows = [(each.code, len(each.tariffs), len(each.options)) for each in shipped_documents()]
    # BH Telecom: 91 rows, Sekunda and M2M. m:tel: tables of 130, 1 and 5 rows.
    assert rows == [("haloo", 6, 7), ("zona", 7, 3), ("bh-telecom", 63, 30), ("mtel", 101, 35)]


@pytest.mark.parametrize("document", shipped_documents(), ids=lambda document: document.code)
def test_emergency_numbers_are_free_on_every_list(document):
    emergency = {each.numbers: (each.price.net, each.abroad) for each in document.special_numbers if each.emergency}
    assert emergency == {("112",): (0, True), ("122",): (0, False), ("123",): (0, False), ("124",): (0, False)}


@pytest.mark.parametrize(
    ("code", "fees", "units", "gigabytes"),
    [
        ("pricaj-s", "25.00 23.75 22.50", 500, (8, 12, 16)),
        ("pricaj-m", "33.00 31.35 29.70", 1000, (10, 15, 20)),
        ("pricaj-l", "40.00 38.00 36.00", 2000, (30, 45, 60)),
        ("pricaj-xl", "50.00 47.50 45.00", 3000, (40, 60, 80)),
        ("surfaj-s", "25.00 23.75 22.50", 150, (20, 30, 40)),
        ("surfaj-m", "33.00 31.35 29.70", 300, (30, 45, 60)),
    ],
)
def test_haloo_tariffs_come_with_seven_contracts(code, fees, units, gigabytes):
    tariff = haloo.tariff(code)
    offers = tariff.offers
    assert {"open", *offers} == {contract.code for contract in haloo.contracts}
    assert len(offers) == 6
    assert f"{tariff.fee.gross} {offers['discount-12'].fee.gross} {offers['discount-24'].fee.gross}" == fees
    assert tariff.included.on_net_units == tariff.included.off_net_units == units
    megabytes = [tariff.included.data_mb, offers["data-12"].data_mb, offers["data-24"].data_mb]
    assert megabytes == [each * 1024 for each in gigabytes]


def test_haloo_prices_keep_their_printed_digits():
    assert (len(haloo.fees), len(haloo.facilities), len(haloo.special_numbers)) == (9, 21, 15)
    assert printed(haloo.fee("sim-swap").price) == "4.2735/5.00 §1.2.1"
    assert printed(haloo.fee("suspension").price) == "10.00/11.70 §1.11.2"
    assert [printed(each.price) for each in haloo.special_numbers if "125" in each.numbers] == ["0.280/0.328 §1.10.2"]
    assert printed(haloo.roaming.outgoing[3].prices["4"]) == "15.94/18.65 §1.12.2"
    assert printed(haloo.wb6.surcharges.call_in) == "0.0313/0.037 §1.14.4"


def test_haloo_lists_every_printed_country():
    parts = [haloo.international.zones, haloo.roaming.destinations, haloo.roaming.outgoing, haloo.roaming.incoming]
    assert [[len(set(each.countries)) for each in part] for part in parts] == [
        [4, 4, 46, 180, 0],
        [1, 5, 41, 181],
        [5, 7, 30, 67],
        [5, 4, 13, 87],
    ]
    assert [len(option.included.countries) for option in haloo.options] == [0, 0, 0, 34, 34, 34, 14]
    assert {code for part in parts for each in part for code in each.countries} <= dialable_countries()


def test_haloo_keeps_the_faults_of_the_printed_list():
    def listing(country, parts):
        return [each.code for each in parts if country in each.countries]

    zones, roaming = haloo.international.zones, haloo.roaming
    assert listing("TR", zones) == ["1a", "1b", "2"]
    assert [listing(country, zones) for country in ("XK", "SK", "KZ", "KM")] == [[], [], [], []]
    assert (listing("MC", roaming.incoming), listing("MC", roaming.outgoing)) == (["iii"], [])
    assert listing("FR", roaming.destinations) == ["3", "4"]
    assert printed(zones[3].price) == "0.89/1.046 §1.8"


def test_no_unpublished_price_is_invented():
    products = [each for document in (zona, bh_telecom, mtel) for each in document.tariffs + document.options]
    assert {each.fee for each in products} == {None}
    assert [each.domestic.model_dump(exclude_defaults=True).keys() for each in (zona, bh_telecom, mtel)] == [
        {"mobile_call"},
        set(),
        set(),
    ]


def test_zona_has_pools_of_its_own_for_the_region():
    included = zona.tariff("zona-50").included.model_dump(exclude_defaults=True)
    assert included == {"minutes": 300, "sms": 300, "region_sms": 100, "data_mb": 10240, "region_data_mb": 6640}
    assert zona.tariff("zona-5").included.minutes == 0
    assert zona.option("mi-dan-15-gb").days == 1


def test_bh_telecom_rows():
    ceilings = {each.code: each.included.ceiling_mb for each in bh_telecom.tariffs + bh_telecom.options}
    assert [ceilings[code] for code in ("extra-s", "teen", "teen-24", "ultra-flat-1-dan")] == [2497, 300, 1024, None]
    assert ceilings["toptim-50"] == 8028  # 7.84 GB is 8028.16 MB
    assert sum(not each.on_sale for each in bh_telecom.tariffs) == 16
    assert sum(each.shared for each in bh_telecom.tariffs + bh_telecom.options) == 12
    assert Counter(each.payment for each in bh_telecom.tariffs) == {"postpaid": 42, "hybrid": 15, "prepaid": 6}
    assert bh_telecom.tariff("sekunda").region_barred
    assert bh_telecom.tariff("m2m").always_surcharged


def test_mtel_rows():
    assert "XK" not in mtel.wb6.countries
    terms = {each.code: (each.included.data_mb, each.after_data) for each in mtel.tariffs + mtel.options}
    assert terms["pretplata-start"] == (3072, "block")
    assert terms["pretplata-net-xs-plus"] == (40960, "throttle")
    assert terms["internet-3gb-3-dana"] == (3072, "throttle")
    assert terms["internet-3gb-3-dana-pretplata-biz"] == (3072, "block")
    assert mtel.tariff("dopuna-start-100gb").included.region_data_mb == 10240
    assert mtel.option("drustvene-mreze").included.apps == ("facebook", "instagram", "tiktok")
    group = mtel.tariff("m-biz-min-potrosnja-do-10")
    assert (group.shared, group.included.data_mb, len(group.share_sizes_mb)) == (True, 25600, 14)
