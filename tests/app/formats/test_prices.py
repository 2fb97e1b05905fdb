import json
from datetime import datetime, timedelta

import pytest

from shopfront.app.formats import ReadOptions, read_files
from tests.support.sheets import faults, imported, instance, workbook

SHOP = {
    "kind": "shop",
    "machines": [{"id": "m", "power": 1}],
    "orders": [{"id": "a", "operations": [{"options": [{"machine": "m", "duration": 1}]}]}],
}
PRICES = ("50.05", "-4.1", "1200")
MARKET = (
    "\ufeffDatum;Uhrzeit;Nord[€/MWh];Nord 2[€/MWh];Alt[€/MWh]\n"
    "01.01.2022;00:00;50,05;1;-\n01.01.2022;01:00;-4,1;2;-\n01.01.2022;02:00;1.200;3;-\n"
)


def files(prices, **shop):
    return {"shop.json": json.dumps(SHOP | shop), "market.csv": prices}


def tariff(prices, options=None, **shop):
    periods = instance(files(prices, **shop), **options or {})["tariff"]["periods"]
    return [(period["from"], period["price"]) for period in periods]


def listing(header, line):
    return header + "\n" + "".join(line.format(h=h, n=h + 1, p=price) + "\n" for h, price in enumerate(PRICES))


def day(date, times, header="Time"):
    return f"{header},Price (EUR/kWh)\n" + "".join(f"{date} {time},{n}\n" for n, time in enumerate(times))


LAYOUTS = {
    "date and time apart": MARKET.replace(";Nord 2[€/MWh]", ";Menge"),
    "from and to": listing("Datum von;Datum bis;Preis [€/MWh]", "01.01.2022 0{h}:00;01.01.2022 0{n}:00;{p}"),
    "interval": listing(
        '"MTU (CET/CEST)","Price [EUR/MWh]",Currency', "01.01.2022 0{h}:00 - 01.01.2022 0{n}:00,{p},EUR"
    ),
    "start and end": listing("start,end,price_eur_mwh", "2022-01-01T0{h}:00+01:00,2022-01-01T0{n}:00+01:00,{p}"),
    "unit in a row of its own": listing("Date,Auction\n,Price (EUR/MWh)", "2022-01-01 0{h}:00,{p}"),
    "unit in the title": listing("Prices in EUR/MWh\n\nDay,Hours,SYS", "2022-01-01,0{h} - 0{n},{p}"),
    "numbered hours": listing("Date,Hour,EUR/MWh", "2022-01-01,{h},{p}"),
    "cents": "Time,ct/kWh\n2022-01-01 00:00,5.005\n2022-01-01 01:00,-0.41\n2022-01-01 02:00,120\n",
    "newest first": "Time,EUR/MWh\n2022-01-01 02:00,1200\n2022-01-01 01:00,-4.1\n2022-01-01 00:00,50.05\n",
    "tomorrow still empty": listing("Time,EUR/MWh", "2022-01-01 0{h}:00,{p}") + "2022-01-01 03:00,-\n",
    "workbook": workbook(S=[["Time", "EUR/MWh"], *([datetime(2022, 1, 1, h), float(p)] for h, p in enumerate(PRICES))]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_same(layout):
    assert tariff(LAYOUTS[layout]) == [(0, 0.05005), (1, -0.0041), (2, 1.2)]


def test_the_column_is_asked_for():
    (fault,) = faults(files(MARKET))
    assert (fault.option, fault.choices) == ("price_column", ["Nord[€/MWh]", "Nord 2[€/MWh]"])
    assert tariff(MARKET, {"price_column": "nord"})[0] == (0, 0.05005)
    assert tariff(MARKET, {"price_column": fault.choices[1]})[0] == (0, 0.001)
    assert faults(files(MARKET), price_column="Süd")[0].option == "price_column"


def test_the_unit_is_asked_for():
    text = listing("from,price", "2022-01-01 0{h}:00,{p}")
    assert faults(files(text))[0].option == "price_unit"
    assert tariff(text, {"price_unit": "kWh"})[0] == (0, 50.05)


def test_quarter_hours_from_the_shops_start_in_its_unit():
    text = day("2022-01-01", ["00:00", "00:15", "00:30", "00:45"])
    assert tariff(text, start="2022-01-01T00:20", time_unit="minute") == [(0, 1), (10, 2), (25, 3)]


AUTUMN = day("2025-10-26", ["01:00", "02:00", "02:00", "03:00", "04:00"])
ZONES = [{}, {"time_zone": "Europe/Berlin"}]


@pytest.mark.parametrize("zone", ZONES)
def test_the_repeated_hour_in_autumn_has_both_its_prices(zone):
    assert tariff(AUTUMN, start="2025-10-26T01:00", **zone) == [(n, n) for n in range(5)]
    assert tariff(AUTUMN, start="2025-10-26T03:00", **zone) == [(0, 3), (1, 4)]


@pytest.mark.parametrize("zone", ZONES)
def test_the_repeated_hour_in_quarters(zone):
    times = [f"{hour:02}:{minute:02}" for hour in (1, 2, 2, 3) for minute in (0, 15, 30, 45)]
    assert tariff(day("2025-10-26", times), start="2025-10-26T01:00", **zone) == [(n / 4, n) for n in range(16)]


@pytest.mark.parametrize("zone", ZONES)
def test_the_skipped_hour_in_spring(zone):
    text = day("2025-03-30", ["00:00", "01:00", "03:00", "04:00"])
    assert tariff(text, start="2025-03-30T00:00", **zone) == [(n, n) for n in range(4)]


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize("days", [{"2025-10-26": 25, "2025-10-27": 24}, {"2025-03-30": 23, "2025-03-31": 24}])
def test_numbered_hours_across_a_change(days, zone):
    rows = [(date, hour + 1) for date, count in days.items() for hour in range(count)]
    text = "Date,Hour,EUR/kWh\n" + "".join(f"{date},{hour},{n}\n" for n, (date, hour) in enumerate(rows))
    assert tariff(text, start=f"{rows[0][0]}T00:00", **zone) == [(n, n) for n in range(len(rows))]


def test_a_files_own_zone_is_honoured():
    text = day("2022-01-01", ["00:00", "01:00", "02:00"], header="Time (UTC)")
    assert tariff(text, start="2022-01-01T02:00", time_zone="Europe/Berlin") == [(0, 1), (1, 2)]
    assert faults(files(text, start="2022-01-01T02:00"))[0].option == "time_zone"


def test_days_in_a_row_settle_the_order_of_day_and_month():
    times = [datetime(2022, 1, 1, 23) + timedelta(hours=n) for n in range(3)]
    for shape in ("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"):
        assert tariff("Time,EUR/kWh\n" + "".join(f"{at:{shape}},7\n" for at in times)) == [(0, 7), (1, 7), (2, 7)]


@pytest.mark.parametrize(
    ("text", "shop", "cause"),
    [
        (day("2025-06-04", ["00:00", "01:00", "02:00", "02:00", "03:00"]), {}, "does not come after"),
        (day("2025-06-04", ["00:00", "01:00", "02:00", "04:00", "05:00"]), {}, "missing between"),
        (AUTUMN.replace(",2\n", ",-\n"), {}, "no price for"),
        (AUTUMN, {"start": "2025-10-27T00:00"}, "the shop starts at"),
        (AUTUMN, {"start": "2025-10-25T00:00"}, "the shop starts at"),
        ("name,colour\nx,red\n", {}, "not a price file"),
    ],
)
def test_prices_that_do_not_fit_are_refused(text, shop, cause):
    assert cause in faults(files(text, **shop))[0].detail


def test_prices_go_with_tables_too_and_say_what_they_replace():
    book = workbook(Operations=[["order", "machine", "duration"], ["a", "m", 1]], Tariff=[["from", "price"], [0, 9]])
    found = imported({"shop.xlsx": book, "market.csv": LAYOUTS["start and end"]})
    assert len(found.document["instance"]["tariff"]["periods"]) == 3
    assert any("replaces" in note for note in found.notes)


def test_prices_alone():
    assert faults(AUTUMN)[0].code == "prices_alone"
    found = read_files([("", AUTUMN.encode())], ReadOptions(time_unit="minute"), prices_alone=True)
    assert found.document["tariff"]["periods"][:2] == [{"from": 0, "price": 0}, {"from": 60, "price": 1}]
