"""Run the course's recursions on many series and many candidate constants at once.

A batch is an array with a row a period and a column a series. All series begin in the first row, and
a shorter one ends in NaN. The formulas are those of _recursions.py: a constant there may be an array,
so a column of candidates against a row of series tries every pair.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from textbook_lib.forecasting._recursions import Steps

SIZE = 256  # Series worked on at a time, which keeps the memory used small and fixed.


@dataclass(frozen=True)
class Run:
    """A method's walk through a batch, with each series' best constants."""

    constants: dict[str, np.ndarray]
    errors: np.ndarray  # One period ahead, by [period, series].
    states: np.ndarray  # The level, slope and so on, by [state, period, series].


def batches(
    histories: Sequence[np.ndarray], columns: Sequence[int]
) -> Iterator[tuple[list[int], np.ndarray]]:
    """Some of `columns` at a time, with their batch. Like lengths go together, to save padding."""
    columns = sorted(columns, key=lambda column: len(histories[column]))
    for first in range(0, len(columns), SIZE):
        some = columns[first : first + SIZE]
        yield some, side_by_side([histories[column] for column in some])


def side_by_side(histories: Sequence[np.ndarray]) -> np.ndarray:
    demand = np.full((max(map(len, histories)), len(histories)), np.nan)
    for k, values in enumerate(histories):
        demand[: len(values), k] = values
    return demand


def lengths(demand: np.ndarray) -> np.ndarray:
    return (~np.isnan(demand)).sum(axis=0)


def last(values: np.ndarray, demand: np.ndarray, back: int | np.ndarray = 0) -> np.ndarray:
    """Each series' value in its own last period, or `back` periods before it."""
    return values[..., lengths(demand) - 1 - back, np.arange(demand.shape[1])]


def line(demand: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each series' least-squares intercept and slope on t = 1, 2, ...

    The slope is shrunk towards 0 by twice its own variance, so that noise is not taken for a trend.
    """
    t = np.arange(1, len(demand) + 1)[:, None] + 0 * demand
    offsets, centred = t - np.nanmean(t, axis=0), demand - np.nanmean(demand, axis=0)
    spread = np.nansum(offsets**2, axis=0)
    slope = np.nansum(offsets * centred, axis=0) / spread
    variance = np.nansum((centred - slope * offsets) ** 2, axis=0) / (lengths(demand) - 2) / spread
    slope = slope * np.clip(
        1 - 2 * variance / np.maximum(slope**2, 1e-30 * variance + 1e-300), 0, 1
    )
    return np.nanmean(demand, axis=0) - slope * np.nanmean(t, axis=0), slope


def best_run(steps: Callable[..., Steps], demand: np.ndarray, **options: Sequence[float]) -> Run:
    """Try every combination of `options`, and run each series with the one that suits it best."""
    grid = dict(zip(options, np.transpose(list(itertools.product(*options.values()))), strict=True))
    filled = np.nan_to_num(demand, nan=1.0)
    with np.errstate(all="ignore"):  # A candidate that breaks down gets an infinite error.
        walk = steps(filled, **{name: values[:, None] for name, values in grid.items()})
        best = _squared_errors(walk, demand).argmin(axis=0)
        constants = {name: values[best] for name, values in grid.items()}
        path = np.array(list(steps(filled, **constants))).swapaxes(0, 1)
        return Run(constants, path[0] - demand, path[1:])


def _squared_errors(walk: Steps, demand: np.ndarray) -> np.ndarray:
    """The sum of squared one-period-ahead errors, by [candidate, series]."""
    total = np.zeros(1)
    for observed, known, (forecast, *_) in zip(demand, ~np.isnan(demand), walk, strict=True):
        total = total + np.where(known, (forecast - observed) ** 2, 0)
    return np.nan_to_num(total, nan=np.inf)
