"""Cut the table out from among the titles, blank rows, totals and footnotes."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from textbook_lib.data._calendar_words import has_calendar_word, looks_like_period
from textbook_lib.data._cells import Rows
from textbook_lib.data._labels import kinds, readings
from textbook_lib.data._names import column_names
from textbook_lib.data._numbers import as_text, is_blank, is_error, is_number, value
from textbook_lib.data._pivots import adds_up
from textbook_lib.data._words import SUMMARY, TOTAL, is_derived, is_total, names_things, unit_of


@dataclass
class Layout:
    """A table whose periods run down. If they ran `across` in the file, its rows are columns here."""

    headings: list[list[str]]  # For each column, its cell in each heading row.
    titles: list[str]  # For each heading row, its cell above the periods.
    names: list[str]
    columns: list[list[Any]]
    periods: list[Any] | None
    lines: list[int]  # The rows' numbers in the file.
    across: bool

    @cached_property
    def numeric(self) -> dict[int, None]:
        """The columns that are mostly numbers, as an ordered set."""
        return dict.fromkeys(k for k, cells in enumerate(self.columns) if _mostly_numbers(cells))

    def where(self, row: int) -> str:
        return f"{'column' if self.across else 'row'} {self.lines[row]}"

    def only(self, rows: list[int]) -> "Layout":
        return replace(
            self,
            columns=[[cells[k] for k in rows] for cells in self.columns],
            periods=self.periods and [self.periods[k] for k in rows],
            lines=[self.lines[k] for k in rows],
        )


def _mostly_numbers(cells: list[Any]) -> bool:
    numbers = sum(map(is_number, cells))
    if not numbers or 2 * numbers >= len(cells):
        return bool(numbers)
    return 2 * numbers >= sum(not (is_blank(cell) or is_error(cell)) for cell in cells)


def cut(grid: Rows, at: int | None, across: bool, notes: list[str]) -> Layout:
    """Take out the table whose periods are in column `at`."""
    word = "column" if across else "row"
    totals = _totals(grid, at)
    first, last = _extent(grid, at, totals)
    heads = _heading_rows(grid[:first], at, totals, across)
    if across and at is not None and not heads:  # The names may come after the periods.
        after = (row for row in grid[last + 1 :] if row[at] != "" and _beside(row, at))
        heads = [row for row in after if names_things(row[at]) or not _has_number(row, at)][:1]
    lines, strays = _body(grid, at, (first, last), heads, totals, word)
    body = [grid[k] for k in lines]

    keep = [k for k in range(len(grid[0])) if k != at]
    aside = 0
    if heads and not across:
        named = max(k for row in heads for k, cell in enumerate(row) if cell != "")
        aside = sum(is_number(row[k]) for k in keep if k > named for row in body)
        keep = [k for k in keep if k <= named or not aside]
        _check_columns(heads[-1], body, lines, named, at)
    others = sum(any(c != "" for c in row) for row in grid) - len(body) - len(heads) - len(totals)
    counts = {
        f"{word}(s) of totals": len(totals),
        f"{word}(s) with numbers but no period, such as {(strays or [''])[0]!r}": len(strays),
        f"{word}(s) of titles or notes": others - len(strays),
        f"blank {word}(s) between values": (at is None) * (lines[-1] - first + 1 - len(lines)),
        "number(s) beside the table": aside,
    }
    notes += [f"left out {count} {what}" for what, count in counts.items() if count > 0]
    headings = [[as_text(row[k]) for row in heads] for k in keep]
    titles = ["" if at is None else as_text(row[at]) for row in heads]
    return Layout(
        headings,
        titles,
        column_names(headings, titles if across else [""] * len(heads)),
        [[row[k] for row in body] for k in keep],
        None if at is None else [row[at] for row in body],
        [k + 1 for k in lines],
        across,
    )


def _body(
    grid: Rows, at: int | None, ends: tuple[int, int], heads: Rows, totals: set[int], word: str
) -> tuple[list[int], list[Any]]:
    """The rows of data, and the labels of other rows with numbers. Adds to `totals` any it finds."""
    (first, last), side = ends, at or 0
    lines, strays = [], []
    for k, row in enumerate(grid[first:], first):
        if k in totals or row in heads[-1:] or all(cell == "" for cell in row):
            continue
        if k <= last and (at is None or readings(row[at])):
            lines.append(k)  # With no periods, dropping even a row of text would shift the rest.
        elif not _has_number(row, at):
            if k < last and heads and row[side] == heads[-1][side] != "" and any(row[side + 1 :]):
                raise ValueError(f"A second table begins in {word} {k + 1}. Keep one to a sheet.")
        elif k <= last + 3 and adds_up(row, [grid[j] for j in lines], at):
            totals.add(k)
        elif k < last or (k == last + 1 and _mistyped(row[side], word == "column")):
            raise ValueError(
                f"In {word} {k + 1}, {row[side]!r} is not a period, yet has numbers. Mend or delete it."
            )
        else:
            strays.append(row[side])
    if at is None and _ends_in_total([grid[k] for k in lines]):
        totals.add(lines.pop())
    return lines, strays


def _ends_in_total(body: Rows) -> bool:
    if len(body) <= 3 or not adds_up(body[-1], body[:-1], None):
        return False
    sold = sum(any(value(cell, ".") != 0 for cell in row) for row in body)
    return sold > 5 or not is_number(body[-1][0])  # Among a few numbers, it could be chance.


def _has_number(row: list[Any], but: int | None) -> bool:
    return any(is_number(cell) for k, cell in enumerate(row) if k != but)


def _totals(grid: Rows, at: int | None) -> set[int]:
    """The rows that are labelled as totals. A dated sale of "Total Care" is not one."""
    totals, dated, others = set(), [], set()
    for k, row in enumerate(grid):
        if at is not None and readings(row[at]):
            if any(map(is_total, row)):
                dated.append(k)
            else:
                others.add(row[at])
        elif _has_number(row, at):
            labels = map(str, row[: 2 if at is None else at + 1 + 3 * (row[at] == "")])
            if any(TOTAL.search(label) or SUMMARY.fullmatch(label) for label in labels):
                totals.add(k)
    return totals | {k for k in dated if grid[k][at or 0] in others}


def _extent(grid: Rows, at: int | None, totals: set[int]) -> tuple[int, int]:
    """The first and last rows of data, with any beside them whose number is blank or mistyped."""
    found = [
        k
        for k, row in enumerate(grid)
        if _has_number(row, at) and k not in totals and (at is None or readings(row[at]))
    ]
    if not found:
        raise ValueError("No rows of numbers were found in the file.")
    first, last = found[0], found[-1]
    if at is None:
        # With no periods to go by, a title with a number in it is known by being narrow.
        widths = [sum(cell != "" for cell in grid[k]) for k in found]
        usual = np.median(widths)
        first = next(k for k, width in zip(found, widths, strict=True) if 2 * width > usual)
        after = as_text(grid[last + 1][0]) if last + 1 < len(grid) else ""
        return first, last + bool(re.fullmatch(r"\d\w+|#\S+!", after))
    while first and kinds(grid[first - 1][at]) & kinds(grid[first][at]):
        texts = [str(cell) for cell in _beside(grid[first - 1], at) if not is_blank(cell)]
        topmost = first == 1 or not _beside(grid[first - 2], at)
        if topmost and texts and all(re.fullmatch(r"[^\W\d]{3}\D*", text) for text in texts):
            break  # Headings, with the date of the report in their corner.
        first -= 1
    while last + 1 < len(grid) and kinds(grid[last + 1][at]) & kinds(grid[last][at]):
        last += 1
    return first, last


def _beside(row: list[Any], at: int | None) -> list[Any]:
    return [cell for k, cell in enumerate(row) if k != at and cell != ""]


def _heading_rows(above: Rows, at: int | None, totals: set[int], across: bool) -> Rows:
    if at is not None and not across and (title := _title_row(above, at)):
        return [title]
    heads: Rows = []  # From the bottom up.
    for k, row in reversed(list(enumerate(above))):
        beside = _beside(row, at)
        if k in totals or (at is not None and readings(row[at]) and all(map(is_blank, beside))):
            continue
        if not across and at is not None and len(heads) == 1 and beside and unit_of(row[at]):
            return [*heads, row]  # A row of units lay under the headings, which come last.
        narrow = heads and len(beside) < max(2, len(_beside(heads[-1], None)) - 2)
        if narrow and not (across and row[at or 0] != "") and not _groups(beside, heads[-1], at):
            break
        if beside and at is not None and all(map(is_number, beside)):
            under_heading = k and row[at] == "" and all(above[k - 1][at : at + 2])
            if under_heading or (
                looks_like_period(row[at]) if across else re.search(r"\d", str(row[at]))
            ):
                raise ValueError(
                    f"{row[at]!r}, just before the first period, has numbers but is not a period."
                )
        heads += [row] * bool(beside)
    return heads[::-1]


def _title_row(above: Rows, at: int) -> list[Any] | None:
    """A statistics office puts the names first, and then rows such as "Unit" and "Release date"."""
    labelled = [row for row in above if _beside(row, at)]
    if len(labelled) < 3 or labelled[0][at] != "Title":
        return None
    last = str(labelled[-1][at])
    return labelled[0] if re.search("release|note|unit|source|cdid", last, re.I) else None


def _groups(names: list[Any], under: list[Any], at: int | None) -> bool:
    """Whether a few names stand over headings that repeat, as Tea and Jam do over Units and Value."""
    headings = _beside(under, at)
    return len(names) > 1 and len(set(headings)) < len(headings)


def _mistyped(cell: Any, heading: bool) -> bool:
    """Whether what follows the last period is more like another period than a note."""
    label = as_text(cell)
    if re.search(r"[:*©]", label) or len(label.split()) > 3 or is_derived(label):
        return False
    if heading and re.search(r"[^\W\d]{2}", label) and not has_calendar_word(label):
        return False  # Such as "Qty" or "Stock 2022".
    return bool(re.search(r"\d", label)) or not re.search(r"[^\W\d]{4}", label)


def _check_columns(
    head: list[Any], body: Rows, lines: list[int], named: int, at: int | None
) -> None:
    twins = [k for k, name in enumerate(head) if at is not None and name == head[at] != ""]
    for row, k in zip(body, lines, strict=True):
        if named + 1 != at and any(map(is_number, row[named + 1 : named + 2])):
            raise ValueError(
                f"Row {k + 1} has more numbers than there are headings. A number with a comma in it "
                "must be in quotation marks, unless separator= names another mark."
            )
        if len({row[j] for j in twins} - {""}) > 1:
            raise ValueError(f"Row {k + 1} has two different periods. Keep one table to a sheet.")
