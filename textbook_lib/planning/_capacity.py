"""Solve a capacity problem, and lay out the plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from textbook_lib._display import axes, describe, html_table
from textbook_lib._inputs import at_least_zero, whole
from textbook_lib.planning._capacity_problem import CapacityProblem
from textbook_lib.planning._capacity_program import solve_program
from textbook_lib.planning._decomposition import solve_by_parts
from textbook_lib.planning._recourse import best_policy, earnings, follow, later_options

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class CapacityPlan:
    """What to do now, the expected `profit`, and what to do later in each scenario (from 1).

    `schedule` has each scenario's demand, production, stock and backlog by period. The backlog of
    the last period is lost.
    """

    capacity: float
    price: float
    advertising: float
    production: float
    profit: float
    schedule: pd.DataFrame
    _later: pd.DataFrame

    @property
    def first_stage(self) -> dict[str, float]:
        """The decisions made now. Pass them to `plan_capacity` to see what they earn elsewhere."""
        return {
            name: getattr(self, name) for name in ("capacity", "price", "advertising", "production")
        }

    def table(self) -> pd.DataFrame:
        """Each scenario's probability, later price and advertising, and profit."""
        return self._later.copy()

    def plot(self, ax: Axes | None = None, *, scenario: int = 1) -> Axes:
        """Draw one scenario's production, demand, stock and backlog."""
        if whole(scenario, "scenario") > len(self._later):
            raise ValueError(f"scenario must lie from 1 to {len(self._later)}, not {scenario}.")
        ax, rows = axes(ax), self.schedule.loc[scenario]
        ax.bar(rows.index, rows["production"], color="0.8", label="Production")
        for name, style in [("demand", "o-"), ("stock", "s--"), ("backlog", "^:")]:
            ax.plot(rows[name], style, label=name.capitalize())
        ax.set(xlabel="Period", ylabel="Units", title=f"Scenario {scenario}", xticks=rows.index)
        ax.legend()
        return ax

    def __repr__(self) -> str:
        return f"CapacityPlan({describe(self.first_stage | {'profit': self.profit})})"

    def _repr_html_(self) -> str:
        return html_table(repr(self), self.table())


def plan_capacity(
    problem: CapacityProblem,
    method: str = "milp",
    *,
    capacity: float | None = None,
    price: float | None = None,
    advertising: float | None = None,
    production: float | None = None,
    time_limit: float | None = None,
) -> CapacityPlan:
    """The plan with the highest expected profit.

    "milp" is the paper's program, which must be solved within `time_limit` seconds; "decomposition"
    finds the same optimum much faster. Any first-stage decision that is given is held fixed.
    """
    made = None if production is None else at_least_zero(production, "production")
    sizes = [
        c
        for c, size in enumerate(problem.capacities)
        if capacity in (None, size) and size >= (made or 0)
    ]
    firsts = [
        u
        for u, (p, a) in enumerate(problem.strategies)
        if price in (None, p) and advertising in (None, a)
    ]
    if not (sizes and firsts):
        raise ValueError(
            f"That is infeasible. capacity must be one of {problem.capacities} and at least production, "
            f"price one of {problem.prices}, and advertising one of {problem.adverts}."
        )
    if method == "milp":
        return _lay_out(problem, *solve_program(problem, sizes, firsts, made, time_limit))
    if method == "decomposition":
        return _lay_out(problem, *solve_by_parts(problem, sizes, firsts, made))
    raise ValueError(f'method must be "milp" or "decomposition", not {method!r}.')


def _lay_out(problem: CapacityProblem, profit: float, c: int, u: int, first: float) -> CapacityPlan:
    """Work out each scenario's best reply, which the program leaves open if its probability is 0."""
    capacity, options = problem.capacities[c], later_options(problem)
    made = follow(best_policy(options, capacity).targets, capacity, first)
    profits = earnings(options, made) - problem.investment(c)
    chosen = profits[:, u].argmax(axis=1)
    best = np.arange(len(chosen)), u, chosen
    made, wanted = made[best], options.wanted[best]
    scenarios = pd.RangeIndex(1, len(chosen) + 1, name="scenario")
    columns = {
        "demand": np.diff(wanted, prepend=0),
        "production": np.diff(made, prepend=0),
        "stock": (made - wanted).clip(0),
        "backlog": (wanted - made).clip(0),
    }
    rows = pd.MultiIndex.from_product(
        [scenarios, pd.RangeIndex(1, problem.periods + 1, name="period")]
    )
    schedule = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, rows)
    prices, adverts = np.array(problem.strategies)[options.strategy[chosen]].T
    later = {
        "probability": problem.probabilities,
        "price": prices,
        "advertising": adverts,
        "profit": profits[best],
    }
    return CapacityPlan(
        capacity, *problem.strategies[u], first, profit, schedule, pd.DataFrame(later, scenarios)
    )
