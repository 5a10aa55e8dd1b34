"""Dates that change their frequency, as when monthly history is followed by weekly."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from textbook_lib._periods import label
from textbook_lib.data._options import Options

_DAYS = {"day": (1, 3), "week": (7, 7), "month": (28, 31), "quarter": (89, 92), "year": (365, 366)}


class Stretch(NamedTuple):
    frequency: str
    days: pd.DatetimeIndex


def stretches(index: pd.Index, options: Options) -> list[Stretch]:
    """The two stretches in time order, or none if the frequency does not change.

    It is refused unless `period` is long enough for both.
    """
    if not isinstance(index, pd.DatetimeIndex):
        return []
    days = index.unique().sort_values()
    found = _coarse_then_fine(days) or _coarse_then_fine(days[::-1])
    if not found:
        return []
    coarse, fine = (stretch.frequency for stretch in found)
    # Weeks may be days with no sales between them, and quarters such months.
    may_be_sparse = coarse == "week" or fine not in ("day", "week")
    if may_be_sparse and (options.gaps == "zero" or options.repeats) and options.period != coarse:
        return []
    first, second = sorted(found, key=lambda stretch: stretch.days[0])
    if options.period is None or _DAYS[options.period] < _DAYS[coarse]:
        raise ValueError(
            f"The rows are a {first.frequency} apart until {label(first.days[-1])}, and a "
            f"{second.frequency} apart from {label(second.days[0])}. "
            f'Set period="{coarse}" to add the {fine}s up, or keep only one of the two stretches.'
            + ' If nothing was sold between the rows, set gaps="zero".'
            * may_be_sparse
        )
    return [first, second]


def _coarse_then_fine(days: pd.DatetimeIndex) -> list[Stretch]:
    steps = np.abs((days[1:] - days[:-1]).days.to_numpy())
    for coarse in list(_DAYS)[1:] if len(steps) else []:
        turn = int(np.argmax(steps < _DAYS[coarse][0]))
        fine = _frequency(steps[turn:])
        if (
            turn < 4
            or _frequency(steps[:turn]) != coarse
            or not fine
            or _DAYS[fine] >= _DAYS[coarse]
        ):
            continue
        # The date at the turn is a fine one if it shares its longer period with the next.
        pair = days[turn : turn + 2].to_period(coarse[0].upper())
        turn += pair[0] != pair[1]
        return [
            Stretch(coarse, days[:turn].sort_values()),
            Stretch(fine, days[turn:].sort_values()),
        ]
    return []


def _frequency(steps: np.ndarray) -> str | None:
    """The frequency that three steps in four keep to."""
    for name, (least, most) in _DAYS.items():
        if len(steps) > 2 and np.mean((least <= steps) & (steps <= most)) >= 0.75:
            return name
    return None
