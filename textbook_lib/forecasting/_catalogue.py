"""Take a catalogue as it is given: a list, a dict, a wide table or a long one."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from textbook_lib._inputs import LARGEST, numbers
from textbook_lib._periods import label, timeline

LONG = ("unique_id", "ds", "y")  # The columns of a long table, as statsforecast names them.


@dataclass(frozen=True)
class Record:
    """One series, from its first known value to its last."""

    name: Any
    demand: np.ndarray
    calendar: pd.Index  # Shared by the series of a table, so it may run on beyond this one.
    start: int  # Where in the calendar the series begins.
    blanks: int  # How many periods inside it were blank, and are filled by straight lines.

    @property
    def end(self) -> int:
        return self.start + len(self.demand)


def records(series: Any) -> list[Record]:
    return [_record(name, values, calendar) for name, values, calendar in _entries(series)]


def _entries(series: Any) -> Iterator[tuple[Any, Any, pd.Index]]:
    """Each name, with its values and their calendar."""
    if isinstance(series, pd.Series):
        series = series.to_frame()
    _refuse_other_shapes(series)
    if not isinstance(series, pd.DataFrame):
        yield from _one_by_one(series)
    elif set(LONG) <= set(series.columns):
        yield from _long(series)
    else:
        timeline(series.index, "series")
        plain = all(isinstance(kind, np.dtype) and kind.kind in "iuf" for kind in series.dtypes)
        columns = series.to_numpy(float).T if plain else (column for _, column in series.items())
        for name, values in zip(series.columns, columns, strict=True):
            yield name, values, series.index


def _refuse_other_shapes(series: Any) -> None:
    if isinstance(series, np.ndarray) and series.ndim == 2:
        raise ValueError(
            "series is an array. Pass list(array) for rows, or pd.DataFrame(array) for columns."
        )
    if (
        not isinstance(series, Iterable)
        or isinstance(series, str)
        or getattr(series, "empty", False)
    ):
        raise ValueError(
            "series must be a list or dict of series, a table with a column for each, or a long "
            "table with the columns unique_id, ds and y."
        )


def _one_by_one(series: Any) -> Iterator[tuple[Any, Any, pd.Index]]:
    checked: pd.Index = pd.RangeIndex(0)
    for name, values in series.items() if isinstance(series, Mapping) else enumerate(series):
        if np.ndim(values) != 1:
            raise ValueError(
                f"series[{name!r}] is not a row of numbers. For a single series, pass [series]."
            )
        if not isinstance(values, pd.Series) or values.empty:
            yield name, values, pd.RangeIndex(1, len(values) + 1, name="period")
            continue
        if not values.index.identical(checked):
            timeline(checked := values.index, f"series[{name!r}]")
        yield name, values, checked


def _long(table: pd.DataFrame) -> Iterator[tuple[Any, Any, pd.Index]]:
    """The rows may come in any order. The series keep the order in which they first appear."""
    if (blank := table[["unique_id", "ds"]].isna().any(axis=1)).any():
        raise ValueError(f"series has no unique_id or no ds in row {label(blank.idxmax())}.")
    owners, names = pd.factorize(table["unique_id"])
    places, periods = pd.factorize(_times(table["ds"]), sort=True)
    order, demand = np.lexsort((places, owners)), table["y"].to_numpy()
    calendars: dict[bytes, pd.Index] = {}
    for name, rows in zip(names, np.split(order, np.bincount(owners).cumsum()[:-1]), strict=True):
        if (key := places[rows].tobytes()) not in calendars:
            calendars[key] = _calendar(periods, places[rows], name)
        yield name, demand[rows], calendars[key]


def _times(column: pd.Series) -> pd.Index:
    """Text would be sorted alphabetically, so it must first become dates."""
    times = pd.Index(column.to_numpy() if column.dtype == "category" else column)
    if times.inferred_type not in ("string", "date", "datetime", "mixed", "mixed-integer"):
        return times
    try:
        return pd.to_datetime(times, format="ISO8601")
    except (ValueError, TypeError):
        raise ValueError(
            f"ds holds text such as {times[0]!r}, so its order is unknown. Convert it with "
            "pd.to_datetime, or open the file with read_table."
        ) from None


def _calendar(periods: pd.Index, places: np.ndarray, name: Any) -> pd.Index:
    own = periods[places].rename("ds")
    try:
        return timeline(own, f"series[{name!r}]")
    except ValueError as problem:
        raise ValueError(
            f"{str(problem).split('. ')[0]}. A long table needs one row for each series and period. "
            "If a missing row means no sales and repeats add up, pass series.pivot_table("
            'index="ds", columns="unique_id", values="y", aggfunc="sum", fill_value=0).'
        ) from None


def _record(name: Any, given: Any, calendar: pd.Index) -> Record:
    values = np.asarray(given)
    if values.dtype.kind not in "iufb" or (np.abs(values) > LARGEST).any():
        column = pd.Series(list(given), dtype=object)
        numbers(column.where(column.notna(), 0), f"series[{name!r}]")  # Names the text or infinity.
        values = column.to_numpy(float, na_value=np.nan)
    known = np.flatnonzero(~np.isnan(values))
    if len(known) in (0, len(values)):
        return Record(name, values[: len(known)].astype(float, copy=False), calendar, 0, 0)
    periods = np.arange(known[0], known[-1] + 1)
    filled = np.interp(periods, known, values[known])
    return Record(name, filled, calendar, int(known[0]), len(periods) - len(known))
