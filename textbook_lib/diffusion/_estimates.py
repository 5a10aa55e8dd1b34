"""Three ways to estimate m, p and q, with no checks and no messages.

`demand` is scaled to add up to 1, so the market `size` is a multiple of the sales so far. Where
`size` is None it is estimated, and otherwise it is held fixed.
"""

from dataclasses import dataclass, replace

import numpy as np

from textbook_lib.diffusion._analogues import NO_MISFIT, Misfit, learn_prior, replay
from textbook_lib.diffusion._belief import TRUST, TRUST_ALONE, Normal, update
from textbook_lib.diffusion._curve import shares
from textbook_lib.diffusion._least_squares import CEILING, identified, nonlinear, regression


@dataclass(frozen=True)
class Estimate:
    """A curve, and what its intervals will need."""

    size: float
    p: float
    q: float
    prior: Normal
    trust: float = TRUST_ALONE
    misfit: Misfit = NO_MISFIT
    identified: bool = True
    squared_error: float = 0.0  #: Of the least-squares curve, where one was fitted.


def by_least_squares(demand: np.ndarray, size: float | None) -> Estimate:
    """The curve that is nearest to demand, and whether a much larger market would do as well."""
    found, p, q, error = nonlinear(demand, size)
    pinned = size is not None or identified(demand, found, error)
    if not pinned and found > CEILING:
        found, p, q, _ = nonlinear(demand, CEILING)
    prior = _vague_prior(p, q, len(demand))
    return Estimate(found, p, q, prior, identified=pinned, squared_error=error)


def by_regression(demand: np.ndarray, size: float | None) -> Estimate:
    """Bass's regression. It cannot tell whether m is identified, so least squares judges that."""
    found, p, q = regression(demand, size)
    estimate = Estimate(found, p, q, _vague_prior(p, q, len(demand)))
    if size is not None:
        return estimate
    judge = by_least_squares(demand, None)
    return replace(estimate, identified=judge.identified, squared_error=judge.squared_error)


def by_analogy(demand: np.ndarray, size: float | None, histories: list[np.ndarray]) -> Estimate:
    """Learn a prior for p and q from earlier products, and update it by Bayes' rule."""
    known = len(demand)
    prior = learn_prior(histories, known)
    points, weights = update(demand, prior, TRUST, size)
    p, q = np.exp(weights @ points).tolist()
    if size is not None:
        return Estimate(size, p, q, prior, TRUST)
    share_sold = shares(known, p, q).sum()
    return Estimate(1 / share_sold, p, q, prior, TRUST, replay(histories, known, prior))


def _vague_prior(p: float, q: float, known: int) -> Normal:
    """For the intervals. It reaches from the fit to a life as long as the record."""
    centre = np.log([max(p, 0.01 / known), max(q, 0.5 / known)])
    return Normal(centre, 1.5**2 * np.eye(2))
