"""What each period's demand should have been, by the evidence of the periods around it.

The arrays here have a row a series, all of one length. A reference that does not exist is NaN.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

WIDTH = 5  # The median of five periods is not moved by two odd ones.
# How many periods make a year, where the season's length is that of a week or is not given.
YEARS = {1: (12, 52), 5: (260,), 7: (365,)}


def levels(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The median of the periods before each one, and that of the periods after it.

    Zeros are passed over, so that a shutdown of any length stands out. Zeros that reach an end of
    the record have a level of 0 on that side. The first and the last period use their neighbour.
    """
    sold = values > 0
    count, so_far = sold.sum(axis=1, keepdims=True), sold.cumsum(axis=1)
    packed = np.take_along_axis(values, np.argsort(~sold, axis=1, kind="stable"), axis=1)
    places = np.arange(-WIDTH, values.shape[1] + WIDTH).clip(0, (count - 1).clip(0))
    padded = np.take_along_axis(packed, places, axis=1)
    medians = np.sort(sliding_window_view(padded, WIDTH, axis=1))[..., WIDTH // 2]
    before = np.take_along_axis(medians, so_far - sold, axis=1) * (so_far > 0)
    after = np.take_along_axis(medians, so_far + WIDTH, axis=1) * (so_far - sold < count)
    before[:, 0], after[:, -1] = values[:, 1], values[:, -2]
    return before, after


def carried_on(values: np.ndarray) -> np.ndarray:
    """A steep rise or fall vouches for the first and the last period, which have only one side."""
    ends = np.full_like(values, np.nan)
    ends[:, [0, -1]] = values[:, [1, -2]] ** 2 / values[:, [2, -3]]
    return np.where(np.isfinite(ends), ends, np.nan)


def other_seasons(values: np.ndarray, length: int) -> list[np.ndarray]:
    """The same period a season before and a season after, each moved to this season's level."""
    if not 1 < length < values.shape[1] - 1:
        return [np.full_like(values, np.nan)]
    growth = np.nan_to_num(values[:, length:] / values[:, :-length], posinf=0)
    ratios = [np.where(side > 0, side, 1) for side in levels(growth)]
    earlier, later = (_a_season_away(values, length, way) for way in (1, -1))
    spare = np.full((len(values), length), np.nan)
    return [
        *(earlier * np.hstack([spare, ratio]) for ratio in ratios),
        *(later / np.hstack([ratio, spare]) for ratio in ratios),
    ]


def other_years(values: np.ndarray, length: int) -> list[np.ndarray]:
    """The extremes within a period of the same date in other years, since holidays move."""
    years = [length] if length >= 12 else YEARS.get(length, ())
    lags = [way * year for year in years if year < values.shape[1] for way in (1, -1)]
    extremes = [ndimage.minimum_filter1d, ndimage.maximum_filter1d] if lags else []
    nearby = [extreme(values, 3, axis=1) for extreme in extremes]
    return [shifted(each, lag) for each in nearby for lag in lags]


def _a_season_away(values: np.ndarray, length: int, way: int) -> np.ndarray:
    """A shutdown may last for weeks. So a day is closed only if it is for four weeks running."""
    found = shifted(values, way * length)
    for weeks in (2, 3, 4) if length in YEARS else ():
        found = np.where(found == 0, shifted(values, way * weeks * length), found)
    return found


def shifted(values: np.ndarray, lag: int) -> np.ndarray:
    """Each period's value `lag` periods earlier."""
    source = np.arange(values.shape[1]) - lag
    inside = source.clip(0, values.shape[1] - 1)
    return np.where(source == inside, values[:, inside], np.nan)
