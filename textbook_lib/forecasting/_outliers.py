"""Find the outliers of a history, and estimate what demand would have been in their place.

A period has four kinds of reference: the level just before it, the level just after it, and the same
period in the season before and in the season after. It is an outlier only if it lies far outside
them all. So a change of level is vouched for by the periods after it, and a yearly peak by the other
years. The arrays here have a row a series, all of one length, and hold square roots of demand.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from textbook_lib.forecasting._batch import SIZE
from textbook_lib.forecasting._references import (
    carried_on,
    levels,
    other_seasons,
    other_years,
    shifted,
)
from textbook_lib.forecasting._zeros import is_intermittent

SHORTEST = 8  # With fewer periods, nothing can be called unusual.
FAR, FAR_IF_SUSPECT = 5, 3.5  # In standard deviations. A low last period is suspect, and so is
TOWERING = 4  # a peak this many times as high as any other period.
MATERIAL = 4 / 3  # However calm the history, an outlier is off by this factor at least.
LONE_PEAK = 5  # A peak with no other season to check it by is kept, up to this factor.
FEW = 15  # Whole numbers below this are small counts.
LUMP = 10  # Intermittent demand is an outlier at this many times its next largest sale.
Distance = Callable[[np.ndarray], np.ndarray]


def only_returns_are_negative(demand: np.ndarray) -> bool:
    """Whether demand is positive but for a few returns, and not a quantity that takes both signs."""
    negative = np.count_nonzero(demand < 0)
    return bool(5 * negative <= len(demand) and negative <= np.count_nonzero(demand > 0))


def without_outliers(histories: Sequence[np.ndarray], length: int) -> list[np.ndarray]:
    """The histories with an estimate in place of each outlier and each negative period."""
    cleaned, regular = list(histories), defaultdict(list)
    for k, demand in enumerate(histories):
        if not (len(demand) and only_returns_are_negative(demand)):
            continue
        sold = demand.clip(0)
        if len(demand) < SHORTEST or not sold.any():
            cleaned[k] = np.where(demand < 0, np.median(sold), demand)
        elif is_intermittent(sold, length):
            cleaned[k] = _without_a_lump(sold)
        else:
            regular[len(demand)].append(k)
    for alike in regular.values():
        for first in range(0, len(alike), SIZE):
            rows = alike[first : first + SIZE]
            table = _cleaned(np.array([histories[k] for k in rows]), length)
            for k, demand in zip(rows, table, strict=True):
                cleaned[k] = demand
    return cleaned


def late_jump(demand: np.ndarray, length: int) -> int:
    """For how many periods, from two to a season, demand has been at a wholly new level. Else 0.

    That is followed, though it may be a shutdown, or periods that have not happened yet.
    """
    window, values = max(length, 12), demand[-3 * max(length, 12) :].tolist()
    for lasted in range(2, min(window, len(values) - SHORTEST) + 1):
        tail, before = values[-lasted:], values[-lasted - window : -lasted]
        stopped = not any(tail) and lasted > 2 * before.count(0) and before[-1] > 0
        if stopped or 0 <= 2 * max(tail) < min(before) or min(tail) > 2 * max(before) > 0:
            return lasted
    return 0


def _without_a_lump(demand: np.ndarray) -> np.ndarray:
    sizes = np.sort(demand[demand > 0])
    if len(sizes) < 5 or sizes[-1] < LUMP * sizes[-2]:
        return demand
    return np.where(demand == sizes[-1], np.median(sizes[:-1]), demand)


def _cleaned(demand: np.ndarray, length: int) -> np.ndarray:
    roots = np.sqrt(demand.clip(0))
    with np.errstate(all="ignore"):  # A reference that does not exist is NaN, and is passed over.
        odd = _outliers(roots, length) | (demand < 0)
        if len(rows := np.flatnonzero(odd.any(axis=1))):
            estimates = _estimates(roots[rows], odd[rows], length) ** 2
            demand[rows] = np.where(odd[rows], estimates, demand[rows])
    return demand


def _outliers(roots: np.ndarray, length: int) -> np.ndarray:
    """Periods that are far from every reference, by a material factor, and of a rare kind."""
    seasonal = other_seasons(roots, length)
    nearby = [*levels(roots), carried_on(roots), *seasonal]
    every = [*nearby, *other_years(roots, length)]
    low, high = np.fmin.reduce(every), np.fmax.reduce(every)
    above, below = _distances(roots, length)

    like_a_typo = roots**2 > TOWERING * np.sort(roots)[:, -2, None] ** 2
    unchecked = np.isnan(seasonal).all(axis=0) & (length > 1)
    peaks = above(high) > np.where(like_a_typo, FAR_IF_SUSPECT, FAR)
    peaks &= roots**2 > high**2 * np.where(unchecked, LONE_PEAK, MATERIAL)
    peaks &= _rare(above(np.fmax.reduce(nearby)))

    is_last = np.arange(roots.shape[1]) == roots.shape[1] - 1
    peak = _peak_due_at_the_end(roots, seasonal, low, length)
    low = np.fmax(low, peak)
    dips = below(low) > np.where(is_last, FAR_IF_SUSPECT, FAR)
    dips &= roots**2 < low**2 / MATERIAL
    dips &= _rare(below(np.fmax(np.fmin.reduce(nearby), peak)))
    return peaks | dips


def _peak_due_at_the_end(
    roots: np.ndarray, seasonal: list[np.ndarray], low: np.ndarray, length: int
) -> np.ndarray:
    """Half a December looks like a whole July. So a last period that was a peak in each of the two
    seasons before is held to that peak. Everywhere else this is NaN."""
    due = np.full_like(roots, np.nan)
    if length > 1 and roots.shape[1] > 2 * length + 1:
        earlier = [*seasonal, *other_seasons(roots, 2 * length)]
        least = np.fmin.reduce([each[:, -1] for each in earlier])
        is_peak = (least**2 > MATERIAL * low[:, -1] ** 2) & (roots[:, -2] > 0)
        due[:, -1] = np.where(is_peak, least, np.nan)
    return due


def _distances(roots: np.ndarray, length: int) -> tuple[Distance, Distance]:
    """How far each period is above a reference, and below one, in standard deviations of the noise.

    The noise may be steady or in proportion to the level, and the larger of the two is used. Demand
    is skewed, so a peak is measured on the logarithmic scale, where it counts for less.
    """
    sold = np.where(roots > 0, roots, np.nan)
    steady, relative = np.fmax(_noise(sold, length), _poisson(roots)), _noise(np.log(sold), length)
    typical = _median(sold)

    def above(high: np.ndarray) -> np.ndarray:
        base = np.fmax(high, typical)
        return base * np.log1p((roots - high).clip(0) / base) / np.fmax(steady, relative * high)

    def below(low: np.ndarray) -> np.ndarray:
        return (low - roots) / np.fmax(steady, relative * low)

    return above, below


def _rare(distance: np.ndarray) -> np.ndarray:
    """Twice as far out as all but a few other episodes, where a run of periods is one episode.

    What happens again and again, such as a promotion, is part of demand and needs safety stock.
    """
    far = distance > FAR
    episodes = np.where(far & (shifted(far, 1) == 1), 0, distance)
    few = 2 + distance.shape[1] // 50
    return distance > 2 * np.sort(episodes, axis=1)[:, -1 - few, None]


def _estimates(roots: np.ndarray, odd: np.ndarray, length: int) -> np.ndarray:
    """The other seasons' view where there is one, and otherwise the level on both sides."""
    sides = np.stack(levels(np.where(odd, 0, roots)), axis=-1)
    level = sides.sum(axis=-1) / (sides > 0).sum(axis=-1).clip(1)
    views = np.stack(other_seasons(np.where(odd, 0, roots), length), axis=-1)
    seasonal = _median(np.where(views > 0, views, np.nan))[..., 0]
    return np.where(np.isnan(seasonal), level, seasonal)


def _noise(values: np.ndarray, length: int) -> np.ndarray:
    """A robust standard deviation, from the median change, with or without the season taken out."""
    changes = np.diff(values)
    sigma = _median(np.abs(changes)) / np.sqrt(2)
    if length > 1 and values.shape[1] >= length + max(length, SHORTEST):
        sigma = np.fmin(sigma, _median(np.abs(changes[:, length:] - changes[:, :-length])) / 2)
    return sigma / 0.6745  # Half of a normal variable lies within 0.6745 standard deviations.


def _poisson(roots: np.ndarray) -> np.ndarray:
    """The least noise to assume. Ties hide that of small counts, whose roots deviate by 0.5."""
    whole = (np.abs(roots**2 - np.rint(roots**2)) < 1e-9).all(axis=1, keepdims=True)
    return np.where(whole & (_median(roots) ** 2 < FEW), 0.5, 1e-9 * roots.max(axis=1)[:, None])


def _median(values: np.ndarray) -> np.ndarray:
    """Along the last axis, passing over NaN. It is np.nanmedian, at a small part of the cost."""
    count = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    ordered = np.sort(values)
    below, above = (np.take_along_axis(ordered, k // 2, -1) for k in (count - 1, count))
    return (below + above) / 2
