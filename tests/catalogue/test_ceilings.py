from datetime import date
from decimal import Decimal

import pytest

from catalogue.ceilings import minimum_ceiling_mb, regulated_ceiling_mb
from catalogue.shipped import shipped_document

haloo = shipped_document("haloo")


def test_the_formula_gives_the_seven_ceilings_that_haloo_prints():
    products = [each for each in haloo.tariffs + haloo.options if each.included.ceiling_mb]
    computed = [regulated_ceiling_mb(haloo, each.fee.gross, date(2024, 9, 1)) for each in products]
    assert computed == [6242, 8240, 9988, 12485, 6242, 8240, 499, 998, 1498]
    assert computed == [each.included.ceiling_mb for each in products]


@pytest.mark.parametrize(
    ("day", "megabytes"),
    [(date(2021, 7, 1), 2837), (date(2023, 12, 31), None), (date(2024, 12, 31), 6242), (date(2025, 1, 1), None)],
)
def test_a_wholesale_cap_holds_for_its_own_year_only(day, megabytes):
    assert regulated_ceiling_mb(haloo, Decimal("25.00"), day) == megabytes


def test_a_cap_of_zero_gives_no_figure():
    free = haloo.wb6.wholesale_caps[0].model_copy(update={"eur_per_mb": Decimal(0)})
    assert minimum_ceiling_mb(Decimal(25), Decimal(17), free) is None
