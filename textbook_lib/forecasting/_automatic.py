"""Sort histories by their pattern, and forecast each by the method that suits it."""

from collections import defaultdict
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from textbook_lib.forecasting import _members
from textbook_lib.forecasting._batch import batches
from textbook_lib.forecasting._blend import blend
from textbook_lib.forecasting._seasons import f_test
from textbook_lib.forecasting._zeros import closed_periods, is_intermittent


class Pattern(StrEnum):
    """What a history is like, and what it gets."""

    REGULAR = "regular"
    SHORT = "under 5 periods, so their mean (0 if there are none)"
    CONSTANT = "constant, so that value"
    INTERMITTENT = "often or mostly zeros, so TSB for intermittent demand"
    FIRST_SEASON = "within its first season, so no season and no trend"
    REPEATING = "under two seasons and so far like the first, so the mean of the last season"
    YOUNG = "under two seasons, so no season"


class Forecasts(NamedTuple):
    patterns: list[Pattern]
    auto: np.ndarray  # By [series, periods ahead].
    winters: np.ndarray  # Holt-Winters alone where the blend is used; elsewhere the same as auto.


def forecast_automatically(histories: Sequence[np.ndarray], horizon: int, length: int) -> Forecasts:
    patterns = patterns_of(histories, length)
    alike = defaultdict(list)
    for k, (pattern, demand) in enumerate(zip(patterns, histories, strict=True)):
        alike[pattern, np.sign(demand.min(initial=1))].append(k)
    both = np.zeros((2, len(histories), horizon))
    for (pattern, _), members in alike.items():
        for some, demand in batches(histories, members):
            both[:, some] = np.swapaxes(_forecast(pattern, demand, horizon, length), -1, -2)
    for k, demand in enumerate(histories):
        if (closed := closed_periods(demand, length)).any():
            both[:, k, np.resize(closed, horizon)] = 0
    return Forecasts(patterns, *both)


def patterns_of(histories: Sequence[np.ndarray], length: int) -> list[Pattern]:
    """Intermittent demand counts as regular if it has an unmistakable season, which TSB would lose."""
    patterns = [_pattern(demand, length) for demand in histories]
    doubtful = [
        k
        for k, demand in enumerate(histories)
        if patterns[k] is Pattern.INTERMITTENT and 1 < length <= len(demand) / 2
    ]
    for some, demand in batches(histories, doubtful):
        for k in np.compress(f_test(np.sqrt(demand / np.nanmax(demand, 0)), length) < 0.005, some):
            patterns[k] = Pattern.REGULAR
    return patterns


def _pattern(demand: np.ndarray, length: int) -> Pattern:
    if len(demand) < 5:
        return Pattern.SHORT
    if demand.min() == demand.max():
        return Pattern.CONSTANT
    if is_intermittent(demand, length):
        return Pattern.INTERMITTENT
    if len(demand) >= 2 * length:
        return Pattern.REGULAR
    if len(demand) <= length:
        return Pattern.FIRST_SEASON
    return Pattern.REPEATING if _repeats_so_far(demand, length) else Pattern.YOUNG


def _repeats_so_far(demand: np.ndarray, length: int) -> bool:
    """A rise may be a trend or the upswing of a season. Only a trend changes from year to year."""
    change = demand[length:] - demand[:-length]
    by_noise = 2 * np.sqrt(np.mean(np.diff(demand) ** 2) / len(change))
    return bool(np.mean(change**2) < demand.var() or abs(change.mean()) < by_noise)


def _forecast(pattern: Pattern, demand: np.ndarray, horizon: int, length: int) -> np.ndarray:
    """One batch's forecasts, by [periods ahead, series]. The blend gives two sets of them."""
    match pattern:
        case Pattern.REGULAR:
            return np.array(blend(demand, horizon, length))
        case Pattern.YOUNG:
            return np.array(blend(demand, horizon, 1))
        case Pattern.INTERMITTENT:
            return _members.tsb(demand, horizon)
        case Pattern.FIRST_SEASON:
            return _members.single_and_theta(demand, horizon)[0].forecasts
        case Pattern.REPEATING:
            return _members.recent_mean(demand, horizon, length)
        case Pattern.SHORT | Pattern.CONSTANT:
            return _members.recent_mean(demand, horizon, 4)
