"""Gather the rows into series: a column for each name, and one row for each period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from textbook_lib._periods import label
from textbook_lib.data._bytes import CELL_LIMIT
from textbook_lib.data._extent import Layout
from textbook_lib.data._groups import Groups, joint, name_columns, telling_keys
from textbook_lib.data._names import pick, some
from textbook_lib.data._options import Options, split_option
from textbook_lib.data._times import Times


@dataclass
class Records:
    """The table's rows, once read. `values` has a column for each of `measures`."""

    layout: Layout
    groups: Groups
    times: Times
    amounts: list[int]
    values: np.ndarray

    @property
    def measures(self) -> list[str]:
        return [self.layout.names[k] for k in self.amounts] or ["count"]


def check_repeats(records: Records, options: Options, notes: list[str], adding: bool) -> None:
    """A period that comes twice needs an option, unless rows are being added up into longer ones."""
    layout, groups, times = records.layout, records.groups, records.times
    known = [groups.codes, times.index.factorize()[0]]
    again = pd.Series(joint([*known, *[times.seconds] * adding])).duplicated().to_numpy()
    if options.repeats == "count":
        notes.append(f"counted {len(again)} row(s)")
    elif again.any() and (options.repeats or adding):
        notes.append(f"added up {again.sum()} repeated period(s)")
    elif again.any():
        row = int(again.argmax())
        raise ValueError(
            f"The period {label(times.index[row])} comes again in {layout.where(row)}. "
            + _cure_for_repeats(records, known)
        )
    by_series = pd.Series(times.index.factorize(sort=True)[0]).groupby(groups.codes)
    if (by_series.diff() < 0).any() and (groups.keys or not again.any()):
        notes.append("put the periods in order")


def _cure_for_repeats(records: Records, known: list[np.ndarray]) -> str:
    layout, given, seconds = records.layout, records.groups.keys, records.times.seconds

    def split(keys: list[int]) -> str:
        return split_option([layout.names[k] for k in [*given, *keys]])

    if keys := telling_keys(layout, known, given):
        return f'Set {split(keys)} to give each its own series, or repeats="sum" to add them up.'
    names = [
        k for k in name_columns(layout, given) if 1 < len(set(layout.columns[k])) < len(seconds)
    ]
    keys = telling_keys(layout, [*known, seconds], given) or names[:1]
    apart = f" For a series for each name, add {split(keys)}." if keys else ""
    if seconds.any():
        return f'The rows have times of day. Set period="day" to add up each day.{apart}'
    return f'Set repeats="sum" to add the rows up, or repeats="count" to count them.{apart}'


def gather(
    records: Records, index: pd.Index, periods: pd.Index, options: Options, notes: list[str]
) -> pd.DataFrame:
    """Add up each series' rows by their `index`, into a table with a row for each of `periods`."""
    groups, measures = records.groups, records.measures
    if len(periods) * len(groups.names) * len(measures) > CELL_LIMIT:
        raise ValueError(
            f"Splitting would make more than {CELL_LIMIT:,} cells. "
            'Split by fewer names, or add the days up with period="week" or period="month".'
        )
    rows = periods.get_indexer(index)
    sums = np.zeros((len(periods), len(groups.names), len(measures)))
    filled = np.zeros(sums.shape, bool)
    blank = np.isnan(records.values)
    np.add.at(sums, (rows, groups.codes), np.where(blank, 0, records.values))
    np.logical_or.at(filled, (rows, groups.codes), ~blank)
    if options.repeats == "count" and options.gaps != "interpolate":
        filled[:] = True
    elif groups.keys:
        filled |= _after_last_rows(rows, records, filled, options, notes)[:, :, None]
    sums[~filled] = np.nan
    parts = [[measure, name] for measure in measures for name in groups.names]
    names = [
        " ".join([name, measure][: len(measures)]) if groups.keys else measure
        for measure, name in parts
    ]
    table = pd.DataFrame(sums.transpose(0, 2, 1).reshape(len(periods), -1), periods, names)
    return _one_column_a_name(table, parts, records, options, notes)


def _after_last_rows(
    rows: np.ndarray, records: Records, filled: np.ndarray, options: Options, notes: list[str]
) -> np.ndarray:
    """The periods after each name's last row, if they are to be zeros. A log omits what did not sell."""
    last = pd.Series(rows).groupby(records.groups.codes).max().to_numpy()
    end = np.flatnonzero(filled.any(axis=(1, 2))).max(initial=0)
    periods = np.arange(len(filled))[:, None]
    zeros = options.gaps == "zero" or options.repeats == "count"
    if early := np.count_nonzero(last < end):
        notes.append(
            f"put 0 after the last row of {early} series"
            if zeros
            else f'{early} series end early (set gaps="zero" if they sold nothing since)'
        )
    return (last < periods) & (periods <= end) & zeros


def _one_column_a_name(
    table: pd.DataFrame,
    parts: list[list[str]],
    records: Records,
    options: Options,
    notes: list[str],
) -> pd.DataFrame:
    if table.columns.has_duplicates:
        if options.repeats != "sum":
            titles = [title for title in records.layout.titles if title]
            raise ValueError(
                f"{table.columns[table.columns.duplicated()][0]!r} names several series. Set "
                f'repeats="sum" to add them up, or {split_option(titles)} to tell them apart.'
            )
        notes.append(f"added up {table.columns.duplicated().sum()} repeated name(s)")
        table = table.T.groupby(level=0, sort=False).sum(min_count=1).T
        parts = [[name] for name in table]
    if options.single and (records.groups.keys or options.splits):
        among = list(range(len(parts)))
        wanted = str(options.column).casefold()
        measures = set(map(str.casefold, records.measures)) - set(map(str.casefold, table))
        if len(records.groups.names) > 1 and wanted in measures:
            series = [n for n, p in zip(table, parts, strict=True) if p[0].casefold() == wanted]
            raise ValueError(
                f"Each name has a series of {options.column!r}. Set column= to one of "
                f"{some(series or list(table))}, or get them all from read_table with the same options."
            )
        return table.iloc[:, [pick(options.column, parts, list(table), among, "column")]]
    return table
