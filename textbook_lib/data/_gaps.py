"""Give every period a row, and settle the ones that have no value."""

import numpy as np
import pandas as pd

from textbook_lib._periods import fill_in, label
from textbook_lib.data._bytes import CELL_LIMIT
from textbook_lib.data._calendars import evened
from textbook_lib.data._options import Options


def complete(table: pd.DataFrame, options: Options, notes: list[str]) -> pd.DataFrame:
    """Blanks before a series begins and after it ends are not gaps."""
    table = _trimmed(table, notes)
    table = table.set_axis(evened(table.index, notes))
    periods = fill_in(table.index)
    if len(periods) * table.shape[1] > CELL_LIMIT:
        raise ValueError(
            f"The periods run from {label(periods[0])} to {label(periods[-1])}. Look for a typing error."
        )
    table = table.reindex(periods)
    known = table.notna().to_numpy()
    begun, unended = np.logical_or.accumulate(known), np.logical_or.accumulate(known[::-1])[::-1]
    holes = begun & unended & ~known
    if not holes.any():
        return table
    missing = periods[holes.any(axis=1)]
    found = f"{len(missing)} period(s) with no value, the first being {label(missing[0])}"
    gaps = options.gaps or ("zero" if options.repeats == "count" else None)
    if gaps is None and options.single:
        raise ValueError(
            f'{table.columns[0]!r} has {found}. Set gaps="zero" if nothing was sold, or gaps="interpolate".'
        )
    action = {None: "left blank", "zero": "put 0 in", "interpolate": "interpolated"}[gaps]
    notes.append(f"{action} {found}")
    if gaps == "interpolate":
        return table.interpolate(limit_area="inside")
    return table.mask(holes, 0) if gaps else table


def _trimmed(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    rows = np.flatnonzero(table.notna().to_numpy().any(axis=1))
    if not len(rows):
        raise ValueError(f"{table.columns[0]!r} has no numbers.")
    if blank := len(table) - (rows[-1] + 1 - rows[0]):
        notes.append(f"left out {blank} blank period(s) at the ends")
    return table.iloc[rows[0] : rows[-1] + 1]
