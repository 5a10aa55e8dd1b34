"""Tables that invite a wrong answer: coded periods, totals, ids, plans and changes of frequency."""

import io
import sys

import pandas as pd
import pytest
from sheets import csv

from textbook_lib.data import read_series, read_table

MONTHS = ["2024-01", "2024-02", "2024-03", "2024-04"]


def columns(table):
    return table.to_dict("list")


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Cal. week", ["02.2024", "01.2024", "52.2023", "51.2023"]),
        ("KW", ["2/2024", "1/2024", "52/2023", "51/2023"]),
        ("Week", ["022024", "012024", "522023", "512023"]),
        ("Quarter", ["2.2024", "1.2024", "4.2023", "3.2023"]),
        ("FISCPER", [2024002, 2024001, 2023012, 2023011]),
        ("Fiscal year/period", ["002.2024", "001.2024", "012.2023", "011.2023"]),
    ],
)
def test_coded_periods_are_put_in_order(heading, labels):
    data = csv([heading, "Units"], *zip(labels, [9, 5, 7, 3], strict=True))
    assert columns(read_table(data)) == {"Units": [3, 7, 5, 9]}


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Week", [2402, 2401, 2352, 2351]),
        ("Week", [24.02, 24.01, 23.52, 23.51]),
        ("Period", [2024001, 2023016, 2023012, 2023011]),
        ("Billing week key", [2024002, 2024001, 2023052, 2023051]),
    ],
)
def test_numbers_under_a_heading_of_time_must_be_understood(heading, labels):
    with pytest.raises(ValueError, match="not understood"):
        read_table(csv([heading, "Units"], *zip(labels, [9, 5, 7, 3], strict=True)))


def regions(**amounts):
    rows = [[m, name, sold[k]] for k, m in enumerate(MONTHS) for name, sold in amounts.items()]
    return csv(["Month", "Region", "Units"], *rows)


@pytest.mark.parametrize("name", ["All regions", "Company", "Acme"])
def test_a_total_is_known_by_adding_up(name, capsys):
    data = regions(North=[10, 12, 9, 20], South=[5, 1, 7, 2], **{name: [15, 13, 16, 22]})
    assert read_series(data, repeats="sum").tolist() == [15, 13, 16, 22]
    assert f"left out {name!r}" in capsys.readouterr().out
    assert list(read_table(data, split="Region")) == ["North", "South"]
    assert read_series(data, name, split="Region").tolist() == [15, 13, 16, 22]


@pytest.mark.parametrize(("name", "times"), [("Overall", 1), ("South", 2)])
def test_of_two_equal_rows_only_the_name_tells(name, times):
    sold = [10, 12, 9, 20]
    data = regions(North=sold, **{name: sold})
    assert read_series(data, repeats="sum").tolist() == [times * n for n in sold]


DAYS = ["2024-05-06"] * 5 + ["2024-05-07"] * 3 + ["2024-05-08"] * 4
SMALL = [3, 1, 1, 2, 5, 4, 4, 1, 2, 2, 6, 1]


@pytest.mark.parametrize("quantity", ["Qty", "Menge", "数量"])
def test_only_the_quantity_and_money_are_added_up(quantity, capsys):
    rows = [[day, n, 2, 1.5, 3] for day, n in zip(DAYS, SMALL, strict=True)]
    table = read_table(csv(["Date", "Pod", quantity, "Tag", "Line Total"], *rows), repeats="sum")
    assert columns(table) == {quantity: [10, 6, 8], "Line Total": [15, 9, 12]}
    assert "left out the column(s) 'Pod', 'Tag'" in capsys.readouterr().out


def test_long_numbers_in_a_log_are_ids():
    data = csv(
        ["Date", "Slip"], *([d, 100_003 + k * 345_677 % 899_999] for k, d in enumerate(DAYS))
    )
    with pytest.raises(ValueError, match='repeats="count"'):
        read_table(data, repeats="sum")
    assert read_series(data, repeats="count").tolist() == [5, 3, 4]


def test_large_amounts_of_regions_are_not_ids():
    data = regions(A=[512_341, 498_112, 530_007, 501_113], B=[212_341, 298_112, 230_007, 201_113])
    assert read_series(data.replace(b"Units", b"Litres"), repeats="sum").iloc[0] == 724_682


@pytest.mark.parametrize("heading", ["Depot", "Hub"])
def test_advice_names_every_key(heading):
    keys = [(1, "0012"), (1, "0034"), (2, "0012"), (2, "0034")]
    rows = [[*key, m, 10 * j + k] for j, key in enumerate(keys) for k, m in enumerate(MONTHS)]
    data = csv([heading, "Article", "Month", "Cases"], *rows)
    with pytest.raises(ValueError, match=rf'split=\["{heading}", "Article"\]'):
        read_table(data)
    assert read_table(data, split=[heading, "Article"])["2 / 0012"].tolist() == [20, 21, 22, 23]
    assert columns(read_table(data, repeats="sum")) == {"Cases": [60, 64, 68, 72]}


@pytest.mark.parametrize(
    ("outer", "sizes"), [("Period", [4] * 13), ("Period", [4, 4, 5] * 4), ("Quarter", [13] * 4)]
)
def test_weeks_within_periods(outer, sizes):
    weeks = [(y, p + 1, w + 1) for y in (2022, 2023) for p, n in enumerate(sizes) for w in range(n)]
    rows = [[*week, 100 + k] for k, week in enumerate(weeks)][6:-3]
    for ordered in rows, rows[::-1]:
        table = read_table(csv(["Year", outer, "Week", "Units"], *ordered))
        assert columns(table) == {"Units": list(range(106, 201))}


def test_weeks_within_periods_of_no_year_are_not_added_up():
    rows = [[p, w, 10 * p + w] for p in (1, 2, 3) for w in (1, 2, 3, 4)]
    with pytest.raises(ValueError, match="starts again"):
        read_table(csv(["Period", "Week", "Units"], *rows), repeats="sum")


def test_months_and_then_weeks():
    months = [[f"2023-{m:02}-01", 400] for m in range(7, 13)]
    weeks = [[str(day.date()), 100] for day in pd.date_range("2024-01-01", periods=10, freq="7D")]
    data = csv(["Date", "Units"], *months, *weeks)
    with pytest.raises(ValueError, match=r'week apart from 2024-01-01\. Set period="month"'):
        read_series(data, gaps="interpolate")
    assert read_series(data, period="month").tolist() == [400] * 6 + [500, 400]


def test_months_and_then_quarters():
    months = [[f"2022-{m:02}-01", 10] for m in range(1, 13)]
    quarters = [[f"{y}-{m:02}-01", 33] for y in (2023, 2024) for m in (1, 4, 7, 10)]
    data = csv(["Date", "Units"], *months, *quarters)
    with pytest.raises(ValueError, match='period="quarter"'):
        read_series(data)
    assert read_series(data, period="quarter").tolist() == [30] * 4 + [33] * 8


@pytest.mark.parametrize("across", [True, False])
@pytest.mark.parametrize(
    "labels",
    [
        [["Apr-24 Act", "May-24 Act", "Jun-24 Act", "Jul-24 Fcst", "Aug-24 Fcst"]],
        [["Apr-24", "May-24", "Jun-24", "Jul-24 [Plan]", "Budget Aug-24"]],
        [["2021A", "2022A", "2023A", "2024F", "2025B"]],
        [[*MONTHS, "2024-05"], ["Actual"] * 3 + ["Forecast"] * 2],
    ],
)
def test_plans_are_not_history(labels, across, capsys):
    rows = [[title, *cells] for title, cells in zip(["Period", "Type"], labels, strict=False)]
    rows += [["Tea", 5, 8, 6, 90, 91], ["Jam", 2, 1, 4, 80, 81]]
    table = read_table(csv(*(rows if across else zip(*rows, strict=True))))
    assert columns(table) == {"Tea": [5, 8, 6], "Jam": [2, 1, 4]}
    assert "2 period(s) marked as a forecast" in capsys.readouterr().out


def test_a_table_of_one_column():
    rows = [
        [m, item, k + n, 9 * n + k]
        for k, m in enumerate(MONTHS)
        for item, n in [("Bun", 1), ("Loaf", 5)]
    ]
    data = csv(["Month", "Item", "Qty", "Revenue"], *rows)
    for column in "qty", 0:
        table = read_table(data, column=column, split="Item")
        assert columns(table) == {"Bun": [1, 2, 3, 4], "Loaf": [5, 6, 7, 8]}
    assert columns(read_table(data, column="Qty", repeats="sum")) == {"Qty": [6, 8, 10, 12]}
    with pytest.raises(ValueError, match=r"'Bun Qty', 'Loaf Qty'.*read_table"):
        read_series(data, "Qty", split="Item")
    with pytest.raises(ValueError, match="No columns match"):
        read_table(data, column="Cost", split="Item")


def test_names_that_repeat_across_are_joined():
    keys = [(item, figure) for item in ("Tea", "Jam") for figure in ("Actuals", "Forecast")]
    data = csv(
        ["Product", "Key Figure", *MONTHS], *([*key, k, 7, 3, 9] for k, key in enumerate(keys))
    )
    assert list(read_table(data)) == [" / ".join(key) for key in keys]
    table = read_table(data, column="Actuals", split="Product")
    assert columns(table) == {"Tea": [0, 7, 3, 9], "Jam": [2, 7, 3, 9]}


def test_letters_that_the_console_lacks_are_escaped(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    read_table(csv(["Month", "Sprzedaż"], *zip(MONTHS, [4, 2, 7, 5], strict=True)))
    assert rb"Sprzeda\u017c" in console.buffer.getvalue()


def test_twelve_accounting_periods_are_dated():
    data = csv(["Fiscal year/period", "Qty"], ["001.2024", 4], ["012.2023", 9], ["011.2023", 2])
    assert read_series(data).index[0] == pd.Timestamp("2023-11-01")


def test_a_total_across_is_not_added_in():
    rows = [["Tea", "N", 1, 2, 3, 40], ["Tea", "S", 1, 5, 3, 4], ["Tea", "All", 2, 7, 6, 44]]
    data = csv(["Product", "Region", *MONTHS], *rows)
    assert columns(read_table(data, split="Product", repeats="sum")) == {"Tea": [2, 7, 6, 44]}


def test_a_remark_does_not_mark_a_plan():
    rows = zip(MONTHS, [4, 2, 7, 5], ["", "", "", "below plan"], strict=True)
    assert read_series(csv(["Month", "Units", "Note"], *rows)).tolist() == [4, 2, 7, 5]
