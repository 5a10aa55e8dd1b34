"""Find which way a sheet's periods run, and bring every arrangement to one: a row a period."""

import datetime

from textbook_lib.data._axis import (
    CODES,
    SURE,
    UNLIKELY,
    Axis,
    date_column,
    has_counter,
    lists_products,
    period_column,
)
from textbook_lib.data._cells import Rows, Sheet
from textbook_lib.data._extent import Layout, cut
from textbook_lib.data._headings import periods_in_headings
from textbook_lib.data._labels import readings
from textbook_lib.data._numbers import is_number, tidy
from textbook_lib.data._pivots import lift_titles, repeat_periods
from textbook_lib.data._plans import blank_marked_labels
from textbook_lib.data._years import join_years, unfold

NO_NUMBERS = "No numbers were found in the file. If it has some, try separator= or sheet=."


def find_table(sheet: Sheet, notes: list[str]) -> Layout:
    grid = _tidied(sheet.rows)
    with_numbers = sum(any(map(is_number, row)) for row in grid)
    if not with_numbers:
        return _dates_alone(grid, notes)
    blank_marked_labels(grid, notes)
    turned = join_years([list(column) for column in zip(*grid, strict=True)])
    grid = join_years(grid)
    down = period_column(grid, sheet.day_zero, turned=False)
    across = period_column(turned, sheet.day_zero, turned=True)
    if long := unfold(grid, down) or unfold(turned, across):
        layout = cut(long, 0, False, notes)
        notes.append("read the grid of years as one series, less any totals")
        return layout

    if (at := _row_of_periods(grid, turned, down, across, sheet.day_zero)) is not None:
        return _cut_pivot(turned, at, True, notes)
    if down:
        return _cut_pivot(grid, down.at, False, notes)
    if date_column(grid) is not None:
        return _dates_alone(grid, notes)
    return cut(grid if with_numbers > 1 else turned, None, with_numbers == 1, notes)


def _row_of_periods(
    grid: Rows, turned: Rows, down: Axis | None, across: Axis | None, day_zero: datetime.datetime
) -> int | None:
    """The row that holds the periods, unless a column is likelier to."""
    if down is None:
        rival = CODES if has_counter(grid) else UNLIKELY
    elif across and across > down:
        return across.at
    elif lists_products(grid) and not (across and across.score < 6):  # Under three periods.
        rival = UNLIKELY  # A catalogue's column of dates says when each product was launched.
    else:
        rival = down.trust
    if across and across.trust > rival:
        return across.at
    in_doubt = rival < (SURE if down else CODES)
    return periods_in_headings(turned, day_zero, rival) if in_doubt else None


def _tidied(rows: Rows) -> Rows:
    """In place, so that a large table is not held twice."""
    width = max(map(len, rows), default=0)
    if not width:
        raise ValueError(NO_NUMBERS)
    for row in rows:
        row[:] = [*map(tidy, row), *[""] * (width - len(row))]
    return rows


def _cut_pivot(grid: Rows, at: int, across: bool, notes: list[str]) -> Layout:
    if not across:
        lift_titles(grid, at)
    repeat_periods(grid, at)
    return cut(grid, at, across, notes)


def _dates_alone(grid: Rows, notes: list[str]) -> Layout:
    """A log of sales may have no numbers at all. A column of ones marks its rows while it is cut."""
    if (at := date_column(grid)) is None:
        raise ValueError(NO_NUMBERS)
    first, *_, last = (k for k, row in enumerate(grid) if readings(row[at]))
    for k, row in enumerate(grid):
        row.append("rows" if k == first - 1 else 1 if first <= k <= last and any(row) else "")
    layout = cut(grid, at, False, notes)
    del layout.headings[-1], layout.names[-1], layout.columns[-1]
    return layout
