"""Choose the columns that hold demand, as against ids and prices, and read their numbers."""

from collections.abc import Callable
from functools import cache
from itertools import repeat

import numpy as np

from textbook_lib.data._extent import Layout
from textbook_lib.data._groups import Groups, is_panel, joint, telling_keys
from textbook_lib.data._names import pick, some, totals_among
from textbook_lib.data._numbers import decimal_marks, depends_on_mark, is_error, value
from textbook_lib.data._options import Options
from textbook_lib.data._times import Times
from textbook_lib.data._words import is_additive, is_amount, is_id, is_price, is_quantity, may_be_id


def choose_amounts(
    layout: Layout, groups: Groups, times: Times, options: Options, notes: list[str]
) -> list[int]:
    """The columns that each make a series. None does if the rows are to be counted."""
    numeric = [k for k in layout.numeric if k not in groups.keys and k not in times.counters]
    if options.repeats == "count" and layout.across:
        raise ValueError(
            'The periods run across, so there are no rows for repeats="count" to count.'
        )
    amounts = [] if options.repeats == "count" else _demand(layout, numeric, groups, times, options)
    chosen = amounts
    # Where one series is wanted from among names, `column` may be a name, and is picked later.
    by_name = options.single and (groups.keys or options.splits)
    if options.column is not None and numeric and options.repeats != "count" and not by_name:
        chosen = _asked_for(layout, numeric, amounts, options.column, options.single)
    if not chosen and options.repeats != "count":
        raise ValueError(_nothing_to_read(layout, numeric))
    used = {*amounts, *chosen, *groups.keys, times.source}
    if unused := [
        name
        for k, name in enumerate(layout.names)
        if k not in used and any(cell != "" for cell in layout.headings[k] + layout.columns[k])
    ]:
        notes.append(f"left out the column(s) {some(unused)}")
    if options.single and len(chosen) > 1 and not groups.keys and not options.splits:
        pick(None, layout.headings, layout.names, chosen, "column")
    return chosen


def _demand(
    layout: Layout, numeric: list[int], groups: Groups, times: Times, options: Options
) -> list[int]:
    if groups.y is not None:
        return [groups.y]
    if not layout.across:
        numeric = _less_ids_and_prices(layout, numeric, groups, times, options)
    totals = totals_among(layout.headings)
    products = [k for k in numeric if k not in totals]
    return products if len(products) > 1 and not options.single else numeric


def _less_ids_and_prices(
    layout: Layout, numeric: list[int], groups: Groups, times: Times, options: Options
) -> list[int]:
    rows = joint([groups.codes, times.index.factorize()[0]])
    repeated = rows.max() + 1 < len(rows)
    numeric = [k for k in numeric if not _is_id(layout, k, repeated or bool(groups.keys))]
    log = repeated or bool(groups.keys and options.repeats)
    if not log and not options.period:
        return numeric
    if log and any(is_quantity(layout.names[k]) for k in numeric):
        return [k for k in numeric if is_additive(layout.names[k])]
    codes = [k for k in numeric if repeated and _is_code(layout, k)]
    if codes and not telling_keys(layout, [rows], codes):  # A region's month may well be as large.
        numeric = [k for k in numeric if k not in codes]
    if times.index.is_monotonic_increasing or times.index.is_monotonic_decreasing:
        numeric = [k for k in numeric if not _is_serial(layout, k)]
    if any(is_amount(layout.names[k]) for k in numeric):  # If not, each row sold one, at its price.
        numeric = [k for k in numeric if not is_price(layout.names[k])]
    return numeric


def _is_id(layout: Layout, k: int, many_rows: bool) -> bool:
    """`many_rows` says that a period has several, as in a log of sales."""
    if is_id(name := layout.names[k]):
        return True
    if not many_rows:
        return False
    return len(_whole_numbers(layout, k)) > 0 if may_be_id(name) else is_panel(layout, k)


def _is_serial(layout: Layout, k: int) -> bool:
    """Whatever their heading, receipts are numbered in order, and barcodes are too long to be sales."""
    if is_amount(layout.names[k]) or len(numbers := _whole_numbers(layout, k)) < 3:
        return False
    if len(set(numbers)) < 8 and not may_be_id(layout.names[k]):
        return False
    steps = np.diff(numbers)
    one_way = max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.95
    close = np.mean(np.abs(steps) <= 1) > 0.8 or numbers.min() > 999
    return bool((one_way and close) or numbers.min() > 1e11)


def _is_code(layout: Layout, k: int) -> bool:
    """In a log, ids never fall, or are long and of one length. Sums of money are often round."""
    if is_additive(layout.names[k]) or len(numbers := _whole_numbers(layout, k)) < 8:
        return False
    distinct, steps = len(set(numbers)), np.diff(numbers)
    if distinct >= 20 and ((steps >= 0).all() or (steps <= 0).all()):
        return True
    if numbers.min() < 1e4 or np.mean(numbers % 10 == 0) > 0.5:
        return False
    digits = np.log10(numbers).astype(int) + 1
    usual = np.median(digits)
    return bool(np.mean(digits == usual) > 0.85 and (usual > 6 or distinct > 0.9 * len(numbers)))


def _whole_numbers(layout: Layout, k: int) -> np.ndarray:
    """A column's numbers, or none if any has a fraction."""
    numbers = np.array([value(cell, ".") for cell in layout.columns[k]], float)
    numbers = numbers[~np.isnan(numbers)]
    return numbers[:0] if (numbers % 1).any() else numbers


def _asked_for(
    layout: Layout, numeric: list[int], amounts: list[int], column: str | int, single: bool
) -> list[int]:
    """A column may be asked for by name whatever it seems to hold."""
    if layout.across and not single:  # A measure such as "Actuals" may have a row for each name.
        text = str(column).strip().casefold()
        if rows := [k for k in amounts if text in map(str.casefold, layout.headings[k])]:
            return rows
    k = pick(column, layout.headings, layout.names, numeric, "column")
    if k not in amounts and isinstance(column, int) and str(column) != layout.names[k]:
        raise ValueError(
            f"Column {column} of the numbers is {layout.names[k]!r}, which does not seem to be demand. "
            f"Set column= to a heading: {some([layout.names[j] for j in amounts or numeric])}."
        )
    return [k]


def _nothing_to_read(layout: Layout, ids: list[int]) -> str:
    count = 'If each row is one sale, set repeats="count".'
    if ids:
        return (
            f"{some([layout.names[k] for k in ids])} can only be ids, not amounts. {count} "
            "If one is an amount after all, give its heading as the column."
        )
    return (
        "No numbers were found beside the periods. If there are some, see separator= and split=. "
        + count
    )


def read_amounts(
    layout: Layout, amounts: list[int], decimal: str | None, notes: list[str]
) -> np.ndarray:
    """A row for each row of the table, and a column for each of `amounts`: or ones, to be counted."""
    if not amounts:
        return np.ones((len(layout.lines), 1))
    in_file = cache(lambda: set().union(*(decimal_marks(set(cells)) for cells in layout.columns)))
    values = np.empty((len(amounts), len(layout.lines)))
    for row, k in enumerate(amounts):
        values[row] = _values(layout, k, decimal, in_file)
    with_blanks = (amounts[k] for k in np.flatnonzero(np.isnan(values).any(axis=1)))
    if unknown := sum(layout.columns[k].count("#N/A") for k in with_blanks):
        notes.append(f"took {unknown} #N/A error(s) for blanks")
    return values.T


def _values(
    layout: Layout, k: int, decimal: str | None, in_file: Callable[[], set[str]]
) -> list[float | None]:
    name, cells = layout.names[k], layout.columns[k]
    unusual = [
        cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and not cell.isdigit()
    ]
    marks = {decimal} if decimal else decimal_marks(unusual)
    doubtful = len(marks) != 1 and next(filter(depends_on_mark, unusual), None)
    if doubtful and len(marks := marks or in_file()) != 1:
        raise ValueError(
            f"In {name!r}, {doubtful!r} could have a decimal mark or a thousands mark. "
            'Set decimal="." or decimal=",".'
        )
    values = list(map(value, cells, repeat(max(marks, default="."))))
    if None in values:
        row = values.index(None)
        fault = (
            "is a formula's error" if is_error(cells[row]) else "is not a number like the others"
        )
        raise ValueError(
            f"In {layout.where(row)}, {name!r} holds {cells[row]!r}, which {fault}. "
            "Mend it, or leave it blank."
        )
    return values
