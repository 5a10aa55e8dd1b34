"""Whether the series of a batch have a season, and their seasonal factors."""

import numpy as np
from scipy import ndimage, special

from textbook_lib.forecasting._batch import last, lengths
from textbook_lib.forecasting._recursions import SEASONS


def is_seasonal(demand: np.ndarray, length: int) -> np.ndarray:
    """Autocorrelation needs four seasons or so to be sure. The F test finds a clear season in two."""
    return (
        _correlates_with_last_season(demand, length)
        | _correlates_with_last_season(np.diff(demand, axis=0), length)
        | (f_test(demand, length) < 0.01)
    )


def f_test(demand: np.ndarray, length: int) -> np.ndarray:
    """The p-value of an analysis of variance: do the periods of a season differ, beside the trend?"""
    means, variance, freedom = _by_period(demand - _trend(demand, length), length)
    return special.fdtrc(length - 1, freedom, means.var(axis=0, ddof=1) / variance.clip(1e-30))


def seasonal_factors(demand: np.ndarray, length: int, seasonal: str) -> np.ndarray:
    """Each period's mean distance from the trend, as in classical decomposition, less the noise."""
    _, take_out = SEASONS[seasonal]
    means, variance, _ = _by_period(take_out(demand, _trend(demand, length)), length)
    factors = take_out(means, means.mean(axis=0))
    shrunk = _shrink(factors, variance)
    return shrunk if seasonal == "additive" else np.where(shrunk > 0, shrunk, factors)


def _correlates_with_last_season(demand: np.ndarray, length: int) -> np.ndarray:
    """Whether the autocorrelation at a lag of one season is higher than luck would explain."""
    centred = np.nan_to_num(demand - np.nanmean(demand, axis=0))
    products = [np.einsum("ts,ts->s", centred[k:], centred[:-k]) for k in range(1, length + 1)]
    r = np.array(products) / (centred**2).sum(axis=0).clip(1e-300)
    return r[-1] > 1.645 * np.sqrt((1 + 2 * (r[:-1] ** 2).sum(axis=0)) / lengths(demand))


def _trend(demand: np.ndarray, length: int) -> np.ndarray:
    """A centred moving average over one season, continued in a straight line to both ends."""
    weights = np.ones(length) if length % 2 else np.convolve(np.ones(length), [0.5, 0.5])
    windows = np.lib.stride_tricks.sliding_window_view(demand, len(weights), axis=0)
    average = windows @ weights / length
    span = np.minimum(length, lengths(average) - 1)
    first_slope = (np.take_along_axis(average, span[None], 0) - average[0]) / span
    last_slope = (last(average, average) - last(average, average, back=span)) / span

    wanted = np.arange(len(demand))[:, None] - length // 2
    nearest = np.clip(wanted, 0, lengths(average) - 1)
    start = np.take_along_axis(average, nearest, 0)
    trend = start + (wanted - nearest) * np.where(wanted < 0, first_slope, last_slope)
    return np.where(np.nanmin(demand, axis=0) > 0, np.maximum(trend, start / 2), trend)


def _by_period(values: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean in each period of the season, the variance of such a mean, and its degrees of freedom."""
    spare = np.full((-len(values) % length, values.shape[1]), np.nan)
    seasons = np.vstack([values, spare]).reshape(-1, length, values.shape[1])
    means, count = np.nanmean(seasons, axis=0), lengths(values)
    freedom = np.maximum(count - length - 1, 1)
    scatter = np.nansum((seasons - means) ** 2, axis=(0, 1)) / freedom
    return means, scatter * length / count, freedom


def _shrink(factors: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Write the factors as a sum of waves, and keep of each wave the share that is not noise.

    Noise is spread evenly over all the waves, while a smooth season lies in the few longest. So 52
    weekly factors can be told from two years, and a sharp peak, which needs every wave, stays sharp.
    """
    length, waves = len(factors), np.fft.rfft(factors, axis=0)
    power = np.abs(waves[1:]) ** 2 / length
    power = ndimage.uniform_filter1d(power, max(3, length // 8 | 1), axis=0, mode="mirror")
    waves[1:] *= np.clip(1 - variance / np.maximum(power, 1e-30), 0, 1)
    return np.fft.irfft(waves, length, axis=0)
