"""A number that stands for a date, or for no figure at all, is a question. Plain numbers are not."""

import pytest

from tests.support.sheets import faults, instance, question, sample, workbook

START = {"start": "2026-03-02T06:00"}
SHOP = sample("shop.csv")
PRICES = [82.5, 75, -4, 91, 240]


def orders(*cells, header="due", unit="h"):
    return f"order,machine,duration ({unit}),{header}\n" + "".join(f"o{at},m,1,{c}\n" for at, c in enumerate(cells))


def dues(file, **options):
    return [order["due"] for order in instance(file, **options)["orders"]]


def market(*prices, header="Price (EUR/MWh)"):
    rows = "".join(f"2026-03-17 {hour:02}:00;{price}\n" for hour, price in enumerate(prices))
    return SHOP | {"market.csv": f"Time;{header}\n{rows}"}


def prices(files, **options):
    return [period["price"] for period in instance(files, **options)["tariff"]["periods"]]


@pytest.mark.parametrize("unit", ["h", "min", "s"])
@pytest.mark.parametrize(
    "cells",
    [
        ("260320", "260403"),
        ("200326", "030426"),
        ("200326", "30426"),
        ("032026", "040326"),
        ("20032026", "3042026"),
        ("20.03", "03.04"),
        ("20.03", "3.4"),
        ("20.3", "2026-04-03"),
    ],
)
def test_a_date_that_is_a_number_too(cells, unit):
    file = orders(*cells, unit=unit)
    (fault,) = faults(file, **START)
    assert (fault.option, "row 2" in fault.place or "line 2" in fault.place) == ("serial_dates", True)
    assert dues(file, serial_dates="yes", **START) == ["2026-03-20T00:00:00", "2026-04-03T00:00:00"]
    assert dues(file, serial_dates="no", **START)[0] == float(cells[0])


@pytest.mark.parametrize(("cell", "unit"), [("260320", "h"), ("260320", "min"), ("20.03", "h"), ("20260320", "s")])
def test_with_no_start_it_is_a_question_too(cell, unit):
    assert question(orders(cell, unit=unit))[0] == "serial_dates"
    assert question(orders(cell, unit=unit), serial_dates="yes")[0] == "start"


def test_in_a_workbook_and_in_any_column_of_instants():
    file = workbook(S=[["order", "machine", "duration", "release"], ["a", "m", 1, 20.03], ["b", "m", 1, 21.03]])
    assert question(file, **START)[0] == "serial_dates"


def test_one_among_small_numbers_stands_out():
    assert question(orders(8, 16, 260320, 40), **START)[0] == "serial_dates"


def test_a_date_with_no_year_may_be_in_the_next():
    found = dues(orders("18.12", "08.01"), start="2026-12-21T06:00", serial_dates="yes")
    assert found == ["2026-12-18T00:00:00", "2027-01-08T00:00:00"]


@pytest.mark.parametrize("cells", [("250326",), ("20.03", "20.1")])
def test_one_that_can_be_two_days_is_not_guessed(cells):
    (fault,) = faults(orders(*cells), serial_dates="yes", **START)
    assert "in full" in fault.detail


@pytest.mark.parametrize("options", [{}, START])
@pytest.mark.parametrize(
    ("cells", "fields"),
    [
        ((8.5, 12.5, 4.2), {}),
        ((20.03, 16, 7.25), {}),
        ((12.05, 40.75), {}),
        ((10120, 30240), {"unit": "min"}),
        ((86400, 260320, 172800), {"unit": "s"}),
        ((20.03, 21.03), {"header": "due (h)"}),
    ],
)
def test_plain_numbers_raise_no_question(cells, fields, options):
    assert dues(orders(*cells, **fields), **options) == [*cells]


@pytest.mark.parametrize("marker", ["-9999", "-999", "9999", "99999", "-999.9", "9999.99", "-9999.00"])
def test_a_marker_among_prices(marker):
    files = market(*PRICES[:2], marker, *PRICES[2:])
    (fault,) = faults(files)
    assert (fault.option, marker in fault.detail, "4" in fault.place) == ("missing_markers", True, True)
    assert prices(files, missing_markers="no")[2] == pytest.approx(float(marker) / 1000)
    assert "There is no price" in faults(files, missing_markers="yes")[0].detail


def test_markers_after_the_last_price_are_left_out_like_empty_cells():
    assert prices(market(*PRICES, -9999, -9999), missing_markers="yes") == prices(market(*PRICES))


def test_a_marker_among_carbon_figures():
    assert question(market(310, -999, 295, header="CO2 intensity (g/kWh)"))[0] == "missing_markers"


@pytest.mark.parametrize("figures", [(820, 999, 1100), (90, 6000, 9999, 300), (80, 4000, 99.99), (-600, -999, 20)])
def test_nines_that_are_in_line_are_prices(figures):
    assert len(prices(market(*figures))) == len(figures)


def test_a_shops_own_tariff_may_be_forbidding_but_not_missing():
    def file(price):
        steps = [["order", "machine", "duration"], ["a", "m", 1]]
        return workbook(Operations=steps, Tariff=[["from", "price"], [0, 0.2], [4, price]])

    assert prices(file(999)) == [0.2, 999]
    assert question(file(-9999))[0] == "missing_markers"


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("Interval Ending", 0.02),
        ("Period End", 0.02),
        ("Hour Ending", 0.02),
        ("Interval Beginning", 0.01),
        ("Von", 0.01),
    ],
)
def test_serial_dates_under_any_header_of_times(header, first):
    rows = [[header, "Price (EUR/MWh)"], *([46098 + hour / 24, 10 * hour] for hour in range(1, 6))]
    for file in (workbook(Prices=rows), "".join(f"{at},{price}\n" for at, price in rows)):
        assert prices(SHOP | {"market": file}, start="2026-03-17T01:00")[0] == first
