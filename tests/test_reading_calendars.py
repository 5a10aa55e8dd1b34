"""Fiscal years, retail calendars, odd weeks, time zones, and periods added up into longer ones."""

import datetime
import pickle
import zoneinfo

import numpy as np
import pandas as pd
import pytest
from sheets import NAMES, advised, csv, periods, xlsx

from textbook_lib._periods import future, season_of
from textbook_lib.data import read_series, read_table

UNITS = [100 + 7 * k % 31 + 40 * k for k in range(400)]  # No two are alike.


def down(labels, heading="Period", separator=";"):
    return csv([heading, "Units"], *zip(labels, UNITS, strict=False), separator=separator)


def assert_in_order(series, count, season, first=None):
    assert series.tolist() == UNITS[:count]
    assert season_of(series.index)[1] == season
    assert len(future(series.index, 3)) == 3
    assert first is None or periods(series)[0] == first


def newest_first(text):
    head, *rows = text.splitlines()
    return b"\n".join([head, *rows[::-1]])


def fiscal_rows(years, start):
    months = NAMES[start - 1 :] + NAMES[: start - 1]
    return [(year, month) for year in years for month in months]


SPANS = [["2021-22", "2022-23"], ["2021/22", "2022/23"], ["FY21/22", "FY22/23"], ["21/22", "22/23"]]
SPANS += [["2021-2022", "2022-2023"], ["FY 2021-22", "FY 2022-23"]]
SINGLES = [["FY22", "FY23"], ["FY2022", "FY2023"], ["FY 22", "FY 23"], [2022, 2023], ["F22", "F23"]]


@pytest.mark.parametrize("start", [2, 4, 7, 10])
@pytest.mark.parametrize("years", SPANS + SINGLES)
@pytest.mark.parametrize("heading", ["Year", "Fiscal year", "FY", "Season"])
def test_fiscal_years(years, start, heading):
    rows = [[*row, units] for row, units in zip(fiscal_rows(years, start), UNITS, strict=False)]
    column = csv([heading, "Month", "Units"], *rows)
    once = csv(
        [heading, "Month", "Units"],
        *([y * (k % 12 == 0) if isinstance(y, str) else y, *r] for k, (y, *r) in enumerate(rows)),
    )
    grid = [
        [heading, *(m for _, m, _ in rows[:12])],
        [years[0], *UNITS[:12]],
        [years[1], *UNITS[12:24]],
    ]
    texts = [column, newest_first(column), once]
    if (heading, years[0]) != ("Season", "21/22"):
        texts += [csv(*grid), newest_first(csv(*grid)), csv(*zip(*grid, strict=True))]
    for text in texts:
        first = f"2021-{start:02}-01" if years in SPANS else "1"
        assert_in_order(read_series(text), 24, 12, first)


@pytest.mark.parametrize("form", ["{y} {m}", "{m} {y}", "{y}-{m}"])
@pytest.mark.parametrize("years", [["FY22", "FY23"], ["2021-22", "2022-23"], ["FY2022", "FY2023"]])
def test_a_fiscal_year_and_its_month_in_one_cell(form, years):
    labels = [form.format(y=year, m=month) for year, month in fiscal_rows(years, 7)]
    assert_in_order(read_series(down(labels)), 24, 12)


@pytest.mark.parametrize(
    ("year", "parts", "season", "first"),
    [
        ("Fiscal year", ["Q1", "Q2", "Q3", "Q4"], 4, None),
        ("Year", ["Q2", "Q3", "Q4", "Q1"], 4, "1"),
        ("Year", ["Apr-Jun", "Jul-Sep", "Oct-Dec", "Jan-Mar"], 4, "1"),
        ("Year", ["Q1 (Apr-Jun)", "Q2 (Jul-Sep)", "Q3 (Oct-Dec)", "Q4 (Jan-Mar)"], 4, "1"),
        ("Year", ["H1", "H2"], 2, "2022-01-01"),
        ("Year", [f"P{k}" for k in range(1, 14)], 13, "1"),
        ("Fiscal Year", range(1, 14), 13, "1"),
        ("Fiscal Year", range(1, 13), 12, None),
        ("Year", [f"{k + 1:02}-{NAMES[(k + 3) % 12]}" for k in range(12)], 12, "1"),
    ],
)
def test_parts_of_a_year(year, parts, season, first):
    labels = [(y, part) for y in (2022, 2023) for part in parts]
    text = csv([year, "Period", "Units"], *([*p, n] for p, n in zip(labels, UNITS, strict=False)))
    for source in text, newest_first(text):
        assert_in_order(read_series(source), len(labels), season, first)
    if "01-Apr" not in parts:
        rows = [2022, *UNITS[:season]], [2023, *UNITS[season : 2 * season]]
        assert_in_order(read_series(csv([year, *parts], *rows)), len(labels), season, first)


def test_fiscal_months_by_number_and_part_years():
    labels = [(2022, m) for m in (11, 12, 1, 2, 3)] + [(2023, m) for m in (4, 5, 6)]
    text = csv(["Year", "Month", "Units"], *([*p, n] for p, n in zip(labels, UNITS, strict=False)))
    assert_in_order(read_series(text), 8, 12)


@pytest.mark.parametrize("months", [NAMES, sorted(NAMES)])
def test_a_fiscal_year_whose_first_month_cannot_be_told(months):
    rows = [[year, month, 5] for year in ("2021-22", "2022-23") for month in months]
    with pytest.raises(ValueError, match="fiscal"):
        read_table(csv(["Year", "Month", "Units"], *rows))


def test_calendar_years_out_of_order_are_not_fiscal():
    series = read_series(b"Year,Month,Units\n2024,Mar,3\n2024,Jan,1\n2024,Feb,2")
    assert (series.tolist(), periods(series)[0]) == ([1, 2, 3], "2024-01-01")
    rows = [["Tea", 2024, m, 1] for m in NAMES[2:]] + [["Jam", 2024, m, 2] for m in NAMES]
    table = read_table(csv(["Item", "Year", "Month", "Units"], *rows), split="Item")
    assert periods(table.dropna())[0] == "2024-03-01"


def test_a_year_on_a_row_of_its_own():
    series = read_series(b"Year,Month,Units\n2023,,\n,Nov,1\n,Dec,2\n2024,,\n,Jan,4")
    assert (series.tolist(), periods(series)[0]) == ([1, 2, 4], "2023-11-01")


def test_dates_beside_a_fiscal_year_are_used():
    rows = [[2024, k, f"2023-0{k + 3}-01", 5 * k] for k in (1, 2, 3)]
    text = csv(["Fiscal year", "Fiscal month", "Date", "Units"], *rows)
    assert periods(read_series(text)) == ["2023-04-01", "2023-05-01", "2023-06-01"]


@pytest.mark.parametrize("weeks", [(4, 4, 5), (4, 5, 4), (5, 4, 4)])
@pytest.mark.parametrize("first", ["2022-01-30", "2022-01-02", "2021-09-25", "2022-01-16"])
@pytest.mark.parametrize("count", [7, 36])
def test_retail_calendars(weeks, first, count):
    lengths = list(weeks) * 12
    lengths[23] += 1  # A year of 53 weeks.
    days = pd.Timestamp(first) + pd.to_timedelta(
        7 * np.cumsum([0, *lengths[: count - 1]]), unit="D"
    )
    assert_in_order(read_series(newest_first(down(days.date))), count, 12)


def test_a_missing_retail_period_is_a_gap():
    days = pd.Timestamp("2023-01-28") + pd.to_timedelta(
        7 * np.array([0, 4, 9, 13, 22, 26, 30]), unit="D"
    )
    assert read_series(down(days.date), gaps="zero").tolist() == [*UNITS[:4], 0, *UNITS[4:7]]


@pytest.mark.parametrize("extra", [0, 7])
def test_thirteen_periods_by_their_dates(extra):
    days = [
        datetime.date(2022, 1, 29) + datetime.timedelta(28 * k + extra * (k > 11))
        for k in range(26)
    ]
    assert_in_order(read_series(down(days)), 26, 13)


@pytest.mark.parametrize(
    ("form", "parts", "season", "first"),
    [
        *[
            (f, 13, 13, "1")
            for f in ["{y}-P{p:02}", "P{p} {y}", "FY{s} P{p}", "Period {p} {y}", "{y}{p:02}"]
        ],
        *[
            (f, 2, 2, "2022-01-01")
            for f in ["H{p} {y}", "{y}-S{p}", "{p}H{s}", "{y}H{p}", "S{p}/{s}"]
        ],
        ("{p}. Halbjahr {y}", 2, 2, "2022-01-01"),
        *[
            (f, 4, 4, "2022-01-01")
            for f in ["{p}Q{s}", "{y}年第{p}季度", "{y}년 {p}분기", "{y}.{p}"]
        ],
        *[
            (f, 12, 12, "2022-01-01")
            for f in ["{y}.{p:02}", "{y}M{p:02}", "{y}.{p}", "{y}년 {p}월"]
        ],
        ("{y}-P{p:02}", 12, 12, "2022-01-01"),
        ("{y}/{n} Q{p}", 4, 4, "1"),
        ("{y}{p}", 4, 4, "1"),
        ("{y}{p:02}", 52, 52, "2022-01-03"),
        ("{y} Q{p} [note 1]", 4, 4, "2022-01-01"),
        ("{y}-W{p:02}", 53, 53, "1"),
    ],
)
def test_spellings(form, parts, season, first):
    labels = [
        form.format(y=2000 + s, s=s, n=s + 1, p=p + 1) for s in (22, 23, 24) for p in range(parts)
    ]
    assert_in_order(read_series(newest_first(down(labels))), len(labels), season, first)


@pytest.mark.parametrize(
    ("labels", "season", "first"),
    [
        ("Oct-Dec 2023|Jan-Mar 2024|Apr–Jun 2024", 4, "2023-10-01"),
        ("Oct 2023 - Dec 2023|Jan 2024 - Mar 2024|April to June 2024", 4, "2023-10-01"),
        ("Aug-Oct 2023|Nov-Jan 2024|Feb-Apr 2024", 4, "2023-08-01"),
        ("Jul-Dec 23|Jan-Jun 24|Jul-Dec 24", 2, "2023-07-01"),
        ("2023年下半年|2024年上半年|2024年下半年", 2, "2023-07-01"),
        ("2024년 1월 30일|2024년 1월 31일|2024년 2월 1일", 7, "2024-01-30"),
        ("2024/1/30(火)|2024/1/31(水)|2024/2/1(木)", 7, "2024-01-30"),
    ],
)
def test_more_spellings(labels, season, first):
    assert_in_order(read_series(newest_first(down(labels.split("|"), "When"))), 3, season, first)


@pytest.mark.parametrize("heading", ["Month", "Key"])
def test_october_as_a_number_in_a_workbook(heading, tmp_path):
    rows = [[heading, "Units"], *zip([2024.09, 2024.1, 2024.11], UNITS, strict=False)]
    assert_in_order(read_series(xlsx(tmp_path / "a.xlsx", Data=rows)), 3, 12, "2024-09-01")


@pytest.mark.parametrize(
    "weeks",
    [
        [(2022, 52), (2022, 53), (2023, 1), (2023, 2)],
        [(2022.0, 52.0), (2022.0, 53.0), (2023.0, 1.0), (2023.0, 2.0)],
        [(2021, 51), (2021, 52), (2022, 0), (2022, 1)],
        [(2020, 51), (2020, 52), (2021, 1), (2021, 2)],
        [(2022, 51), (2022, 52), (2022, 1), (2022, 2)],
    ],
)
def test_weeks_that_are_not_iso(weeks):
    text = csv(["Year", "Week No", "Units"], *([*w, n] for w, n in zip(weeks, UNITS, strict=False)))
    for source in text, newest_first(text):
        assert_in_order(read_series(source), 4, 52, "1")


def test_iso_week_53_keeps_its_date():
    assert_in_order(read_series(down([202052, 202053, 202101], "Week")), 3, 52, "2020-12-21")


@pytest.mark.parametrize(
    ("labels", "heading", "season"),
    [
        (NAMES * 2, "Month", 12),
        ([*range(1, 13)] * 2, "Month", 12),
        (range(1, 30), "Month", 12),
        ([*range(40, 53), *range(1, 53), 1, 2], "Week", 52),
        (["Q1", "Q2", "Q3", "Q4"] * 2, "When", 4),
        ([f"P{k}" for k in range(1, 14)] * 2, "Period", 13),
        (["Mon", "Tue", "Wed", "Thu", "Fri"] * 2, "Day", 5),
        ([f"{k}月" for k in (10, 11, 12, 1, 2)], "月", 12),
        (range(1, 30), "Period", 1),
    ],
)
def test_periods_with_no_year_carry_their_season(labels, heading, season):
    series = read_series(down(labels, heading))
    assert_in_order(series, len(labels), season)
    assert series.index.name == "period"
    for kept in series.iloc[2:], series.to_frame().dropna(), pickle.loads(pickle.dumps(series)):
        assert season_of(kept.index)[1] == season
    assert future(series.index, 1)[0] == series.index[-1] + 1


@pytest.mark.parametrize(
    ("labels", "heading"),
    [
        ("Spring 2023|Winter 2022|Autumn 2022", "When"),
        ("styczeń|luty|marzec", "Month"),
        ("III/2023|II/2023|I/2023", ""),
        ("2023.75|2023.5|2023.25", "Quarter"),
        ("Week -3|Week -2|Week -1", "When"),
        ("M-3|M-2|M-1", "When"),
        ("Term 3 2023|Term 2 2023|Term 1 2023", "Label"),
        ("平成30年3月|平成30年2月|平成30年1月", "年月"),
    ],
)
def test_labels_that_are_not_understood(labels, heading):
    rows = [[heading, "Units"], *zip(labels.split("|"), UNITS, strict=False)]
    for text in csv(*rows), csv(*zip(*rows, strict=True), ["Jam", 4, 5, 6]):
        with pytest.raises(ValueError, match="period"):
            read_table(text)


OFFICE = """"Title","Retail sales","Of which food"
"CDID","J5EK","EAPS"
"PreUnit","",""
"Unit","£m","£m"
"Release date","17-05-2024","17-05-2024"
"Next release","21 June 2024","21 June 2024"
"Important notes",,
"2022","78","1"
"2023","78","1"
"""
OFFICE += "".join(f'"{y} Q{q + 1}","{9 * q + 6}","1"\n' for y in (2022, 2023) for q in range(4))
OFFICE += "".join(
    f'"{y} {NAMES[m].upper()}","{m + 1}","1"\n' for y in (2022, 2023) for m in range(12)
)


def test_years_quarters_and_months_in_one_column():
    text, name = OFFICE.encode(), "Retail sales"
    assert advised(text)[name].tolist() == [*range(1, 13)] * 2
    assert read_series(text, name, period="quarter").tolist() == [6, 15, 24, 33] * 2
    assert read_series(text, name, period="year").to_dict() == {2022: 78, 2023: 78}
    with pytest.raises(ValueError, match="cannot be made"):
        read_table(text, period="week")


def test_quarters_among_the_months_of_a_wide_table():
    text = (
        b"Item,Jan 2024,Feb 2024,Mar 2024,Q1 2024,Apr 2024,2024\nTea,1,2,4,7,8,15\nJam,1,1,1,3,2,5"
    )
    assert advised(text).to_dict("list") == {"Tea": [1, 2, 4, 8], "Jam": [1, 1, 1, 2]}


@pytest.mark.parametrize(
    "zone",
    ["Europe/London", "Europe/Berlin", "America/New_York", "Asia/Kolkata", "Australia/Sydney"],
)
@pytest.mark.parametrize("first", ["2024-03-05", "2024-10-01", "2024-06-03"])
def test_local_midnights(zone, first):
    local = pd.date_range(first, periods=40).tz_localize(zoneinfo.ZoneInfo(zone))
    utc = local.tz_convert("UTC")
    texts = [[day.isoformat() for day in local], utc.strftime("%Y-%m-%dT%H:%M:%S.000Z")]
    texts.append(utc.strftime("%Y-%m-%d %H:%M:%S+00"))
    for labels in texts:
        assert_in_order(read_series(down(labels)), 40, 7, first)


def test_month_starts_in_utc():
    labels = ["2024-01-31T23:00:00Z", "2024-02-29T23:00:00Z", "2024-03-31T22:00:00Z"]
    assert_in_order(read_series(down(labels)), 3, 12, "2024-02-01")


def ones(first, last, step="D"):
    return csv(["Date", "Units"], *([time, 1] for time in pd.date_range(first, last, freq=step)))


@pytest.mark.parametrize(
    ("span", "period", "expected", "left_out"),
    [
        (("2024-01-01", "2024-03-10"), "month", {"2024-01-01": 31, "2024-02-01": 29}, 1),
        (("2024-01-02", "2024-03-30"), "month", {"2024-02-01": 29}, 2),
        (("2024-01-03", "2024-01-21"), "week", {"2024-01-08": 7, "2024-01-15": 7}, 1),
        (("2024-02-01", "2024-03-29", "B"), "month", {"2024-02-01": 21, "2024-03-01": 21}, 0),
        (("2024-02-01", "2024-03-28", "B"), "month", {"2024-02-01": 21}, 1),
        (("2024-01-01", "2024-03-11", "7D"), "month", {"2024-01-01": 5, "2024-02-01": 4}, 1),
        (("2023-12-01", "2024-07-01", "MS"), "quarter", {"2024-01-01": 3, "2024-04-01": 3}, 2),
        (("2022-01-31", "2024-02-29", "ME"), "year", {"2022": 12, "2023": 12}, 1),
        (
            ("2024-01-01 13:00", "2024-01-04 09:00", "h"),
            "day",
            {"2024-01-02": 24, "2024-01-03": 24},
            2,
        ),
        (
            ("2024-01-01", "2024-01-02 23:45", "15min"),
            "day",
            {"2024-01-01": 96, "2024-01-02": 96},
            0,
        ),
        (
            ("2024-01-01", "2024-01-21 12:00", "h"),
            "week",
            {"2024-01-01": 168, "2024-01-08": 168},
            1,
        ),
        (("2024-01-07", "2024-01-14", "7D"), "week", {"2024-01-07": 1, "2024-01-14": 1}, 0),
    ],
)
def test_adding_up(span, period, expected, left_out, capsys):
    series = read_series(ones(*span), period=period)
    assert dict(zip(periods(series), series, strict=True)) == expected
    assert capsys.readouterr().out.count(f"left out the part {period}") == left_out


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d %H", "%Y-%m-%dT%HZ", "%m/%d/%Y %I %p", "%d.%m.%Y %H:%M"]
)
def test_hours_in_other_spellings(form):
    hours = pd.date_range("2024-01-13", periods=60, freq="h").strftime(form)
    assert advised(csv(["Time", "Units"], *([h, 1] for h in hours)))["Units"].tolist() == [24, 24]


def test_hours_in_a_column_of_their_own():
    for heading, form in ("Hour", "{}"), ("Time", "{}:00"):
        rows = [[f"2024-01-0{d}", form.format(h), 2] for d in (1, 2, 3) for h in range(9, 17)]
        table = advised(csv(["Date", heading, "Units"], *rows[:-3]))
        assert table.to_dict("list") == {"Units": [16, 16]}


def test_a_missing_month_is_not_added_up_as_nothing():
    text = ones("2024-01-01", "2024-09-01", "MS").replace(b"2024-05-01 00:00:00,1\n", b"")
    with pytest.raises(ValueError, match="2024-05-01.*gaps="):
        read_series(text, period="quarter")
    np.testing.assert_equal(read_table(text, period="quarter")["Units"].tolist(), [3, np.nan, 3])
    assert read_series(text, period="quarter", gaps="zero").tolist() == [3, 2, 3]
    assert read_series(text, period="quarter", gaps="interpolate").tolist() == [3, 3, 3]


def test_a_sparse_log_keeps_its_first_and_last_months():
    text = down(["2024-01-09", "2024-01-25", "2024-03-02", "2024-03-02", "2024-03-19"], "Date")
    assert read_series(text, period="month", repeats="count").tolist() == [2, 0, 3]


@pytest.mark.parametrize(
    ("text", "period", "message"),
    [
        (ones("2024-01-03", "2024-01-20"), "month", "one whole month"),
        (ones("2024-01-01", "2024-05-01", "MS"), "day", "month apart"),
        (down(range(1, 9), "Week"), "month", "no calendar dates"),
        (down(NAMES), "fortnight", "period must be"),
    ],
    ids=range(4),
)
def test_periods_that_cannot_be_made(text, period, message):
    with pytest.raises(ValueError, match=message):
        read_table(text, period=period)
