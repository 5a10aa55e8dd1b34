"""The methods of the automatic forecast. Each takes a batch, and fits its own constants."""

from functools import partial
from typing import NamedTuple

import numpy as np

from textbook_lib.forecasting._batch import Run, best_run, last, lengths, line
from textbook_lib.forecasting._recursions import (
    SEASONS,
    holt_steps,
    single_steps,
    tsb_steps,
    winters_steps,
)

ALPHAS = (0.02, 0.06, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)
MEMORY = 0.9  # In the variance of the noise, each error counts this much beside the next one.


class Member(NamedTuple):
    forecasts: np.ndarray  # By [periods ahead, series].
    noise: np.ndarray  # The recent variance of each series about its level.
    mse: np.ndarray  # Of all the one-period-ahead errors.


def single_and_theta(demand: np.ndarray, horizon: int) -> tuple[Member, Member]:
    """Single smoothing, and the same with half the long-run slope added, which is Theta."""
    steps = partial(single_steps, level=np.nanmean(demand[:4], axis=0))
    run, ahead = best_run(steps, demand, alpha=ALPHAS), np.arange(horizon)[:, None]
    level, alpha = last(run.states[0], demand), run.constants["alpha"]
    single = _member(level + 0 * ahead, run, demand)
    lag = (1 - (1 - alpha) ** lengths(demand)) / alpha  # How far the level trails a steady rise.
    return single, single._replace(forecasts=level + line(demand)[1] / 2 * (ahead + lag))


def damped(demand: np.ndarray, horizon: int) -> Member:
    level, slope = line(demand[:10])
    steps = partial(holt_steps, level=level, slope=slope)
    run = best_run(steps, demand, alpha=ALPHAS, beta=(0.01, 0.1, 0.3), phi=(0.85, 0.93, 0.98))
    level, slope = last(run.states, demand)
    slopes = np.cumsum(run.constants["phi"] ** np.arange(1, horizon + 1)[:, None], axis=0)
    return _member(level + slope * slopes, run, demand)


def winters(demand: np.ndarray, horizon: int, factors: np.ndarray, seasonal: str) -> Member:
    put_in, take_out = SEASONS[seasonal]
    length, ahead = len(factors), np.arange(1, horizon + 1)[:, None]
    adjusted = take_out(demand, factors[np.arange(len(demand)) % length])
    level, slope = line(adjusted[: 3 * length])[0], line(adjusted)[1]
    steps = partial(
        winters_steps, level=level, slope=slope, factors=factors, seasonal=seasonal, phi=1.0
    )
    run = best_run(steps, demand, alpha=ALPHAS, beta=(0.0, 0.03), gamma=(0.0, 0.15, 0.4))
    level, slope, _ = last(run.states, demand)
    coming = last(run.states[2], demand, back=-ahead % length)
    return _member(put_in(level + slope * ahead, coming), run, demand)


def tsb(demand: np.ndarray, horizon: int) -> np.ndarray:
    """Teunter, Syntetos and Babai's method: the probability of a sale times the size of one."""
    chance = np.nanmean(np.sign(demand), axis=0)
    steps = partial(tsb_steps, chance=chance, size=np.nanmean(demand, axis=0) / chance)
    run = best_run(steps, demand, alpha=(0.1, 0.3), beta=(0.05, 0.1, 0.2, 0.4))
    return np.tile(last(run.states, demand).prod(axis=0), (horizon, 1))


def recent_mean(demand: np.ndarray, horizon: int, window: int) -> np.ndarray:
    """The mean of the last `window` periods, or of as many as there are. It is 0 if there are none."""
    recent = np.arange(len(demand))[:, None] >= lengths(demand) - window
    mean = np.nansum(demand * recent, axis=0) / lengths(demand).clip(1, window)
    return np.tile(mean, (horizon, 1))


def _member(forecasts: np.ndarray, run: Run, demand: np.ndarray) -> Member:
    """Of each error, the share alpha is taken for a lasting change of level, and the rest is noise."""
    age = lengths(demand) - 1 - np.arange(len(demand))[:, None]
    weights = (age >= 0) * MEMORY ** age.clip(0)
    with np.errstate(all="ignore"):  # A method that broke down is replaced later.
        squares = np.where(age >= 0, run.errors**2, 0)
        recent = (weights * squares).sum(axis=0) / weights.sum(axis=0)
        noise = (1 - run.constants["alpha"]) * recent
        return Member(forecasts, noise, squares.sum(axis=0) / lengths(demand))
