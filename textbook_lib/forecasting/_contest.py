"""Let several methods forecast each history from many origins, and from its end."""

from collections.abc import Iterator, Sequence

import numpy as np

from textbook_lib._inputs import SHORTEST
from textbook_lib.forecasting import _members
from textbook_lib.forecasting._automatic import Pattern, forecast_automatically
from textbook_lib.forecasting._batch import batches

MOST_ORIGINS = 24
Entries = dict[str, np.ndarray]  # Each method's forecasts by [origin, periods ahead], the end last.


def choose_origins(periods: int, horizon: int, length: int) -> tuple[np.ndarray, int]:
    """How many periods each replay knows, and how far it looks: at most a quarter of the history."""
    if periods < SHORTEST:
        return np.arange(max(periods // 3, 1), periods), 1
    reach, first = min(horizon, periods // 4), max(5, periods // 2)
    if first < 2 * length <= periods - 4:  # Shorten the replays, so that they see two seasons.
        first, reach = 2 * length, min(reach, (periods - 2 * length) // 2)
    step = -(-reach // 18)
    return np.arange(periods - reach, first - 1, -step)[:MOST_ORIGINS][::-1], reach


def run_contests(
    histories: Sequence[np.ndarray], origins: Sequence[np.ndarray], horizon: int, length: int
) -> Iterator[tuple[Pattern, Entries]]:
    """Each history's pattern and entries. All their replays run side by side, which is the speed."""
    ends = [np.append(known, len(demand)) for demand, known in zip(histories, origins, strict=True)]
    pasts = [demand[:end] for demand, own in zip(histories, ends, strict=True) for end in own]
    automatic = forecast_automatically(pasts, horizon, length)
    single, damped = _plain_smoothing(pasts, horizon)
    stops = np.cumsum([len(own) for own in ends])
    for demand, own, stop in zip(histories, ends, stops, strict=True):
        rows, entries = slice(stop - len(own), stop), {}
        if len(demand):
            entries["naive"] = _repeat_last(demand, own, horizon, 1)
        if 1 < length <= own[0]:
            entries["seasonal naive"] = _repeat_last(demand, own, horizon, length)
        if own[0] >= 5:
            entries |= {"single smoothing": single[rows], "damped Holt": damped[rows]}
        pattern = automatic.patterns[stop - 1]
        if 1 < length <= own[0] / 2 and pattern is not Pattern.INTERMITTENT:
            entries["Holt-Winters"] = automatic.winters[rows]
        yield pattern, entries | {"auto": automatic.auto[rows]}


def _repeat_last(demand: np.ndarray, ends: np.ndarray, horizon: int, length: int) -> np.ndarray:
    return demand[ends[:, None] - length + np.arange(horizon) % length]


def _plain_smoothing(pasts: Sequence[np.ndarray], horizon: int) -> np.ndarray:
    """Single smoothing and damped Holt as chapter 1 has them, with no square root and no season."""
    both = np.zeros((2, len(pasts), horizon))
    for some, demand in batches(pasts, [k for k, past in enumerate(pasts) if len(past) >= 5]):
        both[0, some] = _members.single_and_theta(demand, horizon)[0].forecasts.T
        both[1, some] = _members.damped(demand, horizon).forecasts.T
    return both
