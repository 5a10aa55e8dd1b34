"""Repeat the names and periods that a pivot table or a merged cell writes only once."""

from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from textbook_lib.data._cells import Rows
from textbook_lib.data._labels import readings
from textbook_lib.data._numbers import is_blank, is_number, value
from textbook_lib.data._words import TOTAL, unit_of


def carried(cells: list[Any]) -> list[Any]:
    """Each blank takes the last name before it."""
    return list(accumulate(cells, lambda last, cell: last if cell == "" else cell))


def written_once(cells: list[Any], periods: list[Any] | None) -> bool:
    """Whether a column's blanks stand for the name above them, and not for a name that is unknown."""
    names = [cell for cell in cells if cell != ""]
    if cells[0] == "" or len(names) > 0.75 * len(cells):
        return False
    if len(set(names)) == len(names):
        return True
    if any(name == below != "" for name, below in pairwise(cells)):
        return False
    # A name may come back, under another store or on a new page. Its periods then run on below it.
    rows = zip(cells[1:], pairwise(periods or []), strict=False)
    return all(above != period for cell, (above, period) in rows if cell == "")


def repeat_periods(grid: Rows, at: int) -> None:
    """A month may stand once beside its products, or above its units and revenue."""
    if sum(row[at] == "" for row in grid) < 2:
        return
    written: list[Any] = []
    below: list[tuple[list[Any], Any]] = []
    period = None
    for row in grid:
        if row[at] != "":
            period = row[at] if readings(row[at]) else None
            written += [period] * (period is not None)
        elif period is not None and any(map(is_number, row)):
            labels = [cell for cell in row[: at + 4] if cell != "" and not is_number(cell)]
            if labels and not any(TOTAL.search(str(label)) for label in labels):
                below.append((row, period))
    owners = {period for _, period in below}
    if len(owners) > 1 and 2 * len(owners) >= len(set(written)):
        for row, period in below:
            row[at] = period


def lift_titles(grid: Rows, at: int) -> None:
    """A product's name may have a row to itself, above its periods. Move it down beside them."""
    dated = [bool(readings(row[at])) for row in grid]
    titles = {}
    for k, row in enumerate(grid[:-1]):
        if dated[k + 1] and not dated[k]:
            end = next((j for j in range(k + 1, len(grid)) if not dated[j]), len(grid))
            if (place := _title(row, grid[k + 1 : end], at)) is not None:
                titles[k] = place, end
    periods = [row[at] for row, is_dated in zip(grid, dated, strict=True) if is_dated]
    if len(titles) < 2 or len(set(periods)) == len(periods):
        return
    top = min(titles)
    if nested := any(place == at for place, _ in titles.values()):
        for k, row in enumerate(grid):
            row.append("Group" if k == top - 1 else "")
    for k, (place, end) in titles.items():
        for row in grid[k + 1 : end]:
            row[-1 if nested else place] = grid[k][place]
        grid[k] = [""] * len(grid[k])


def _title(row: list[Any], block: Rows, at: int) -> int | None:
    """Where a row has its one name, if any numbers beside it are the totals of the block below."""
    names = [k for k, cell in enumerate(row) if not is_blank(cell) and not is_number(cell)]
    if len(names) != 1 or unit_of(row[names[0]]) or TOTAL.fullmatch(str(row[names[0]])):
        return None
    totals = [k for k, cell in enumerate(row) if is_number(cell)]
    if totals and not adds_up(row, block, at):
        return None
    return names[0] if names[0] == at or block[0][names[0]] == "" else None


def adds_up(row: list[Any], body: Rows, at: int | None) -> bool:
    """Whether a row is the total of `body`, whatever it is called."""
    numbers = [k for k, cell in enumerate(row) if k != at and is_number(cell)]
    return any(
        np.isclose(
            np.nansum([value(r[k], mark) or 0 for r in body]),
            value(row[k], mark) or np.nan,
            rtol=1e-6,
        )
        for k in numbers[-1:]
        for mark in ".,"
    )
