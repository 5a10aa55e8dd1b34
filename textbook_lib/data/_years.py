"""Give a month, quarter or week the year that stands apart from it, in a column or down a grid."""

import re
from typing import Any

from textbook_lib.data._axis import SEARCHED, Axis, date_column
from textbook_lib.data._calendar_words import looks_like_period
from textbook_lib.data._cells import Rows
from textbook_lib.data._labels import InYear, full_year, kinds, part_of_year, year_of
from textbook_lib.data._nested import through_the_year
from textbook_lib.data._numbers import as_text, is_number
from textbook_lib.data._words import TOTAL, is_derived, is_fiscal, names_things, unit_of

PARTS = ("month", "week", "quarter", "half", "period")  # If there are several, the first is used.
_WHOLE_YEAR = {"month": (12,), "half": (2,), "period": (12, 13), "week": (52, 53, 54)}
Years = dict[Any, tuple[int, str]]  # Each cell that names a year: InYear's `year` and `naming`.


def join_years(grid: Rows) -> Rows:
    """Make a first column of each row's year and its part. A year need be written only once."""
    return _by_headings(grid) or _by_content(grid) or grid


def unfold(grid: Rows, side: Axis | None) -> Rows | None:
    """Years down the side and their parts along the top are one series."""
    for top, headings in enumerate(grid[:SEARCHED]):
        if not (parts := _parts_along(headings)):
            continue
        headed = (k for k in range(min(parts)) if unit_of(headings[k]) == "year")
        at = next(headed, side.at if side else None)
        if at is None or at in parts:
            continue
        years = _years([row[at] for row in grid[top + 1 :]], headings[at])
        if any(
            naming != "number" or unit_of(headings[at]) == "year" for _, naming in years.values()
        ):
            return _unfolded(grid, top, at, years, parts)
    return None


def _years(cells: list[Any], heading: Any) -> Years:
    years = {cell: year for cell in set(cells) if (year := year_of(cell))}
    if not any(re.search(r"^\D*\d$", as_text(cell)) for cell in years):
        two_digits = [cell for cell, (_, naming) in years.items() if naming == "number"]
        years |= {cell: (full_year(f"{years[cell][0]:02}"), "plain") for cell in two_digits}
    if is_fiscal(heading):
        years |= {cell: (y, "fiscal") for cell, (y, naming) in years.items() if naming == "plain"}
    return years


def _by_headings(grid: Rows) -> Rows | None:
    for top, headings in enumerate(grid[:SEARCHED]):
        units = ["half" if str(h).casefold() == "half" else unit_of(h) for h in headings[:200]]
        unit = next((unit for unit in PARTS if unit in units), None)
        if "year" not in units or unit is None:
            continue
        year, part, body = units.index("year"), units.index(unit), grid[top + 1 :]
        years = _years([row[year] for row in body], headings[year])
        plain = all(naming == "plain" for _, naming in years.values()) and unit in PARTS[:3]
        if not years or (not plain and date_column(grid) is not None):
            return None
        if unit == "period" and _run_on([row[part] for row in body]):
            return None
        day = units.index("day") if unit == "month" and "day" in units else None
        if date_column(grid) is None:
            grid = grid[: top + 1] + through_the_year(body, units, unit)
        return _joined(grid, top + 1, years, (year, part, day), unit)
    return None


def _by_content(grid: Rows) -> Rows | None:
    """Whatever the headings, years may stand just before the names of months."""
    for part in range(1, min(len(grid[0]), SEARCHED)):
        rows = _rows_with_parts(grid, part)
        for year in range(part - 1, max(-1, part - 4), -1) if rows else []:
            written = {row[year] for row in rows} - {""}
            known = all((year_of(cell) or (0, "number"))[1] != "number" for cell in written)
            # Numbers that change too often are sales.
            if rows[0][year] != "" and known and 2 * len(written) <= len(rows) + 1:
                first = grid.index(rows[0])
                heading = grid[first - 1][year] if first else ""
                return _joined(grid, first, _years(list(written), heading), (year, part, None), "")
    return None


def _rows_with_parts(grid: Rows, k: int) -> Rows:
    """The rows whose cell in column `k` is a part of a year, if that column is in need of years."""
    top = [row[k] for row in grid[:SEARCHED] if not is_number(row[k])]
    if not any(map(part_of_year, top)) or date_column(grid) is not None:
        return []
    rows = [row for row in grid if part_of_year(row[k])]
    labels = [row[k] for row in rows]
    if not _are_parts(labels) or 3 * len(rows) < sum(row[k] != "" for row in grid):
        return []
    products = not kinds(labels[0]) and any(map(names_things, top))
    counting = kinds(labels[0]) == {"count"} and _run_on(labels)
    return [] if products or counting else rows


def _run_on(cells: list[Any]) -> bool:
    """Whether numbered periods never start again, and so have no need of their year."""
    found = (re.fullmatch(r"(?:p|period|w[a-z]*)? ?(\d+)", as_text(cell), re.I) for cell in cells)
    numbers = [int(number[1]) for number in found if number]
    in_order = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    return bool(numbers) and (in_order or max(numbers) > 54)


def _joined(
    grid: Rows, first: int, years: Years, columns: tuple[int, int, int | None], unit: str
) -> Rows:
    (year, part, day), joined, current = columns, [], ""
    for number, row in enumerate(grid):
        period = row[part] if row[part] != "" else row[year]
        current = row[year] if row[year] != "" else current
        if number >= first and row[part] != "":
            period = _without_rank(period, years.get(current))
            if not kinds(period) & {"date", "month", "quarter", "half", "week", "period"}:
                day_of_month = "" if day is None else as_text(row[day])
                period = _label(years.get(current), as_text(period), unit, day_of_month)
        elif period in years and sum(cell != "" for cell in row) == 1:
            period = ""  # The year has a row to itself.
        others = ("" if k in (year, day) else cell for k, cell in enumerate(row) if k != part)
        joined.append([period, *others])
    return joined


def _without_rank(part: Any, year: tuple[int, str] | None) -> Any:
    """01-Apr is written so that a list sorts. It is not April 2001."""
    ranked = re.fullmatch(r"[PpMm]?(0?\d|1[0-2])\W+([^\W\d]{3,})\W*", str(part))
    return ranked[2] if year and ranked and "month name" in kinds(ranked[2]) else part


def _label(year: tuple[int, str] | None, part: str, unit: str, day: str) -> Any:
    if TOTAL.search(part) or unit_of(part):
        return part
    if year is None:
        return f"{part}, with no year"
    part, day = part.removesuffix(".0"), day.removesuffix(".0")
    if part.isdigit():
        part = f"{unit} {part}"
    if day.isdigit() and year[1] != "plain":
        raise ValueError(
            "Days in a fiscal year have no sure date. Give the table a column of dates."
        )
    return f"{year[0]} {part} {day}" if day.isdigit() else InYear(*year, part)


def _are_parts(labels: list[Any]) -> bool:
    """Names of months and quarters are parts of a year. M1 or P2 is one only in a full set."""
    distinct = set(labels)
    if (
        sum(bool(kinds(c) & {"month name", "quarter name"} or c[-1] in "月월") for c in distinct)
        > 1
    ):
        return True
    parts = {part for cell in distinct if (part := part_of_year(cell))}
    return any(sum(k == kind for k, _ in parts) in sizes for kind, sizes in _WHOLE_YEAR.items())


def _parts_along(headings: list[Any]) -> dict[int, str]:
    headings = headings[:200]
    numbers = {k: as_text(cell) for k, cell in enumerate(headings) if is_number(cell)}
    unit = {12: "month", 13: "period", 52: "week", 53: "week"}.get(len(numbers))
    counting = {text.lstrip("0") for text in numbers.values()} == {
        str(k + 1) for k in range(len(numbers))
    }
    if unit and counting and 0 not in numbers:
        return {k: f"{unit} {text}" for k, text in numbers.items()}
    parts = {k: cell for k, cell in enumerate(headings) if part_of_year(cell)}
    return parts if _are_parts(list(parts.values())) else {}


def _unfolded(grid: Rows, top: int, at: int, years: Years, parts: dict[int, str]) -> Rows:
    labels = [k for k in range(min(parts)) if k != at]
    for heading in grid[top][min(parts) : max(parts)]:
        if heading != "" and not (part_of_year(heading) or is_number(heading) or _sums(heading)):
            raise ValueError(f"The heading {heading!r} is not a period, yet stands among them.")
    long, year = [["", *(grid[top][k] for k in labels), "value"]], None
    for row in grid[top + 1 :]:
        names = [row[k] for k in labels]
        if row[at] != "" or not any(names) or any(map(_sums, names)):
            year = years.get(row[at])
        if year:
            long += ([InYear(*year, part), *names, row[k]] for k, part in parts.items())
        elif looks_like_period(row[at]) and not _sums(row[at]) and is_number(row[min(parts)]):
            raise ValueError(f"{row[at]!r} is not a year, yet has numbers. Mend or delete it.")
    return long


def _sums(label: Any) -> bool:
    return bool(TOTAL.search(str(label))) or is_derived(str(label))
