"""Spreadsheets as people save them: the right reading, or a message that says what to do."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from sheets import ods, periods, xls, xlsx

from textbook_lib._periods import fill_in, season_of
from textbook_lib.data import _bytes, read_series, read_table

MONTHS = ["2024-01-01", "2024-02-01", "2024-03-01"]
CLEAN = "Month,Sales\n2024-01,10\n2024-02,20\n2024-03,35\n"
ROWS = [["Month", "Sales"], ["2024-01", 10], ["2024-02", 20], ["2024-03", 35]]


def read(text, *column, **options):
    return read_series(text.encode(), *column, **options)


def with_periods(cells):
    return "When;Sales\n" + "".join(f"{c};{k}\n" for k, c in enumerate(cells.split("|"), 11))


def with_numbers(cells):
    return "Month\tSales\n" + "".join(
        f"2024-{k:02}\t{c}\n" for k, c in enumerate(cells.split("|"), 1)
    )


def assert_clean(series):
    assert periods(series) == MONTHS
    assert series.tolist() == [10, 20, 35]


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_workbooks_are_known_by_content(save, tmp_path):
    dated = [[datetime.date(2024, k, 1), n] for k, n in [(1, 10), (2, 20), (3, 35)]]
    for rows in ROWS, [["Shop report"], [""], ROWS[0], *dated, ["Total", 65]]:
        assert_clean(read_series(save(tmp_path / "misnamed.csv", Notes=[["Hello"]], Data=rows)))


def test_several_sheets_need_a_choice(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", North=[*ROWS, ["2024-04", 1]], South=ROWS)
    with pytest.raises(ValueError, match="sheet=.*North.*South"):
        read_series(path)
    with pytest.raises(ValueError, match="no sheet 'East'"):
        read_series(path, sheet="East")
    assert_clean(read_series(path, sheet="south"))
    assert_clean(read_series(path, sheet=1))


def test_paths_bytes_and_open_files(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(CLEAN)
    data = CLEAN.encode()
    for source in path, str(path), memoryview(data), io.BytesIO(data), io.StringIO(CLEAN):
        assert_clean(read_series(source))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[(e, "Café") for e in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]],
        ("cp1251", "Продажи товаров за месяц в магазине"),
        ("shift_jis", "毎月のりんごの売上と販売数量"),
    ],
)
def test_encodings(encoding, name):
    series = read_series(CLEAN.replace("Sales", name).encode(encoding))
    assert_clean(series)
    assert series.name == name


def test_a_named_encoding_wins():
    data = CLEAN.replace("Sales", "Sprzedaż").encode("cp1250")
    assert read_series(data, encoding="cp1250").name == "Sprzedaż"


@pytest.mark.parametrize(
    "text",
    [
        *[CLEAN.replace(",", mark) for mark in [",", ";", "\t", "|", " ", " , "]],
        *[CLEAN.replace("\n", end) for end in ["\r\n", "\r", "\n\n", ",,\n"]],
        "sep=:\n" + CLEAN.replace(",", ":"),
        "Shop report 2024\nPrinted 5 April\n\n" + CLEAN,
        'The 5" shop,"north\n' + CLEAN,
        CLEAN + "Total,65\n",
        CLEAN + ",65\n",
        CLEAN + "Q1 total,65\nAverage,21.7\n\n* Provisional\nSource: shop 12\n",
        CLEAN + "2024-04,\n2024-05,\n",
        CLEAN.replace("Sales\n", "Sales\nTotal,65\n"),
        CLEAN.replace("2024-02", "Month,Sales\n2024-02"),
        CLEAN.replace("35", "35*"),
        "2024-01,10\n2024-02,20\n2024-03,35",
        "Month,Sales\n2024-03,35\n2024-02,20\n2024-01,10",
        "Sales,Note,Month\n10,ok,2024-01\n20,,2024-02\n35,late,2024-03",
        ",Month,Sales\n0,2024-01,10\n1,2024-02,20\n2,2024-03,35",
        "Year,Month,Sales\n2024,1,10\n2024,2,20\n2024,3,35",
        "Year,Month,Sales\n2024,Jan,10\n,Feb,20\n,Mar,35",
        "Month,Jan 2024,Feb 2024,Mar 2024,Total\nSales,10,20,35,65",
        "Year,Jan,Feb,Mar\n2023,,,\n2024,10,20,35\n2025,,,",
        "Yr,Mon,Sales\n2024,Jan,10\n,Feb,20\n,Mar,35",
        "Year,Quarter,Month,Sales\n2024,1,1,10\n2024,1,2,20\n2024,1,3,35",
        ",2024,,\nItem,Jan,Feb,Mar\nTea,10,20,35",
        "Month,Sales,,,\n2024-01,10,,Target,50\n2024-02,20,,,\n2024-03,35,,,",
        "Month,Item,Sales\n2024-01,Total Care,10\n2024-02,Tea,20\n2024-03,Jam,35\n2024-03,Total,35",
        "Order date,Ship date,Sales\n2024-01-01,2024-01-09,10\n2024-02-01,2024-02-03,20\n2024-03-01,,35",
        "Month,Sales\n2024-01-26,10\n2024-02-23,20\n2024-03-28,35",
        CLEAN + "Max,35\n\nGrowth,4%",
        "Month,Sales\n45292,10\n45323,20\n45352,35",
    ],
)
def test_layouts(text):
    assert_clean(read(text))


@pytest.mark.parametrize(
    "text",
    [
        "Week,1,2,3\nTea,10,20,35",
        "Month,Sales\n1,10\n2,20\n3,35\n,65",
        "Sales\n10\n20\n35",
        "10\n20\n35",
        "10,20,35",
        "Sales\n10\n20\n35\n\nFrom the till",
    ],
)
def test_no_dates(text):
    assert read(text).to_dict() == {1: 10, 2: 20, 3: 35}


def test_sales_that_look_like_years():
    assert read("Sales\n2010\n1985\n2040\n1999").tolist() == [2010, 1985, 2040, 1999]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1,200.5|900|2,000", [1200.5, 900, 2000]),
        ("1.200,5|900|2.000", [1200.5, 900, 2000]),
        ("1 200,5|1\u00a0900|2\u202f000", [1200.5, 1900, 2000]),
        ("1'200.5|1,20,000|1.5E+3", [1200.5, 120000, 1500]),
        ("$1,200.50|$ 9|USD 7", [1200.5, 9, 7]),
        ("12,5 €|9 €|EUR 7", [12.5, 9, 7]),
        ("(12)|\u22123|4-", [-12, -3, -4]),
        ("$1,200|$ -|$(3)", [1200, 0, -3]),
        ("0.125|1.200|3", [0.125, 1.2, 3]),
    ],
)
def test_numbers(cells, expected):
    assert read(with_numbers(cells)).tolist() == expected


@pytest.mark.parametrize(
    ("cells", "first", "last", "word"),
    [
        ("2024-01-30|2024-01-31|2024-02-01", "2024-01-30", "2024-02-01", "daily"),
        ("30/01/2024|31/01/2024|01/02/2024", "2024-01-30", "2024-02-01", "daily"),
        ("1/30/24|1/31/24|2/1/24", "2024-01-30", "2024-02-01", "daily"),
        ("30-Jan-24|Jan 31, 2024|Thu 1st February 2024", "2024-01-30", "2024-02-01", "daily"),
        ("20240130|20240131|20240201", "2024-01-30", "2024-02-01", "daily"),
        ("2024-01-30T00:00:00Z|2024-01-31 00:00", "2024-01-30", "2024-01-31", "daily"),
        ("2024-W52|2025-W01|2025-W02", "2024-12-23", "2025-01-06", "weekly"),
        ("01.11.2023|01.12.2023|01.01.2024", "2023-11-01", "2024-01-01", "monthly"),
        ("11/01/2023|12/01/2023|01/01/2024", "2023-11-01", "2024-01-01", "monthly"),
        ("2024-01-31|2024-02-29|2024-03-31", "2024-01-31", "2024-03-31", "monthly"),
        ("Nov-23|DEC-23|jan-24", "2023-11-01", "2024-01-01", "monthly"),
        ("März 2024|avril 2024|Mayo 2024", "2024-03-01", "2024-05-01", "monthly"),
        ("2023M11|2023M12|2024M01", "2023-11-01", "2024-01-01", "monthly"),
        ("202311|202312|202401", "2023-11-01", "2024-01-01", "monthly"),
        ("11/2023|12/2023|1/2024", "2023-11-01", "2024-01-01", "monthly"),
        ("2023Q3|Q4 2023|2024-q1", "2023-07-01", "2024-01-01", "quarterly"),
        ("Q3/99|Q4/99|Q1/00", "1999-07-01", "2000-01-01", "quarterly"),
        ("2022|2023|2024", "2022", "2024", "yearly"),
        ("FY2022|FY2023|FY2024", "2022", "2024", "yearly"),
        ("2009/10|2010/11|2011/12", "2009", "2011", "yearly"),
        ("FY22|FY23|FY24", "2022", "2024", "yearly"),
        ("24/01/30|24/01/31|24/02/01", "2024-01-30", "2024-02-01", "daily"),
        ("Jan 1, 2024 1:02 AM PST|Jan 2, 2024 9:15 PM PST", "2024-01-01", "2024-01-02", "daily"),
        ("w/c 15/01/2024|Week of 22/01/2024", "2024-01-15", "2024-01-22", "weekly"),
        ("2024-01-01 - 2024-01-07|2024-01-08 - 2024-01-14", "2024-01-01", "2024-01-08", "weekly"),
        (
            "2024-01-01|2024-01-08|2024-01-16|2024-01-22|2024-01-29",
            "2024-01-01",
            "2024-01-29",
            "weekly",
        ),
        ("10-Jan|11-Jan|12-Jan", "1", "3", "undated"),
        ("Feb 27|Feb 28|Mar 1", "1", "3", "undated"),
        ("12/18|12/25|1/1|1/8", "1", "4", "undated"),
        ("Thu|Fri|Mon", "1", "3", "undated"),
        ("Week 51|Week 52|Week 1", "51", "53", "undated"),
        ("Nov|Dec|Jan", "1", "3", "undated"),
        ("Week 7|Week 8|Week 9", "7", "9", "undated"),
        ("1-11|1-12|2-1", "11", "13", "undated"),
    ],
)
def test_periods(cells, first, last, word):
    series = read(with_periods(cells))
    assert series.tolist() == list(range(11, 12 + cells.count("|")))
    assert (periods(series)[0], periods(series)[-1]) == (first, last)
    assert season_of(series.index)[0] == word


def test_day_or_month_first():
    text = with_periods("01/01/2024|01/02/2024|01/03/2024")
    with pytest.raises(ValueError, match="dayfirst="):
        read(text)
    assert periods(read(text, dayfirst=True)) == MONTHS
    assert periods(read(text, dayfirst=False)) == ["2024-01-01", "2024-01-02", "2024-01-03"]


def test_decimal_or_thousands():
    text = with_numbers("1.200|900|2.500")
    with pytest.raises(ValueError, match="'1.200'.*decimal="):
        read(text)
    assert read(text, decimal=".").tolist() == [1.2, 900, 2.5]
    assert read(text, decimal=",").tolist() == [1200, 900, 2500]


def test_which_column():
    text = "Month,Tea,Coffee\n2024-01,1,10\n2024-02,2,20\n2024-03,4,35"
    with pytest.raises(ValueError, match="column=.*'Tea', 'Coffee'"):
        read(text)
    assert_clean(read(text, " COFFEE"))
    assert_clean(read(text, 1))


@pytest.mark.parametrize("hole", ["", "2024-03,\n", "2024-03,n/a\n"])
def test_gaps(hole):
    text = f"Month,Sales\n2024-01,10\n2024-02,20\n{hole}2024-04,40"
    with pytest.raises(ValueError, match="2024-03-01.*gaps="):
        read(text)
    assert read(text, gaps="zero").tolist() == [10, 20, 0, 40]
    assert read(text, gaps="interpolate").tolist() == [10, 20, 30, 40]
    np.testing.assert_equal(read_table(text.encode())["Sales"].tolist(), [10, 20, np.nan, 40])


def test_weekends_are_not_gaps():
    days = pd.DatetimeIndex([f"2024-01-{day:02}" for day in (1, 2, 3, 4, 5, 8, 9)])
    assert fill_in(days).equals(days)
    assert season_of(days) == ("working days", 5)


def test_repeats():
    text = CLEAN.replace(",35", ",30\n2024-03,5")
    with pytest.raises(ValueError, match="2024-03-01.*row 5.*repeats="):
        read(text)
    assert_clean(read(text, repeats="sum"))


def test_split():
    text = "Item,Month,Sales\nTea,2024-01,10\nTea,2024-02,20\nJam,2024-02,7\nTea,2024-03,35"
    with pytest.raises(ValueError, match="split="):
        read(text)
    assert_clean(read(text, "tea", split="item"))
    table = read_table(text.encode(), split="Item", gaps="zero")
    np.testing.assert_equal(table.to_dict("list"), {"Jam": [np.nan, 7, 0], "Tea": [10, 20, 35]})


def test_split_by_names_in_any_case_and_months_with_no_year():
    text = b"Item,Month,Sales\nTea,Feb,1\nTEA,Mar,2\nJam,Jan,3\njam,Feb,4\nJam,Mar,5"
    table = read_table(text, split="Item")
    np.testing.assert_equal(table.to_dict("list"), {"Jam": [3, 4, 5], "Tea": [np.nan, 1, 2]})


def test_dates_that_a_spreadsheet_half_converted(tmp_path):
    rows = [[datetime.date(2024, 11, 1), 1], [datetime.date(2024, 12, 1), 2], ["13/01/2024", 3]]
    with pytest.raises(ValueError, match="swapped"):
        read_table(xlsx(tmp_path / "a.xlsx", Data=rows))


def test_a_console_that_lacks_the_letters(monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert read(CLEAN.replace("Sales", "Café")).name == "Café"


def test_products_down_and_periods_across():
    table = read_table(b"Item,2022,2023,2024,Total\nTea,1,2,4,7\nJam,5,6,8,19\nTotal,6,8,12,26")
    assert table.to_dict("list") == {"Tea": [1, 2, 4], "Jam": [5, 6, 8]}
    assert periods(table) == ["2022", "2023", "2024"]


def test_short_rows_are_not_taken_for_unquoted_commas():
    table = read_table(b"Item,2022,2023,2024\nTea,1,200,300\nJam,5\nPie,6")
    assert table["Tea"].tolist() == [1, 200, 300]


@pytest.mark.parametrize("top", ["Month,Sales\n,kg", "2024-04,Sales"])
def test_headings_beside_units_or_a_date(top):
    series = read(CLEAN.replace("Month,Sales", top))
    assert_clean(series)
    assert series.name == "Sales"


def test_the_printed_line(tmp_path, capsys):
    path = tmp_path / "shop.csv"
    path.write_text("Report\nMonth,Sales,Note\n2024-03,35,a\n2024-02,20,\n2024-01,10,\nTotal,65,")
    read_series(path)
    read_series(path, quiet=True)
    assert capsys.readouterr().out == (
        "Read 3 rows of 'Sales' from shop.csv, monthly, 2024-01-01 to 2024-03-01; "
        "left out 1 row(s) of totals; left out 1 row(s) of titles or notes; "
        "left out the column(s) 'Note'; put the periods in order.\n"
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "No numbers"),
        ("Month,Sales\n", {}, "No numbers"),
        ("<html><table>", {}, "save it as CSV"),
        ("PK\x03\x04 cut short", {}, "damaged"),
        (CLEAN.replace(",20\n", ",2O\n"), {}, "row 3.*'2O'"),
        (CLEAN.replace("2024-02", "2024-13"), {}, "row 3.*'2024-13'"),
        (CLEAN.replace(",20\n", ",1,200\n"), {}, "Row 3.*quotation marks"),
        (with_periods("2024-01|2024-02|2024Q3"), {}, "2024Q3"),
        (with_periods("30/01/2024|31/01/2024"), {"dayfirst": False}, "dayfirst"),
        (CLEAN.replace(",10", ",1O"), {}, "row 2.*'1O'"),
        (CLEAN.replace(",10", ",closed"), {}, "row 2.*'closed'"),
        (CLEAN.replace(",35", ",#REF!"), {}, "row 4.*#REF"),
        (CLEAN + "Apirl 2024,9", {}, "row 5.*Apirl"),
        (CLEAN.replace("2024-01", ""), {}, "before the first period"),
        (CLEAN + "\nMonth,Costs\n2024-04,1", {}, "second table"),
        ("Month,Tea,Month,Jam\n2024-01,1,2023-01,2\n2024-02,3,2023-02,4", {}, "one table"),
        (with_periods("31-Jan|28-Feb|31-Mar"), {}, "four digits"),
        (with_periods("24-01-05|24-01-06|24-01-07"), {}, "four digits"),
        (CLEAN, {"separator": "tab"}, "one character"),
        (CLEAN, {"gaps": "fill"}, "gaps must be"),
        (CLEAN, {"encoding": "nonsense"}, "encoding="),
        (CLEAN, {"column": "Profit"}, "column=.*'Sales'"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(ValueError, match="no file"):
        read_table(tmp_path / "absent.csv")


def test_too_many_bytes(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(20_000_001)
    with pytest.raises(ValueError, match="20,000,000 bytes"):
        read_table(tmp_path / "big.csv")


def test_too_many_bytes_when_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(_bytes, "UNPACKED_LIMIT", 100_000)
    path = xlsx(tmp_path / "a.xlsx", Data=ROWS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.xml", " " * 100_000)
    with pytest.raises(ValueError, match="when unpacked"):
        read_table(path)


def test_too_many_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    repeated = ods(tmp_path / "repeated.ods", 1_000_000, Data=ROWS)
    for source in tmp_path / "far.xlsx", repeated, b"1\n" * 3000 + b"," * 3000:
        with pytest.raises(ValueError, match="5,000,000 cells"):
            read_table(source)
