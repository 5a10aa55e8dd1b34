"""Give each row its period: from its label, from a column that counts, or from its place in the file."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from textbook_lib.data._calendars import numbered
from textbook_lib.data._clock import HOUR, clock, local_days
from textbook_lib.data._dates import to_index
from textbook_lib.data._extent import Layout
from textbook_lib.data._groups import Groups, codes_of, owners, telling_keys
from textbook_lib.data._labels import kinds, readings
from textbook_lib.data._numbers import value
from textbook_lib.data._options import Options
from textbook_lib.data._undated import check_counter, check_undated
from textbook_lib.data._words import unit_of

ROW_NUMBERS = ("", "index", "id", "#", "no", "row", "unnamed: 0")
_NESTING = ("day", "week", "period", "month", "quarter", "half", "year")


class Times(NamedTuple):
    index: pd.Index
    seconds: np.ndarray  # Since midnight, and 0 if the file does not say.
    counters: list[int]  # Columns of numbers that only count rows or periods.
    source: int | None = None  # The counter that gave the index.


def read_times(layout: Layout, groups: Groups, options: Options, notes: list[str]) -> Times:
    counters = _counters(layout, groups)
    times = Times(pd.Index([]), np.zeros(len(layout.lines), int), list(counters))
    may_repeat = options.repeats is not None
    if layout.periods is not None:
        dated = "date" in kinds(layout.periods[0])
        whose = None if dated else _owners(layout, groups, codes_of(layout.periods))
        index = to_index(layout.periods, options.dayfirst, whose, may_repeat, notes)
        if not dated or not isinstance(index, pd.DatetimeIndex):
            return times._replace(index=index)
        index, seconds = local_days(index, layout.periods, notes)
        return Times(
            index.rename("date"), seconds if seconds.any() else _clocks(layout), times.counters
        )
    source = max(counters, default=None)
    unit = None if source is None else unit_of(layout.names[source])
    if unit is None:
        check_undated(layout, groups.keys, times.counters)
    if source is None or (groups.keys and unit is None):
        places = pd.Series(groups.codes).groupby(groups.codes).cumcount().to_numpy()
        return times._replace(index=pd.Index(places + 1, name="period"))
    check_counter(layout, source, counters[source])
    if not any(layout.headings[source]):
        notes.append(f"took {layout.names[source]} to number the periods")
    whose = _owners(layout, groups, codes_of(counters[source].tolist()))
    index = numbered(counters[source], unit, whose, may_repeat)
    _check_nesting(layout, counters, source, index)
    return times._replace(index=index, source=source)


def _check_nesting(
    layout: Layout, counters: dict[int, np.ndarray], source: int, index: pd.Index
) -> None:
    """Week 1 of one period is not week 1 of the next, so the two must not be added up."""
    units = {k: unit_of(layout.names[k]) for k in counters}
    ranks = {k: _NESTING.index(unit) for k, unit in units.items() if unit in _NESTING}
    for k, rank in ranks.items():
        outers = pd.Series(counters[k]).groupby(index.to_numpy()).nunique()
        if rank > ranks.get(source, rank) and (outers > 1).mean() > 0.5:
            raise ValueError(
                f"{layout.names[source]!r} starts again in each {layout.names[k]!r}. "
                "Number it 1, 2, 3 through the whole table, or give the table a column of dates."
            )


def _owners(layout: Layout, groups: Groups, labels: np.ndarray) -> np.ndarray | None:
    """January again may be another year or another product. A column of names tells which."""
    if groups.keys:
        return groups.codes
    keys = telling_keys(layout, [labels], [])
    return owners(layout, keys) if keys else None


def _counters(layout: Layout, groups: Groups) -> dict[int, np.ndarray]:
    counters: dict[int, np.ndarray] = {}
    numeric = [k for k in layout.numeric if k not in groups.keys]
    for k in numeric:
        heading = " ".join(layout.headings[k]).strip()
        plain = heading.casefold() in ROW_NUMBERS
        if len(numeric) - len(counters) == 1 or not (plain or unit_of(heading)):
            continue
        counts = np.array([value(cell, ".") for cell in layout.columns[k]], float)
        steady = len(counts) > 2 and set(np.diff(counts)) in ({1}, {-1})
        if (counts % 1 == 0).all() and np.abs(counts).max() < 1e9 and (steady or not plain):
            counters[k] = counts.astype(int) + (plain and counts.min() == 0)
    return counters


def _clocks(layout: Layout) -> np.ndarray:
    """The time of day may have a column of its own."""
    for name, cells in zip(layout.names[:40], layout.columns, strict=False):
        if clock(cells[0]) and not readings(cells[0]):
            return np.array([(clock(cell) or (0, False))[0] for cell in cells])
        if re.fullmatch("hour|hr|time", name, re.I):
            hours = np.array([value(cell, ".") for cell in cells], float)
            if ((hours >= 0) & (hours <= 24)).all():
                return (HOUR * hours).astype(int)
    return np.zeros(len(layout.lines), int)
