"""Forecast a launch's total from its first weeks of daily sales."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import optimize

from textbook_lib import _inputs
from textbook_lib._display import describe, html_table, plot_forecast
from textbook_lib._periods import for_plot, future, label, place, timeline
from textbook_lib.diffusion._fit import RUNNING_TOTAL, never_falls, warn
from textbook_lib.diffusion._genetic import evolve
from textbook_lib.diffusion._steps import MODELS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LARGEST = (
    100  # What is left to sell lies between a thousandth and this many times the sales so far.
)


@dataclass(frozen=True, eq=False, repr=False)
class DailyFit:
    """`params` holds m and the daily rates; `loss` is the mean squared error one day ahead."""

    method: str
    demand: pd.Series
    params: dict[str, float]
    _weekend: tuple[int, ...]
    _holidays: pd.DatetimeIndex

    def _step(self, sold: Any, off: Any) -> Any:
        step, names = MODELS[self.method]
        rates = [
            np.where(off, self.params[f"{n}_holiday"], self.params[f"{n}_weekday"]) for n in names
        ]
        return self.params["m"] * step(sold / self.params["m"], *rates)

    @property
    def fitted(self) -> pd.Series:
        """Each day's sales as forecast the evening before. The first day has no forecast."""
        before = self.demand.cumsum().shift()
        off = _days_off(self.demand.index, self._weekend, self._holidays)
        return (self._step(before, off) - before).rename("fitted")

    @property
    def loss(self) -> float:
        """The mean squared error of `fitted`."""
        return float(((self.fitted - self.demand) ** 2).mean())

    def forecast(self, horizon: int) -> pd.Series:
        """The sales on each of the next `horizon` days."""
        days, totals = (
            future(self.demand.index, _inputs.whole(horizon, "horizon")),
            [self.demand.sum()],
        )
        for off in _days_off(days, self._weekend, self._holidays):
            totals.append(self._step(totals[-1], off))
        return pd.Series(np.diff(totals).clip(0), days, name="forecast")

    def total(self, days: int) -> float:
        """Sales from launch to the end of day `days`: what is known, and then the forecast."""
        ahead = _inputs.whole(days, "days") - len(self.demand)
        known = self.demand.iloc[: int(days)].sum()
        return float(known + (self.forecast(ahead).sum() if ahead > 0 else 0))

    def table(self) -> pd.DataFrame:
        """Each day's sales, their forecast, and whether it was a day off."""
        off = _days_off(self.demand.index, self._weekend, self._holidays)
        return pd.DataFrame({"sales": self.demand, "fitted": self.fitted, "holiday": off})

    def plot(self, ax: Axes | None = None, *, horizon: int = 0) -> Axes:
        """Draw the sales and the fit, and with `horizon` the forecast."""
        return plot_forecast(self, ax, horizon, None)

    def __repr__(self) -> str:
        return f"Daily {self.method}({describe(self.params)}) on {len(self.demand)} days"

    def _repr_html_(self) -> str:
        return html_table(repr(self), self.table())


def fit_daily(
    sales: pd.Series,
    model: str = "bass",
    weekend: Iterable[int] = (5, 6),
    holidays: Iterable[Any] = (),
    *,
    ordered: bool = True,
    method: str = "least_squares",
    seed: int = 0,
) -> DailyFit:
    """Fit a diffusion curve to dated daily sales since launch, with its own rates for days off.

    `model` is "exponential", "logistic", "bass" or "pne". `weekend` lists weekdays (Monday is 0)
    and `holidays` further dates, future ones too; with neither, one set of rates serves all days.
    `ordered` keeps the holiday rates at least as high as the weekday ones; switch it off for a
    product that sells on working days. `method="genetic"` uses the genetic algorithm and `seed`.
    """
    if not isinstance(model, str) or model not in MODELS:
        raise ValueError(f"model must be one of {', '.join(MODELS)}, not {model!r}.")
    if method not in ("least_squares", "genetic"):
        raise ValueError(f'method must be "least_squares" or "genetic", not {method!r}.')
    series, (weekend, dates) = _read(sales), _calendar(weekend, holidays)
    off = _days_off(series.index, weekend, dates)[1:]
    two_sets = 0 < off.sum() < len(off)
    if (weekend or len(dates)) and not two_sets:
        kind = "working day" if off.all() else "weekend day or holiday"
        warnings.warn(
            f"sales has no {kind} after its first day, so all days get the same rates.",
            stacklevel=2,
        )
    later = series.to_numpy()[1:]
    if two_sets and ordered and later[off].mean() < 0.7 * later[~off].mean():
        warnings.warn(
            "sales is far lower on days off. For such a product, pass ordered=False.", stacklevel=2
        )
    if never_falls(later) and np.ptp(later):
        warn(RUNNING_TOTAL.format("sales"))
    step, names = MODELS[model]
    shares = series.cumsum().to_numpy() / series.sum()

    def decode(genes: np.ndarray) -> dict[str, np.ndarray]:
        """From the unit cube to parameters, in such a way that every constraint holds."""
        first, *rest = np.moveaxis(genes[..., None], -2, 0)
        params = {"m": 1 + 0.001 * (1000 * LARGEST) ** first}
        for k, name in enumerate(names):
            own, other = rest[k], rest[k + len(names) * two_sets]
            if name == "r":
                holiday, weekday = 0.1 * 100**own, 0.1 * 100**other
            else:  # Squaring gives the small rates, which are the usual ones, more of the room.
                holiday = 1e-9 + own**2
                weekday = 1e-9 + (own * other if ordered and two_sets else other) ** 2
            params |= {f"{name}_weekday": weekday, f"{name}_holiday": holiday}
        return params

    def errors(genes: np.ndarray) -> np.ndarray:
        at = decode(genes)
        rates = [np.where(off, at[f"{name}_holiday"], at[f"{name}_weekday"]) for name in names]
        return len(shares) * (at["m"] * step(shares[:-1] / at["m"], *rates) - shares[1:])

    def loss(genes: np.ndarray) -> np.ndarray:
        return (errors(genes) ** 2).mean(axis=-1)

    count = 1 + len(names) * (1 + two_sets)
    if method == "genetic":
        *_, population = evolve(loss, count, _inputs.whole(seed, "seed", least=0))
        best = population[0]
    else:  # Walk downhill from the best of many fixed starting points.
        starts = np.random.RandomState(0).uniform(0.02, 0.98, (1000, count))
        best = optimize.least_squares(
            errors, starts[loss(starts).argmin()], bounds=(0, 1), ftol=1e-7, max_nfev=100
        ).x
    params = {name: float(value[0]) for name, value in decode(best).items()}
    if params["m"] > LARGEST / 10:
        warn(
            "Sales show too little slowing down to tell the market's size. Distrust m and distant totals."
        )
    return DailyFit(model, series, params | {"m": params["m"] * series.sum()}, weekend, dates)


def _read(sales: pd.Series) -> pd.Series:
    series = _inputs.sales(sales, "sales")
    days = for_plot(timeline(series.index))
    if not isinstance(days, pd.DatetimeIndex):
        raise ValueError(
            "sales needs dates: pd.Series(values, pd.date_range(launch, periods=len(values)))."
        )
    days = days.tz_localize(None).normalize()
    if (jumps := np.diff(days) != np.timedelta64(1, "D")).any():
        gap = int(jumps.argmax())
        raise ValueError(
            f"sales must have one row for every day, but after {place(days, gap)} comes "
            f"{label(days[gap + 1])}. For days when the shop was shut, use .asfreq('D', fill_value=0)."
        )
    if series.iloc[0] == 0:
        raise ValueError(
            f"sales begins with 0. Start it at the first sale, {label(days[(series > 0).argmax()])}."
        )
    _inputs.long_enough(series, 7, "a daily fit", "Wait for a whole week of sales.")
    return series.set_axis(days)


def _calendar(weekend: Any, holidays: Any) -> tuple[tuple[int, ...], pd.DatetimeIndex]:
    if not np.iterable(weekend) or not {*(days := tuple(weekend))} <= {*range(7)}:
        raise ValueError(f"weekend must list days from 0 (Monday) to 6 (Sunday), not {weekend!r}.")
    texts = [holidays] if isinstance(holidays, str) or not np.iterable(holidays) else list(holidays)
    dates = pd.to_datetime([str(text)[:10] for text in texts], format="%Y-%m-%d", errors="coerce")
    if dates.hasnans:
        raise ValueError(
            f'holidays holds {texts[dates.isna().argmax()]!r}. Write dates as "2030-12-25".'
        )
    return days, dates


def _days_off(days: Any, weekend: tuple[int, ...], holidays: pd.DatetimeIndex) -> np.ndarray:
    return np.isin(days.day_of_week, weekend) | days.isin(holidays)
