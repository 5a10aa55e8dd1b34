"""Find the column that holds the periods. A table whose periods run across is turned first."""

import datetime
import re
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from textbook_lib.data._cells import Rows
from textbook_lib.data._labels import kinds, readings
from textbook_lib.data._numbers import as_text, is_number, value
from textbook_lib.data._words import names_things, unit_of

SEARCHED = 40  # How many columns from the left, or rows from the top.
UNLIKELY, CODES, SURE = range(3)  # Labels such as M1 and W2 may be periods, or products.


class Axis(NamedTuple):
    """Of two, the greater is the likelier."""

    trust: int
    score: int
    at: int


def period_column(grid: Rows, day_zero: datetime.datetime, turned: bool) -> Axis | None:
    best, dated = None, False
    numbers = [list(islice((k for k, c in enumerate(row) if is_number(c)), 2)) for row in grid]
    for k in range(min(len(grid[0]), SEARCHED)):
        top = [row[k] for row in grid[:100]]
        heading = next(filter(unit_of, top), "")
        rows = [
            r for r, at in zip(grid, numbers, strict=True) if r[k] != "" and at not in ([], [k])
        ]
        if heading:
            _spell_out(grid, rows, k, heading, day_zero)
        cells = _periods_among([row[k] for row in rows], bool(heading))
        named = not turned and any(map(names_things, top))
        trust = SURE if heading and not turned else _trust(cells, named)
        if not cells or trust is None:
            continue
        distinct = len(set(cells))
        score = len(cells) + distinct  # A date beats a column of weekdays beside it.
        # Of two columns of dates, such as ordered and shipped, the first is favoured.
        if not best or (trust, score - dated * distinct / 2) > best[:2]:
            best, dated = Axis(trust, score, k), "date" in kinds(cells[-1])
    return best


def date_column(grid: Rows) -> int | None:
    """The first column that is mostly days, whether or not numbers stand beside them."""
    for k in range(min(len(grid[0]), SEARCHED)):
        filled = [row[k] for row in grid[:100] if row[k] != ""]
        if 2 * sum("date" in kinds(cell) for cell in filled) > max(len(filled), 2):
            return k
    return None


def has_counter(grid: Rows) -> bool:
    """Whether a column such as "Week" numbers the rows."""
    return any(
        unit_of(heading) and all(is_number(row[k]) for row in grid[top + 1 : top + 3])
        for top, headings in enumerate(grid[: min(SEARCHED, len(grid) - 1)])
        for k, heading in enumerate(headings[:SEARCHED])
    )


def lists_products(grid: Rows) -> bool:
    """Whether a column such as "SKU" has another name in most rows, as a catalogue's does."""
    return any(
        2 * len({row[k] for row in grid[top + 1 :]}) > len(grid) - top
        for top, headings in enumerate(grid[:SEARCHED])
        for k, heading in enumerate(headings[:SEARCHED])
        if names_things(heading) and heading.casefold() not in ("id", "description")
    )


def from_serials(cells: list[Any], day_zero: datetime.datetime) -> list[Any] | None:
    """Dates that have lost their format: a spreadsheet's days, or Unix's seconds or milliseconds."""
    numbers = np.array([value(cell, ".") for cell in cells], float)
    unix = datetime.datetime(1970, 1, 1)
    for least, most, zero, seconds in (
        (1e4, 8e4, day_zero, 86_400),
        (6e8, 4e9, unix, 1),
        (6e11, 4e12, unix, 0.001),
    ):
        if len(cells) and ((least < numbers) & (numbers < most)).all():
            if seconds <= 1 and all(re.match(r"(19|20)\d\d[01]\d[0-3]", as_text(c)) for c in cells):
                return None  # Such as 2024013109, for a day and an hour.
            return [zero + datetime.timedelta(seconds=round(n * seconds)) for n in numbers]
    return None


def _periods_among(cells: list[Any], headed: bool) -> list[Any]:
    """The cells that are periods, if there are enough of them."""
    sample = cells[:: len(cells) // 200 + 1]
    if 5 * sum(bool(readings(cell)) for cell in sample) < len(sample):
        return []
    understood = {cell for cell in set(cells) if readings(cell)}
    periods = [cell for cell in cells if cell in understood]
    if len(periods) < max(1 if headed else 2, (0.4 if headed else 0.6) * len(cells)):
        return []
    if not headed and all(map(is_number, periods)):
        # Sales can look like years. Real ones go steadily one way.
        steps = np.diff([_number(cell) for cell in periods])
        if steps.min() < 0 < steps.max() or np.median(np.abs(steps)) not in (1, 3, 7):
            return []
    return periods


def _number(cell: Any) -> int:
    found = readings(cell)
    return found.get(("month", "lost zero"), min(found.values()))


def _trust(cells: list[Any], named: bool) -> int | None:
    """`named` says that the column's heading is such as "Product"."""
    if all(re.fullmatch(r"[A-Za-z][ _-]?\d+", str(cell)) for cell in cells):
        return None if named else CODES
    return UNLIKELY if named and all(map(is_number, cells)) else SURE


def _spell_out(grid: Rows, rows: Rows, k: int, heading: str, day_zero: datetime.datetime) -> None:
    """Write in full what only the heading tells: under "Week", 2024-03 is not March."""
    unit, numeric = unit_of(heading), [row for row in rows if is_number(row[k])]
    cells = [row[k] for row in numeric]
    whole = all(as_text(cell).isdigit() for cell in set(cells))
    if heading.casefold() == "ds" and whole and not all(map(readings, set(cells))):
        spelt: dict[Any, Any] = {cell: f"period {as_text(cell)}" for cell in set(cells)}
    elif not (spelt := _with_unit({row[k] for row in grid}, unit)):
        spelt = dict(zip(cells, from_serials(cells, day_zero) or [], strict=False))
    for row in grid if spelt else []:
        row[k] = spelt.get(row[k], row[k])


def _with_unit(cells: set[Any], unit: str | None) -> dict[Any, str]:
    """A year and a bare number, as in 2024-03, 20243 or 52.2024, with the unit put between them."""
    if unit not in ("week", "quarter", "half", "period"):
        return {}
    number = r"\d\d?" if unit in ("week", "period") else "[1-4]"
    found = {
        cell: re.fullmatch(rf"(19\d\d|20\d\d)[-/. ]?({number})", as_text(cell)) for cell in cells
    }
    pairs = {cell: (pair[1], pair[2]) for cell, pair in found.items() if pair}
    if padded := _padded(cells, unit):
        return padded
    if len(year_last := _year_last(cells, unit)) > len(pairs):
        pairs = year_last
    highest = max((int(part) for _, part in pairs.values()), default=0)
    if unit == "period":
        one_a_year = len({year for year, _ in pairs.values()}) == len(pairs)  # Such as 2012-13.
        if one_a_year or (highest < 13 and not all(len(as_text(cell)) == 5 for cell in pairs)):
            return {c: f"period {c[1:]}" for c in cells if re.fullmatch(r"[Pp] ?\d+", str(c))}
        unit = "week" if highest > 26 else unit
    if pairs is not year_last and any(part[0] == "0" for _, part in pairs.values()):
        # As a number, 2024.10 loses its last digit.
        pairs |= {
            c: (y, f"{p}0") for c, (y, p) in pairs.items() if isinstance(c, float) and len(p) == 1
        }
    return {cell: f"{year} {unit} {part}" for cell, (year, part) in pairs.items()}


def _year_last(cells: set[Any], unit: str) -> dict[Any, tuple[str, str]]:
    """The year and the number in 52.2024, 52/2024 or 522024, if every number fits the unit."""
    pairs = {}
    for cell in cells:
        text = f"{cell:.4f}" if isinstance(cell, float) and cell % 1 else as_text(cell)
        if found := re.fullmatch(r"(\d\d?)[-/., ]?(19\d\d|20\d\d)", text):
            pairs[cell] = found[2], found[1]
    most = {"quarter": 4, "half": 2}.get(unit, 54)
    return pairs if all(int(part) <= most for _, part in pairs.values()) else {}


def _padded(cells: set[Any], unit: str) -> dict[Any, str]:
    """Accounts write 2024012 or 012.2024. Their periods 0 and 14 to 16 are no stretch of time."""
    pairs = {}
    for cell in cells:
        if found := re.fullmatch(r"(19\d\d|20\d\d)[-/. ]?0(\d\d)", as_text(cell)):
            pairs[cell] = found[1], int(found[2])
        elif found := re.fullmatch(r"0(\d\d)[-/. ](19\d\d|20\d\d)", as_text(cell)):
            pairs[cell] = found[2], int(found[1])
    most = {"week": 53, "period": 13}.get(unit, 0)
    if not all(1 <= part <= most for _, part in pairs.values()):
        return {}
    if unit == "period" and all(part <= 12 for _, part in pairs.values()):
        return {cell: f"FY{year} month {part}" for cell, (year, part) in pairs.items()}
    return {cell: f"{year} {unit} {part}" for cell, (year, part) in pairs.items()}
