"""Logs of sales, wide catalogues, pivot tables and long tables."""

import json
from pathlib import Path

import numpy as np
import pytest
from sheets import NAMES, advised, csv, periods, xlsx

from textbook_lib._periods import future, season_of
from textbook_lib.data import read_series, read_table

FOLDER = Path(__file__).parent / "reading"
RIGHT = json.loads((FOLDER / "right.json").read_text())
TEA, JAM = [11, 25, 13, 40], [7, 0, 9, 5]
BOTH = {"Tea": TEA, "Jam": JAM}
MONTHS = ["2024-01", "2024-02", "2024-03", "2024-04"]


@pytest.mark.parametrize("name", RIGHT)
def test_sample_files(name):
    right = RIGHT[name]
    tables = [read_table(FOLDER / name, **right["options"])]
    if right["options"]:
        tables.append(advised(FOLDER / name))
    for table in tables:
        assert table.T.to_numpy().tolist() == list(right["columns"].values())
        assert {name for name in right["columns"] if name[:1] not in ("", "#")} <= set(table)
        assert right["first"] in (None, periods(table)[0])
        assert len(future(table.index, 2)) == 2


def till(heading, ids, quantity=False):
    days = ["2024-05-06"] * 4 + ["2024-05-07"] * 3 + ["2024-05-09"] * 5
    rows = [[day, id_, "Loaf", *[2] * quantity] for day, id_ in zip(days, ids, strict=True)]
    return csv(["Date", heading, "Item", *["Qty"] * quantity], *rows)


SCATTERED = [17, 4, 4, 9, 30, 17, 2, 9, 9, 41, 4, 12]
IDS = "Receipt|Invoice No|InvoiceNo|Order ID|order_id|Ticket|Transaction|SKU|Store|Customer|Order #"
IDS += "|ticket_number|TransactionNo|Customer ID|Receipt no.|StockCode|EAN|Till|Order Number|ORDERLINENUMBER"


@pytest.mark.parametrize(
    ("heading", "ids"),
    [
        *[(heading, SCATTERED) for heading in IDS.split("|")],
        ("Kvitto", range(501, 513)),
        ("Receipt", [f"R-{k}" for k in range(12)]),
    ],
)
def test_an_id_is_never_added_up(heading, ids):
    with pytest.raises(ValueError, match='repeats="count"'):
        read_table(till(heading, ids), repeats="sum")
    assert advised(till(heading, ids)).to_dict("list") == {"count": [4, 3, 0, 5]}
    table = read_table(till(heading, ids, True), repeats="sum", gaps="zero")
    assert table.to_dict("list") == {"Qty": [8, 6, 0, 10]}


@pytest.mark.parametrize(
    "heading", ["Orders", "Transactions", "No of customers", "Order qty", "Number"]
)
def test_a_count_of_orders_is_no_id(heading):
    text = till(heading, SCATTERED)
    assert read_series(text, repeats="sum", gaps="zero").tolist() == [34, 49, 0, 75]


def test_a_store_may_be_a_channel():
    table = read_table(csv(["Month", "Store", "Online"], *zip(MONTHS, TEA, JAM, strict=True)))
    assert table.to_dict("list") == {"Store": TEA, "Online": JAM}


def test_positions_count_an_id_but_do_not_choose_it():
    text = till("Invoice No", SCATTERED, True)
    assert read_series(text, 1, repeats="sum", gaps="zero").tolist() == [8, 6, 0, 10]
    with pytest.raises(ValueError, match="Invoice No.*'Qty'"):
        read_series(text, 0, repeats="sum")


RETAIL = b"""InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID,Country
536365,85123A,WHITE HEART,6,12/13/2010 8:26,2.55,17850,United Kingdom
536365,71053,LANTERN,4,12/13/2010 8:26,3.39,17850,United Kingdom
536366,71053,LANTERN,3,12/13/2010 9:28,3.39,,France
C536379,85123A,WHITE HEART,-1,12/14/2010 9:41,2.55,14527,United Kingdom
536380,22633,,8,12/14/2010 11:02,1.85,,United Kingdom
536381,85123A,WHITE HEART,5,12/15/2010 10:03,2.55,17850,France
"""


def test_an_online_shop():
    assert advised(RETAIL).to_dict("list") == {"Quantity": [13, 7, 5]}
    table = read_table(RETAIL, split="StockCode", repeats="sum", gaps="zero")
    expected = {"22633": [np.nan, 8, 0], "71053": [7, 0, 0], "85123A": [6, -1, 5]}
    np.testing.assert_equal(table.to_dict("list"), expected)
    table = read_table(RETAIL, split="CustomerID", repeats="count")
    assert table.to_dict("list") == {"(blank)": [1, 1, 0], "14527": [0, 1, 0], "17850": [2, 0, 1]}


def test_a_slow_mover_keeps_its_last_zeros(capsys):
    assert read_series(RETAIL, "71053", split="StockCode", repeats="count").tolist() == [2, 0, 0]
    options = {"split": "StockCode", "repeats": "sum"}
    assert read_series(RETAIL, "71053", **options, gaps="zero").tolist() == [7, 0, 0]
    assert read_series(RETAIL, "71053", **options).tolist() == [7]
    assert 'end early (set gaps="zero"' in capsys.readouterr().out


def test_blanks_at_the_end_of_a_column_stay_blank():
    table = read_table(b"Month,Tea,Jam\n2024-01,1,2\n2024-02,3,\n2024-03,4,", gaps="zero")
    np.testing.assert_equal(table["Jam"].tolist(), [2, np.nan, np.nan])


def test_a_log_with_no_numbers():
    text = b"Date,Item\n2024-05-06,Loaf\n2024-05-06,Bun\n2024-05-06,Loaf\n2024-05-07,Bun"
    assert advised(text)["count"].tolist() == [3, 1]
    assert read_table(text, split="Item", repeats="count").to_dict("list") == {
        "Bun": [1, 1],
        "Loaf": [2, 0],
    }


@pytest.mark.parametrize(
    ("form", "first", "season"),
    [
        *[(f, "1", 7) for f in ["d_{k}", "Day {k}", "D{k}"]],
        *[(f, "1", 52) for f in ["Wk {k}", "W{k}", "week_{k}", "Sales Wk {k}", "Wk{k} units"]],
        *[(f, "1", 1) for f in ["P{k}", "F{k}", "{k}", "sales_{k}", "Period {k}"]],
        *[
            (f, "2022-01-01", 12)
            for f in [
                "Sales {m} 2022",
                "2022-{k:02} units",
                "qty_2022_{k:02}",
                "{m}-22 Actual",
                "X2022.{k:02}",
                "Sum of {m} 2022",
                "Units ({m} 2022)",
                "2022年{k}月销量",
                "Sales{m}2022",
            ]
        ],
        ("Sales {m}", "1", 12),
        ("Sales 202{k}", "2021", 1),
        ("Q{k} 2022 Sales", "2022-01-01", 4),
    ],
)
@pytest.mark.parametrize(
    "after",
    [[], ["Total", "Avg"], ["Std", "YoY %"], ["Last 3 months", "Stock"], ["Qty", "Stock 2022"]],
)
def test_periods_in_headings(form, first, season, after):
    heads = [form.format(k=k + 1, m=NAMES[k]) for k in range(4)]
    rows = [[name, "Food", sales[0] / 4, *sales, *[3] * len(after)] for name, sales in BOTH.items()]
    table = read_table(csv(["Product", "Group", "Price", *heads, *after], *rows))
    assert table.to_dict("list") == BOTH
    assert (periods(table)[0], season_of(table.index)[1]) == (first, season)


@pytest.mark.parametrize(
    "heads", [MONTHS, [f"Sales {m}" for m in MONTHS], ["W1", "W2", "W3", "W4"]]
)
@pytest.mark.parametrize("heading", ["Launch date", "Year"])
def test_a_catalogue_with_a_column_of_dates(heading, heads):
    rows = [[f"A{k}", f"2020-0{k}-01" if "date" in heading else 2019, *TEA] for k in range(1, 10)]
    table = read_table(csv(["SKU", heading, *heads], *rows))
    assert table.to_dict("list") == {row[0]: TEA for row in rows}


def test_a_log_with_two_dates_is_no_catalogue():
    rows = [[f"2024-01-0{k}", f"2024-01-1{k}", f"A{k}", k] for k in range(1, 5)]
    assert read_series(csv(["Ordered", "Shipped", "Item", "Qty"], *rows)).tolist() == [1, 2, 3, 4]


def test_a_mistyped_last_heading():
    with pytest.raises(ValueError, match="Apirl 2024"):
        read_table(csv(["Item", *MONTHS[:3], "Apirl 2024"], ["Tea", *TEA], ["Jam", *JAM]))


def test_names_after_the_periods():
    text = csv([*MONTHS, "Item"], [*TEA, "Tea"], [*JAM, "Jam"])
    assert read_table(text).to_dict("list") == BOTH


def test_a_competition_s_wide_table():
    head = ["id", "item_id", "dept_id", "store_id", "d_1", "d_2", "d_3", "d_4"]
    rows = [[f"{i}_{s}", i, "FOODS_1", s, *BOTH[i]] for s in ("CA_1", "TX_1") for i in BOTH]
    assert list(read_table(csv(head, *rows))) == ["Tea_CA_1", "Jam_CA_1", "Tea_TX_1", "Jam_TX_1"]
    assert read_table(csv(head, *rows[:2])).to_dict("list") == {"Tea_CA_1": TEA, "Jam_CA_1": JAM}
    assert advised(csv(head, *rows), split="item_id")["Tea"].tolist() == [22, 50, 26, 80]
    assert (
        read_series(csv(head, *rows), "Jam / TX_1", split=["item_id", "store_id"]).tolist() == JAM
    )


@pytest.mark.parametrize("code", ["P{}", "M{}", "W{}", "20{:02}", "2020{:02}"])
def test_products_whose_codes_look_like_periods(code):
    head = [
        "Product_Code",
        *(f"W{k}" for k in range(4)),
        "MIN",
        "MAX",
        *(f"Normalized {k}" for k in range(4)),
    ]
    rows = [[code.format(k), *TEA, 11, 40, 0, 0.48, 0.07, 1] for k in range(1, 13)]
    assert read_table(csv(head, *rows)).to_dict("list") == {row[0]: TEA for row in rows}


def test_ids_under_the_first_of_numbered_headings():
    table = read_table(csv(["V1", "V2", "V3", "V4", "V5"], ["W1", *TEA], ["W2", *JAM]))
    assert table.to_dict("list") == {"W1": TEA, "W2": JAM}


@pytest.mark.parametrize(
    "names", ["D1,D2,D3", "P1,P2,P3", "Store 1,Store 2,Store 3", "Rioja 2018,Rioja 2019,Rioja 2020"]
)
def test_products_across_are_not_periods(names):
    table = read_table(f"Week,{names}\n1,5,6,7\n2,8,9,4\n3,1,1,2".encode())
    assert table[names.split(",")[0]].tolist() == [5, 8, 1]


def test_two_measures_for_each_period():
    head = [f"{month} {measure}" for month in MONTHS[:2] for measure in ("Units", "Value")]
    rows = ["Tea", 1, 10, 2, 20], ["Jam", 3, 30, 4, 40]
    merged = ["", MONTHS[0], "", MONTHS[1], ""], ["Item", *["Units", "Value"] * 2]
    for text in csv(["Item", *head], *rows), csv(*merged, *rows):
        assert read_table(text).to_dict("list") == {
            "Units Tea": [1, 2],
            "Value Tea": [10, 20],
            "Units Jam": [3, 4],
            "Value Jam": [30, 40],
        }


@pytest.mark.parametrize(
    "text",
    [
        b"Product,Units\nTea,5\nJam,7\nPie,9",
        b"Fruit,Spring,Summer,Autumn\nFig,1,2,3\nPear,4,5,6",
        b"SKU,A,B\n1007,1,2\n1003,3,4\n2150,5,6",
    ],
)
def test_products_are_not_periods(text):
    with pytest.raises(ValueError, match="no periods"):
        read_table(text)


@pytest.mark.parametrize("labels", [MONTHS, NAMES[:4], [1, 2, 3, 4], None])
def test_stacked_products_need_a_split(labels):
    rows = [
        [name, *([labels[k]] if labels else []), sales[k]]
        for name, sales in BOTH.items()
        for k in range(4)
    ]
    table = advised(csv(["Product", *["Month"] * bool(labels), "Units"], *rows))
    assert table.to_dict("list") == BOTH


def test_whole_years_of_stacked_products_are_not_one_series():
    rows = [[name, month, k] for name in BOTH for k, month in enumerate(NAMES)]
    assert advised(csv(["Item", "Month", "Units"], *rows)).shape == (12, 2)


def test_a_key_with_an_unknown_heading():
    rows = [[key, month, 10 * key + k] for key in (3, 8) for k, month in enumerate(MONTHS)]
    text = csv(["Filiale", "Monat", "Wert"], *rows)
    assert advised(text).to_dict("list") == {"3": [30, 31, 32, 33], "8": [80, 81, 82, 83]}
    assert read_table(text, repeats="sum").to_dict("list") == {"Wert": [110, 112, 114, 116]}


def block(name, sales):
    return [[name if k == 0 else "", MONTHS[k], sales[k]] for k in range(4)]


HEAD = ["Product", "Month", "Units"]
PIVOTS = {
    "names once": [HEAD, *block("Tea", TEA), *block("Jam", JAM)],
    "subtotals": [
        HEAD,
        *block("Tea", TEA),
        ["Tea Total", "", 89],
        *block("Jam", JAM),
        ["Jam Total", "", 21],
        ["Grand Total", "", 110],
    ],
    "months once": [
        ["Month", "Product", "Units"],
        *([m * (n == "Tea"), n, BOTH[n][k]] for k, m in enumerate(MONTHS) for n in BOTH),
    ],
    "outline": [HEAD, ["Tea", "", ""], *block("", TEA), ["Jam", "", ""], *block("", JAM)],
    "compact": [
        ["Row Labels", "Units"],
        ["Tea", 89],
        *zip(MONTHS, TEA, strict=True),
        ["Jam", 21],
        *zip(MONTHS, JAM, strict=True),
        ["Grand Total", 110],
    ],
}


@pytest.mark.parametrize("name", PIVOTS)
def test_pivot_tables(name, tmp_path):
    for source in csv(*PIVOTS[name]), xlsx(tmp_path / "a.xlsx", Data=PIVOTS[name]):
        assert advised(source).to_dict("list") == BOTH


def test_two_levels_of_names_written_once():
    rows = [["", *row] for _ in range(2) for name in BOTH for row in block(name, BOTH[name])]
    rows[0][0], rows[8][0] = "North", "South"
    expected = {f"{region} / {name}": BOTH[name] for region in ("North", "South") for name in BOTH}
    assert advised(csv(["Region", *HEAD], *rows)).to_dict("list") == expected
    wide = [["Region", "Product", *MONTHS]]
    for region in "North", "South":
        wide += [[region, "Tea", *TEA], ["", "Jam", *JAM], [f"{region} Total", "", 18, 25, 22, 45]]
    for text in csv(*wide), csv(*zip(*wide, strict=True)):
        assert read_table(text).to_dict("list") == expected
    assert read_table(csv(*wide), split=["Region", "Product"]).to_dict("list") == expected


@pytest.mark.parametrize(
    "ds", [MONTHS, range(4), range(1698, 1702), range(20_000, 20_004), range(2020, 2024)]
)
@pytest.mark.parametrize("ids", [("M1", "M2"), (1, 2), ("a", "A"), ("Total", "mean")])
def test_long_tables(ds, ids):
    rows = [
        [id_, d, y, 3]
        for id_, sales in zip(ids, (TEA, JAM), strict=True)
        for d, y in zip(ds, sales, strict=True)
    ]
    text = csv(["unique_id", "ds", "y", "price"], *rows[::-1])
    assert read_table(text).to_dict("list") == {str(ids[0]): TEA, str(ids[1]): JAM}
    assert read_series(text, str(ids[1])).tolist() == JAM


def test_a_long_table_whose_series_differ_in_length():
    table = read_table(b",unique_id,ds,y\n0,A,3,5\n1,A,4,6\n2,B,1,7\n3,B,2,8\n4,B,3,9")
    np.testing.assert_equal(
        table.to_dict("list"), {"A": [np.nan, np.nan, 5, 6], "B": [7, 8, 9, np.nan]}
    )
