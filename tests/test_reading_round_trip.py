"""A table that is written in any supported way reads back the same."""

import bz2
import csv
import gzip
import io
import lzma
import random

import pandas as pd
import pytest
from sheets import NAMES, ods, periods, xls, xlsx

from textbook_lib._periods import season_of
from textbook_lib.data import read_table

PRODUCTS = ["Tea", "Jam", "Café crème", "P1", "P2", "A-100", "Nuts, salted", "Total Care", "7up"]
CALENDARS = {  # For each step between periods: its season, and some ways to write a period.
    "D": (
        7,
        ["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%b %d, %Y", "%Y%m%d", "%Y-%m-%dT00:00:00Z", None],
    ),
    "W-MON": (52, ["%Y-%m-%d", "%G-W%V", "Wk %V %G", "w/c %d %B %Y", None]),
    "MS": (12, ["%Y-%m", "%b %Y", "%B %Y", "%YM%m", "%Y.%m", "%m/%Y", "%Y年%m月", "%Y %b", None]),
    "QS": (4, ["%Y Q{quarter}", "Q{quarter}/%y", "{quarter}Q%y", "%b-{third} %Y", None]),
    "6MS": (2, ["H{half} %Y", "%Y-S{half}", "{half}H%y", None]),
}


def spelt(day, form):
    if form is None:
        return day.date()
    parts = {
        "quarter": day.quarter,
        "half": 1 + (day.month > 6),
        "third": NAMES[(day.month + 1) % 12],
    }
    return day.strftime(form).format(**parts)


def products_across(table, labels, rng):
    rows = [[label, *row] for label, row in zip(labels, table.to_numpy().tolist(), strict=True)]
    return [[rng.choice(["Period", "Date", ""]), *table], *rows[:: rng.choice([1, -1])]], {}


def products_down(table, labels, rng):
    form = rng.choice(["{}", "Sales {}", "{} units"])
    if form != "{}" and ":" not in str(labels[0]) and "w/c" not in str(labels[0]):
        labels = [form.format(label) for label in labels]
    way = rng.choice([1, -1])
    rows = [
        [name, "Food", *table[name].tolist()[::way], float(table[name].sum())] for name in table
    ]
    return [["Product", "Group", *labels[::way], "Total"], *rows], {}


def long(table, labels, rng):
    rows = [
        [name, *row] for name in table for row in zip(labels, table[name].tolist(), strict=True)
    ]
    rng.shuffle(rows)
    if rng.random() < 0.5:
        return [["unique_id", "ds", "y"], *rows], {}
    return [["Product", "Period", "Units"], *rows], {"split": "Product"}


def pivot(table, labels, rng):
    rows = [["Product", "Period", "Units"]]
    for name in table:
        sales = table[name].tolist()
        rows += [[name * (k == 0), label, sales[k]] for k, label in enumerate(labels)]
        rows += [[f"{name} Total", "", sum(sales)]] * rng.choice([0, 1])
    return rows, {"split": "Product"}


def log(table, labels, rng):
    rows = [["Receipt", "Date", "Product", "Qty"]]
    for label, (_, sales) in zip(labels, table.iterrows(), strict=True):
        for name, units in sales.items():
            rows += [[rng.randrange(10**5), label, name, part] for part in (units - 1, 1)]
    return rows, {"split": "Product", "repeats": "sum"}


def years_apart(table, labels, rng):
    """A year beside each month, or down the side of a grid. It may be a fiscal year."""
    start, rows = table.index[0].month, []
    for name in table:
        for day, units in table[name].items():
            year = day.year - (day.month < start)
            year = f"{year}-{(year + 1) % 100:02}" if start > 1 else year
            rows.append([name, year, NAMES[day.month - 1], units])
    if len(table) % 12:
        return [["Product", "Year", "Month", "Units"], *rows], {"split": "Product"}
    years = [rows[k : k + 12] for k in range(0, len(rows), 12)]
    grid = [[*year[0][:2], *(row[3] for row in year)] for year in years]
    return [["Product", "Year", *(row[2] for row in years[0])], *grid], {"split": "Product"}


def saved(rows, rng, folder):
    if rng.random() < 0.3:
        rows = [["Sales report"], [""], *rows, [""], ["Source: head office"]]
    if save := rng.choice([xlsx, xls, ods, None, None, None]):
        content = save(folder / "sales", Data=rows).read_bytes()
    else:
        text, separator = io.StringIO(), rng.choice(",;\t")
        if separator == ";":
            rows = [
                [str(c).replace(".", ",") if isinstance(c, float) else c for c in r] for r in rows
            ]
        csv.writer(text, delimiter=separator).writerows(rows)
        legacy = "gb18030" if "年" in text.getvalue() else "cp1252"
        content = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", legacy]))
    return rng.choice([bytes, bytes, gzip.compress, bz2.compress, lzma.compress])(content)


@pytest.mark.parametrize("seed", range(150))
def test_any_layout_reads_back(seed, tmp_path):
    rng = random.Random(seed)
    write = rng.choice([products_across, products_down, long, pivot, log, years_apart])
    step = "MS" if write is years_apart else rng.choice(list(CALENDARS))
    season, forms = CALENDARS[step]
    first = f"{rng.randrange(1995, 2025)}-{rng.choice([1, 7] if step == '6MS' else range(1, 13))}"
    days = pd.date_range(first, periods=rng.choice([24, 36, rng.randrange(13, 40)]), freq=step)
    unit = rng.choice([1, 0.25])
    sales = {
        p: [unit * rng.randrange(3000) for _ in days]
        for p in rng.sample(PRODUCTS, rng.randint(2, 4))
    }
    form = rng.choice(forms)
    rows, options = write(pd.DataFrame(sales, days), [spelt(day, form) for day in days], rng)

    table = read_table(saved(rows, rng, tmp_path), **options)
    assert table.to_dict("list") == sales
    assert periods(table) == [str(day.date()) for day in days]
    assert season_of(table.index)[1] == season
