"""From one history to an order: backtest, choose, forecast, and size the doubt by the backtest's errors."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from textbook_lib._display import DEMAND, axes, forecast_axes, html_table
from textbook_lib._inputs import SHORTEST, Numbers, fraction, history, long_enough, whole
from textbook_lib._periods import future, label
from textbook_lib.diffusion import BassFit
from textbook_lib.forecasting.selection import from_backtest, records, select
from textbook_lib.planning._decision import ComingDemand, Decision, decide
from textbook_lib.planning._report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class OrderPlan:
    """`order` covers the whole horizon. `errors` has a row a (method, origin) and a column a step ahead."""

    demand: pd.Series
    season_length: int
    method: str
    forecast: pd.Series
    errors: pd.DataFrame
    level: float
    service_level: float
    cautions: tuple[str, ...] = ()
    _bass: BassFit | None = None
    _decision: Decision | None = None

    @property
    def scores(self) -> pd.DataFrame:
        """Each method's bias and MAD in the backtest, best first."""
        mad = self.errors.abs().mean(axis=1).groupby("method").mean()
        bias = self.errors.mean(axis=1).groupby("method").mean()
        return pd.DataFrame({"bias": bias, "MAD": mad}).sort_values("MAD", kind="stable")

    @property
    def outliers(self) -> pd.DataFrame:
        """A row for each period that was set aside: its `demand`, and the `estimate` used instead."""
        rows, estimates = np.zeros(0, int), np.zeros(0)
        if self._decision is not None:
            past = self._decision.selection.history
            rows, estimates = past.set_aside, past.demand[past.set_aside - past.wait]
        return self.demand.iloc[rows].to_frame("demand").assign(estimate=estimates)

    @property
    def order(self) -> float:
        """The total forecast plus safety stock, from the errors in the backtest's totals."""
        return self._coming().order(self.service_level)

    def table(self) -> pd.DataFrame:
        """The forecast and its interval."""
        lower, upper = self._coming().interval(self.level)
        return pd.DataFrame({"forecast": self.forecast, "lower": lower, "upper": upper})

    def _coming(self) -> ComingDemand:
        """A plan that was made or changed by hand goes by its own forecast and errors."""
        forecast, made = self.forecast.to_numpy(float), self._decision
        if made and made.method == self.method and np.array_equal(made.forecast, forecast):
            return made.coming
        demand, errors = self.demand.to_numpy(float), self.errors.loc[self.method].to_numpy(float)
        actual = np.full_like(errors, demand[-sum(errors.shape) :].mean())
        uncertainty = from_backtest(demand, self.season_length, forecast, errors, actual)
        return ComingDemand(uncertainty, 0 if demand.min() >= 0 else -np.inf, False, self._bass)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw recent demand, the forecast and its interval. Outliers are drawn at their estimates."""
        ax, table, outliers = axes(ax), self.table(), self.outliers
        past, ahead = forecast_axes(ax, self.demand, len(table))
        recent = slice(-max(60, 4 * len(table), 2 * self.season_length), None)
        odd, used = self.demand.index.isin(outliers.index), self.demand.to_numpy(float, copy=True)
        used[self.demand.index.get_indexer_for(outliers.index.unique())] = outliers["estimate"]
        past, odd, used = past[recent], odd[recent], used[recent]
        ax.plot(past, used, label="Demand", **DEMAND)
        if odd.any():
            ax.plot(past[odd], used[odd], "X", color="C0", label="Estimate in place of an outlier")
        ax.plot(ahead, table["forecast"], "--.", color="C1", label=f"Forecast ({self.method})")
        draw = ax.fill_between if len(table) > 1 else ax.vlines
        name = f"{100 * self.level:g}% interval"
        draw(ahead, table["lower"], table["upper"], color="C1", alpha=0.25, label=name)
        ax.set(title=f"Forecast {self.forecast.sum():,.0f} in all; order {self.order:,.0f}")
        ax.legend()
        return ax

    def save(self, name: str | Path) -> list[Path]:
        """Write NAME.csv and NAME.png, and return their paths. A different file is never overwritten."""
        report, periods = Report(), list(map(label, self.forecast.index))
        columns = self.table().to_numpy().T
        report.add(0, self.demand.name or "demand", periods, columns, self.method, self.order)
        return report.save(Path(name), [self.plot])

    def __repr__(self) -> str:
        headline = (
            f"Forecast {self.forecast.sum():,.1f} over {len(self.forecast)} period(s) by {self.method}; "
            f"order {self.order:,.1f} for {100 * self.service_level:g}% service."
        )
        return " ".join([headline, *self.cautions])

    def _repr_html_(self) -> str:
        return html_table(repr(self), self.table())


def plan_order(
    demand: Numbers,
    horizon: int,
    season_length: int | None = None,
    *,
    launch: bool | None = None,
    analogues: Any = None,
    level: float = 0.9,
    service_level: float = 0.95,
    keep_outliers: bool = False,
) -> OrderPlan:
    """Backtest the course's methods on `demand`, forecast `horizon` periods, and order for them all.

    The order is enough for the total demand with probability `service_level`. `level` is that of
    each period's interval. `season_length` is taken from the dates unless it is given.

    `launch` says whether the record starts at the product's launch, so that Bass may compete; by
    default its shape decides. A backtest cannot see a decline coming, so Bass wins outright if it
    has `analogues` (as in `fit_bass`), or if `launch=True` and the peak has passed.

    Outliers and net returns are replaced by estimates, and named in `.cautions` and `.outliers`,
    unless `keep_outliers`.
    """
    series, horizon = history(demand), whole(horizon, "horizon")
    level = fraction(level, "level", ends=False)
    service_level = fraction(service_level, "service_level", ends=False)
    cure = "Use more of its history or, for a launch, fit_bass with analogues."
    long_enough(series, SHORTEST, "a backtest", cure)
    [(_, selection)] = select(records([series]), horizon, season_length, keep_outliers)
    return as_plan(series, decide(selection, launch, analogues), level, service_level)


def as_plan(demand: pd.Series, decision: Decision, level: float, service_level: float) -> OrderPlan:
    selection = decision.selection
    origins = demand.index[selection.history.wait + selection.origins - 1]
    errors = pd.DataFrame(
        np.vstack([selection.errors(method) for method in selection.entries]),
        pd.MultiIndex.from_product([list(selection.entries), origins], names=["method", "origin"]),
        pd.RangeIndex(1, selection.actual.shape[1] + 1, name="ahead"),
    )
    forecast = pd.Series(
        decision.forecast, future(demand.index, selection.horizon), name="forecast"
    )
    return OrderPlan(
        demand,
        selection.season_length,
        decision.method,
        forecast,
        errors,
        level,
        service_level,
        decision.cautions,
        decision.coming.bass,
        decision,
    )
