import pytest
from django.utils import translation

from catalogue.countries import country_name, country_names, dialable_countries


@pytest.mark.parametrize("language", ["en", "bs"])
def test_every_dialable_country_has_a_name(language):
    assert {"XK", "AC", "BA"} <= dialable_countries()
    assert [code for code in dialable_countries() if country_name(code, language) == code] == []


def test_names_follow_the_language_of_the_reader():
    with translation.override("bs"):
        assert (country_name("SK"), country_name("SK", "en"), country_name("QQ")) == ("Slovačka", "Slovakia", "QQ")


def test_names_are_sorted_by_the_bosnian_alphabet():
    assert country_names(["TR", "ES", "DK", "CZ", "RS", "ME"], "bs") == [
        "Crna Gora",
        "Češka",
        "Danska",
        "Srbija",
        "Španija",
        "Turska",
    ]
