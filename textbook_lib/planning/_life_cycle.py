"""Let the Bass model into the choice of a forecast, when the history is that of a launch."""

import warnings
from functools import cache
from typing import Any

import numpy as np

from textbook_lib.diffusion import Bass, BassFit, fit_bass
from textbook_lib.forecasting.selection import Selection

LONGEST = 104  # A longer record is taken for a launch only if the caller says so.
EXPLAINED = 0.8  # The share of a record's variance that a Bass curve must explain, likewise.


def with_bass(
    selection: Selection, launch: bool | None, analogues: Any
) -> tuple[Selection, BassFit | None]:
    """Enter Bass where it belongs. Also return its fit, if that overrules the backtest.

    A backtest cannot see a decline coming. So a fit overrules it when it has analogues to go by, or
    when a stated launch has passed its peak.
    """
    sales, horizon = selection.history.demand, selection.horizon
    if analogues is not None:
        fit = fit_bass(sales, analogues=analogues)
        replays = [_by_analogues(sales[:known], horizon, analogues) for known in selection.origins]
        return selection.with_challenger("Bass", np.array([*replays, fit.forecast(horizon)])), fit
    if len(sales) < 5 or not (launch or (launch is None and _looks_like_a_launch(selection))):
        return selection, None
    forecasts = _on_a_grid(sales, np.append(selection.origins, len(sales)), horizon)
    selection = selection.with_challenger("Bass", forecasts)
    if not launch and selection.winner != "Bass":
        return selection, None
    with warnings.catch_warnings(action="ignore"):  # The plan's cautions say what matters.
        fit = fit_bass(sales)
    forecasts[-1] = fit.forecast(horizon)  # The selection holds this array, so it changes too.
    past_its_peak = fit.identified and fit.peak_time < len(sales) - 2
    return selection, fit if launch and past_its_peak else None


def _looks_like_a_launch(selection: Selection) -> bool:
    """A short record that opens far below its peak or ends far below its start, in one hump."""
    sales = selection.history.demand
    opening, ending = sales[:2].mean(), sales[-2:].mean()
    if len(sales) > LONGEST or not (3 * opening < sales.max() or 3 * ending < opening):
        return False
    if not selection.could_be_a_life_cycle():
        return False
    shapes, scaled = _shapes(len(sales)), sales / sales.max()
    squared_error = scaled @ scaled - ((shapes @ scaled) ** 2 / (shapes**2).sum(axis=1)).max()
    return bool(squared_error < (1 - EXPLAINED) * scaled.var() * len(scaled))


def _on_a_grid(sales: np.ndarray, ends: np.ndarray, horizon: int) -> np.ndarray:
    """The least-squares Bass forecast from each of `ends`, with p and q taken from a grid.

    The best market size for a given shape has a formula, so all the replays cost less than one fit.
    """
    shapes, unit = _shapes(len(sales) + horizon), sales.max() or 1
    past, known = shapes[:, : len(sales)], np.arange(len(sales))[:, None] < ends
    products, squares = past @ (known * sales[:, None] / unit), past**2 @ known
    best, replay = (products**2 / squares).argmax(axis=0), np.arange(len(ends))
    market = unit * products[best, replay] / squares[best, replay]
    return market[:, None] * shapes[best[:, None], ends[:, None] + np.arange(horizon)]


def _shapes(periods: int) -> np.ndarray:
    """A row for each p and q: every period's share of the market."""
    return _grid(max(256, 2 ** (periods - 1).bit_length()))[:, :periods]


@cache
def _grid(periods: int) -> np.ndarray:
    innovation, imitation = np.geomspace(1e-5, 1, 40), np.geomspace(0.005, 2, 40)
    return np.array([Bass(1, p, q).demand(periods) for p in innovation for q in imitation])


def _by_analogues(sales: np.ndarray, horizon: int, analogues: Any) -> np.ndarray:
    if not sales.any():
        return np.zeros(horizon)
    with warnings.catch_warnings(action="ignore"):  # A short replay's errors will tell.
        return fit_bass(sales, analogues=analogues).forecast(horizon).to_numpy()
