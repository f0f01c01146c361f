from decimal import Decimal

import pytest
from django.template import Context, Template
from django.utils import translation

from core import display
from core.staff.charts import Chart, Series, lay_out


@pytest.mark.parametrize(
    ("filters", "value", "bosnian", "english"),
    [
        ("money", Decimal("1234567.505"), "1.234.567,51 KM", "1,234,567.51 KM"),
        ("money", Decimal("-0.004"), "0,00 KM", "0.00 KM"),
        ("amount", Decimal("-12.5"), "−12,50", "−12.50"),
        ("money", None, "–", "–"),
        ("micros|price", 31_300, "0,0313 KM", "0.0313 KM"),
        ("duration", 60_005, "1.000 min 5 s", "1,000 min 5 s"),
        ("duration", 0, "0 s", "0 s"),
        ("volume", 1024**3 - 1, "1 GB", "1 GB"),
        ("volume", 500 * 1024**2, "500 MB", "500 MB"),
        ("quantity:'data'", 1536, "1,5 kB", "1.5 kB"),
        ("phone", "387644000001", "064 400 0001", "064 400 0001"),
    ],
)
def test_values_read_as_each_language_writes_them(filters, value, bosnian, english):
    template = Template(f"{{% load staff %}}{{{{ value|{filters} }}}}")
    for language, expected in (("bs", bosnian), ("en", english)):
        with translation.override(language):
            assert template.render(Context({"value": value})).replace(display.SPACE, " ") == expected


def test_bars_stack_upwards_and_credit_hangs_below_the_axis():
    layout = lay_out(Chart("Revenue", ["IX"], [Series("Fees", [20]), Series("Usage", [10]), Series("Credit", [-10])]))
    assert [tick["text"] for tick in layout["ticks"]] == ["−10", "0", "10", "20", "30"]
    bars = [(bar["y"], bar["height"]) for bar in layout["columns"][0]["bars"]]
    assert bars == [("25.00%", "50.00%"), ("0.00%", "25.00%"), ("75.00%", "25.00%")]


def test_a_data_axis_steps_in_whole_gigabytes():
    layout = lay_out(Chart("Data", [1], [Series("Data", [int(2.5 * 1024**3)])], display.volume))
    assert [tick["text"].split() for tick in layout["ticks"]] == [["0", "B"], ["1", "GB"], ["2", "GB"], ["3", "GB"]]


@pytest.mark.parametrize("values", [[], [0, 0]])
def test_a_chart_of_nothing_says_so(values):
    chart = Chart("Data", values, [Series("Data", values)])
    assert "Nothing to show" in Template("{% load staff %}{% chart chart %}").render(Context({"chart": chart}))
