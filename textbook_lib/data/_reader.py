"""Read a sales spreadsheet that someone else saved. Where it could mean two things, ask."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from textbook_lib._periods import fill_in, label, season_of
from textbook_lib.data import _numbers
from textbook_lib.data._cells import CELL_LIMIT, read_cells
from textbook_lib.data._dates import evened, numbered, readings, to_index
from textbook_lib.data._layout import TIME, TOTAL, Layout, find_table


def read_series(path: Any, column: str | int | None = None, **options: Any) -> pd.Series:
    """Read one column as floats in time order, from its first value to its last, with no gaps.

    `column` is a heading, in any letter case, or a position among the columns of numbers (from 0).
    It is needed only if there are several. The options are those of `read_table`.
    """
    return _read_and_forget(path, True, column, **options).iloc[:, 0]


def read_table(path: Any, **options: Any) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx, xls or ods file: a row a period, and a column for each series of numbers.

    `path` may also be bytes or an open file. One line is printed to say what was read, unless
    `quiet=True`. The options settle what a file leaves open:

    - `sheet`, `encoding`, `separator`, `decimal` ("." or ",") and `dayfirst` (True or False);
    - `gaps` ("zero" or "interpolate") for missing periods, which otherwise stay NaN in a table;
    - `repeats` ("sum") for periods that come twice;
    - `split`, a column of names that each get a series.
    """
    return _read_and_forget(path, False, None, **options)


def _read_and_forget(*args: Any, **options: Any) -> pd.DataFrame:
    """Each distinct cell is parsed once, and remembered only while its file is being read."""
    try:
        return _read(*args, **options)
    finally:
        readings.cache_clear()
        _numbers.forget()


def _read(
    path: Any,
    single: bool,
    column: str | int | None,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    gaps: str | None = None,
    repeats: str | None = None,
    split: str | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    for name, given, allowed in [
        ("decimal", decimal, (".", ",")),
        ("gaps", gaps, ("zero", "interpolate")),
        ("repeats", repeats, ("sum",)),
    ]:
        if given is not None and given not in allowed:
            raise ValueError(f"{name} must be one of {allowed}, not {given!r}.")
    if separator is not None and len(separator) != 1:
        raise ValueError(
            f'separator must be one character, such as ";" or "\\t", not {separator!r}.'
        )
    rows, notes = read_cells(path, sheet, encoding, separator)
    layout = find_table([[_numbers.tidy(cell) for cell in row] for row in rows])
    notes += layout.notes
    names, numeric = _names(layout), _numeric_columns(layout)
    groups, splitter = None, None
    if split is not None:
        splitter = _pick(split, layout.headings, names, list(range(len(names))), "split")
        groups = _groups(layout.columns[splitter])
        numeric = [k for k in numeric if k != splitter]
    if not numeric:
        raise ValueError(
            "No column of numbers was found. If there is one, see separator= and split=."
        )
    counters = _counters(layout, numeric)
    numeric = [k for k in numeric if k not in counters]
    index, counter = pd.Index(np.arange(1, len(layout.lines) + 1), name="period"), None
    if layout.periods is not None:
        index = to_index(layout.periods, dayfirst, groups)
    elif counters:
        counter, index = counters.popitem()
        if not any(layout.headings[counter]):
            notes.append(f"took {names[counter]} to number the periods")
    products = [k for k in numeric if not any(map(TOTAL.fullmatch, layout.headings[k]))]
    if len(products) > 1 and not single:
        numeric = products
    used = {*numeric, splitter, counter}
    if unused := [
        name
        for k, name in enumerate(names)
        if k not in used and any(c != "" for c in layout.columns[k] + layout.headings[k])
    ]:
        notes.append(f"left out the column(s) {_some(unused)}")
    if single and groups is None:
        numeric = [_pick(column, layout.headings, names, numeric, "column")]
    marks = _numbers.decimal_marks(cell for cells in layout.columns for cell in cells)
    values = np.array([_values(layout, k, names[k], decimal, marks) for k in numeric], float)
    table = pd.DataFrame(values.T, index, [names[k] for k in numeric])

    if groups is not None:
        table = table.set_index(pd.Index(groups), append=True)
    if table.index.has_duplicates:
        if repeats is None:
            row = int(table.index.duplicated().argmax())
            raise ValueError(
                f"The period {label(index[row])} comes again in {_where(layout, row)}. Set "
                'repeats="sum" to add them up or, if a column names the product, set split= to its heading.'
            )
        notes.append(f"added up {table.index.duplicated().sum()} repeated period(s)")
        table = table.groupby(level=list(range(table.index.nlevels))).sum(min_count=1)
    if groups is not None:
        if index.nunique() * len(set(groups)) * len(numeric) > CELL_LIMIT:
            raise ValueError(f"Splitting by {split!r} would make more than {CELL_LIMIT:,} cells.")
        table = table.unstack()
        parts = [[name, kind] for kind, name in table.columns]
        table.columns = [" ".join(part[: len(numeric)]) for part in parts]
        if single:
            among = list(range(len(parts)))
            table = table.iloc[:, [_pick(column, parts, list(table), among, "column")]]
    if not table.index.is_monotonic_increasing:
        notes.append("put the periods in order")
    table = _complete(table.sort_index(), gaps, single, notes)
    if not quiet:
        source = Path(path).name if isinstance(path, str | Path) else "the file"
        span = f"{label(table.index[0])} to {label(table.index[-1])}"
        what = f"{len(table)} rows of {_some(list(table))} from {source}, {season_of(table.index)[0]}, {span}"
        line = "; ".join([f"Read {what}", *notes]) + "."
        console = getattr(sys.stdout, "encoding", None) or "utf-8"  # It may lack a name's letters.
        print(line.encode(console, "replace").decode(console))
    return table


def _some(names: list[str]) -> str:
    return ", ".join(map(repr, names[:6])) + f" and {len(names) - 6} more" * (len(names) > 6)


def _where(layout: Layout, row: int) -> str:
    return f"{'column' if layout.across else 'row'} {layout.lines[row]}"


def _names(layout: Layout) -> list[str]:
    """Each column's heading, from the heading row that tells the most columns apart."""
    rows = list(zip(*layout.headings, strict=True))[::-1]
    best = max(
        rows,
        key=lambda row: (len(set(row) - {""}), -sum(map(_numbers.is_number, row))),
        default=[""] * len(layout.columns),
    )
    names = [
        name or " ".join(filter(None, parts)) or f"column {k + 1}"
        for k, (name, parts) in enumerate(zip(best, layout.headings, strict=True))
    ]
    counts = pd.Series(names).groupby(names).cumcount()
    return [
        f"{name} ({count + 1})" if count else name
        for name, count in zip(names, counts, strict=True)
    ]


def _numeric_columns(layout: Layout) -> list[int]:
    """Columns that are mostly numbers."""
    numeric = []
    for k, cells in enumerate(layout.columns):
        filled = [cell for cell in cells if not _numbers.is_blank(cell)]
        if filled and 2 * sum(map(_numbers.is_number, filled)) >= len(filled):
            numeric.append(k)
    return numeric


def _groups(cells: list[Any]) -> list[str]:
    """Names that differ only in letter case are one, spelt as it first appears."""
    spelling: dict[str, str] = {}
    names = (_numbers.as_text(cell) or "(blank)" for cell in cells)
    return [spelling.setdefault(name.casefold(), name) for name in names]


def _counters(layout: Layout, numeric: list[int]) -> dict[int, pd.Index]:
    """Columns that only number the rows or the periods. They serve if there are no dates."""
    counters: dict[int, pd.Index] = {}
    for k in numeric:
        heading = " ".join(layout.headings[k]).strip().casefold()
        plain = heading in ("", "index", "id", "#", "no", "row", "unnamed: 0")
        if len(numeric) - len(counters) == 1 or not (plain or TIME.fullmatch(heading)):
            continue
        counts = np.array([_numbers.value(cell, ".") for cell in layout.columns[k]], float)
        steady = len(counts) > 2 and set(np.diff(counts)) in ({1}, {-1})
        if (counts % 1 == 0).all() and np.abs(counts).max() < 1e9 and (steady or not plain):
            from_zero = plain and counts.min() == 0
            counters[k] = numbered(counts.astype(int) + from_zero)
    return counters


def _pick(
    wanted: str | int | None,
    headings: list[list[str]],
    names: list[str],
    among: list[int],
    option: str,
) -> int:
    listed = [names[k] for k in among]
    if wanted is None:
        if len(among) > 1:
            raise ValueError(
                f"The file has several columns of numbers. Set column= to one of {_some(listed)}."
            )
        return among[0]
    text = str(_numbers.tidy(wanted)).casefold()
    found = [k for k in among if names[k].casefold() == text]
    found = found or [k for k in among if text in map(str.casefold, headings[k])]
    if not found and isinstance(wanted, int) and 0 <= wanted < len(among):
        return among[wanted]
    if len(found) != 1:
        choices = _some([names[k] for k in found] or listed)
        raise ValueError(
            f"{len(found) or 'No'} columns match {wanted!r}. Set {option}= to one of {choices}."
        )
    return found[0]


def _values(
    layout: Layout, k: int, name: str, decimal: str | None, in_file: set[str]
) -> list[float | None]:
    cells = layout.columns[k]
    marks = {decimal} if decimal else _numbers.decimal_marks(cells) or in_file
    if len(marks) != 1 and (doubtful := next(filter(_numbers.depends_on_mark, cells), None)):
        raise ValueError(
            f"In {name!r}, {doubtful!r} could have a decimal mark or a thousands mark. "
            'Set decimal="." or decimal=",".'
        )
    values = [_numbers.value(cell, max(marks, default=".")) for cell in cells]
    if None in values:
        row = values.index(None)
        raise ValueError(
            f"In {_where(layout, row)}, {name!r} holds {cells[row]!r}, which is not a number "
            "like the others. Mend it, or leave it blank."
        )
    return values


def _complete(
    table: pd.DataFrame, gaps: str | None, single: bool, notes: list[str]
) -> pd.DataFrame:
    """Give every period a row. Blanks before a series begins and after it ends are not gaps."""
    rows = len(table)
    table = table.loc[table.first_valid_index() : table.last_valid_index()]
    notes += [f"left out {rows - len(table)} blank period(s) at the ends"] * (rows > len(table))
    if not (even := evened(table.index)).equals(table.index):
        notes.append(f"moved {(even != table.index).sum()} date(s) to space the periods evenly")
        table = table.set_axis(even)
    periods = fill_in(table.index)
    if len(periods) * table.shape[1] > CELL_LIMIT:
        raise ValueError(
            f"The periods run from {label(periods[0])} to {label(periods[-1])}. Look for a typing error."
        )
    table = table.reindex(periods)
    if table.notna().all(axis=None):
        return table
    filled = table.interpolate(limit_area="inside")
    holes = table.isna() & filled.notna()
    if not holes.any(axis=None):
        return table
    missing = periods[holes.any(axis=1)]
    found = f"{len(missing)} period(s) with no value, the first being {label(missing[0])}"
    if gaps is None and single:
        raise ValueError(
            f'{table.columns[0]!r} has {found}. Set gaps="zero" if nothing was sold, or gaps="interpolate".'
        )
    action = {None: "left blank", "zero": "put 0 in", "interpolate": "interpolated"}[gaps]
    notes.append(f"{action} {found}")
    return {None: table, "zero": table.mask(holes, 0), "interpolate": filled}[gaps]
