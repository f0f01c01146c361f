from decimal import Decimal

import pytest

from catalogue.examples import has_examples, with_examples
from catalogue.shipped import shipped_document


def filled(code):
    return with_examples(shipped_document(code))


def test_a_complete_price_list_gets_no_examples():
    assert filled("haloo") == shipped_document("haloo")
    assert not has_examples(filled("haloo"))


@pytest.mark.parametrize("code", ["zona", "bh-telecom", "mtel"])
def test_gaps_are_filled_once_and_marked(code):
    document = filled(code)
    assert not has_examples(shipped_document(code))
    assert has_examples(document)
    assert with_examples(document) == document
    assert {(each.fee.gross, each.fee.example) for each in document.tariffs + document.options} == {(30, True)}
    rates = document.domestic
    assert (rates.on_net_call.net, rates.off_net_sms.net, rates.data.net) == (Decimal("0.18"), Decimal("0.07"), 0)
    assert (rates.call_unit, rates.data_unit_kb, rates.examples) == ("60+1", 10, ("call_unit", "data_unit_kb"))
    assert (rates.international_sms, document.international.zones, document.roaming.outgoing) == (None, (), ())


def test_a_published_value_stays_even_when_it_is_zero():
    zona = filled("zona")
    assert zona.domestic.mobile_call == shipped_document("zona").domestic.mobile_call
    assert zona.tariff("zona-5").included == shipped_document("zona").tariff("zona-5").included
    assert (zona.option("mi-dan-15-gb").days, zona.option("mi-dan-15-gb").days_example) == (1, False)
    assert (zona.option("mi-dokup-10-gb").days, zona.option("mi-dokup-10-gb").days_example) == (30, True)


def test_bh_telecom_gets_five_gigabytes_or_its_ceiling():
    document = filled("bh-telecom")
    extra_s = document.tariff("extra-s").included
    assert (extra_s.minutes, extra_s.sms, extra_s.data_mb) == (100, 200, 5120)
    assert set(extra_s.examples) == {"minutes", "sms", "data_mb"}
    assert document.tariff("extra-xl").included.data_mb == 7491


def test_only_bh_telecom_gets_a_set_up_fee():
    rates = filled("bh-telecom").domestic
    assert rates.on_net_setup.net == rates.off_net_setup.net == Decimal("0.05")
    assert filled("zona").domestic.off_net_setup is filled("mtel").domestic.off_net_setup is None


@pytest.mark.parametrize(
    ("code", "data_mb", "sms"),
    [("moj-msurf-1-gb", 1024, None), ("surfer", 5120, None), ("lagano", 5120, 200), ("ultra-flat-1-dan", None, 200)],
)
def test_an_option_gets_only_what_its_wb6_figures_draw_on(code, data_mb, sms):
    included = filled("bh-telecom").option(code).included
    assert (included.minutes, included.data_mb, included.sms) == (None, data_mb, sms)
