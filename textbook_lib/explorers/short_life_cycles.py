"""The sliders of chapter 7."""

import warnings

import numpy as np
from matplotlib.axes import Axes

from textbook_lib._display import UNSEEN
from textbook_lib.data import load
from textbook_lib.diffusion import Bass, fit_scenario, fit_seasonal_bass, short_supply
from textbook_lib.explorers import Explorer, Slider, explore


def clock() -> Explorer:
    """A burst of speed brings sales forward, and adds none."""
    curve, months = Bass(100, 0.015, 0.25), np.arange(1, 31)
    normal = curve.demand(30).to_numpy()

    def draw(axes: list[Axes], month: int, speed: float) -> str:
        left, right = axes
        speeds = np.where(months == month, speed, 1)
        demand = curve.on_clock(speeds).to_numpy()
        left.plot([0, 30], [0, 30], ":", color="0.4")
        left.plot(np.arange(31), np.append(0, speeds.cumsum()), color="C0")
        left.set(xlabel="Month", ylabel="Time on the product's clock", xlim=(0, 30), ylim=(0, 34))
        right.plot(months, normal, ":", color="0.4", label="At normal speed")
        right.plot(months, demand, ".-", color="C0", label="With the promotion")
        right.set(xlabel="Month", ylabel="Sales (% of the market)", xlim=(0, 30), ylim=(0, 28))
        extra = (demand - normal).cumsum()
        return f"Extra sales: {extra[month - 1]:z.1f}% of m at once, {extra[-1]:z.1f}% by month 30"

    return explore(
        draw,
        2,
        month=Slider("Month of the promotion", 1, 24, start=4),
        speed=Slider("Its clock speed", 0, 4, start=3, step=0.25, unit="× normal"),
    )


def expert() -> Explorer:
    """Three months of sales fit many futures. The expert's ranges choose among them."""
    panel = load("peripherals")
    office = [name for number, name in enumerate(panel.columns[:20], 1) if number % 3]
    speeds = fit_seasonal_bass(panel[office]).speeds(launch=1, periods=24).to_numpy()
    dock, months = panel["dock"].loc["2025":].to_numpy() / 1000, np.arange(1, 25)

    def draw(ax: Axes, peak: int, december: int) -> str:
        ranges = {12: (december - 1, december + 1)}
        with warnings.catch_warnings(action="ignore"):  # The caption reports the misfit.
            scenario = fit_scenario(
                dock[:3], speeds, (60, 110), peak=(peak - 1, peak + 1), demand=ranges
            )
        ax.plot(months, scenario.demand.to_numpy(), label="Scenario")
        ax.plot(months[:3], dock[:3], "o", color="0.3", markersize=6, label="Known")
        ax.plot(months[3:], dock[3:], label="What came next", **UNSEEN)
        ax.plot([12, 12], ranges[12], color="C1", linewidth=5, label="The expert's December")
        ax.set(
            xlabel="Month since launch (simulated data)", ylabel="Docks (thousands)", ylim=(0, 22)
        )
        miss = np.abs(scenario.demand.to_numpy()[:3] / dock[:3] - 1).mean()
        return f"Market: {scenario.curve.m:.0f} thousand. The known months are missed by {miss:.0%}"

    return explore(
        draw,
        peak=Slider("Peak ± 1", 5, 19, start=8, unit="month", live=False),
        december=Slider("December ± 1", 2, 16, start=5, unit="thousands", live=False),
    )


def generations() -> Explorer:
    """An early successor takes buyers whom the old product never gets."""
    years, first, second = np.linspace(0, 16, 161), Bass(1, 0.03, 0.7), Bass(1, 0.03, 0.7)

    def draw(ax: Axes, launch: float) -> str:
        old, new = 100 * first.cumulative(years), second.cumulative(np.maximum(years - launch, 0))
        ax.plot(years, old * (1 - new), "--", label="First generation")
        ax.plot(years, (60 + old) * new, label="Second generation")
        ax.plot(years, old + 60 * new, ":", color="0.3", label="Both")
        ax.set(xlabel="Years since the first launch", ylabel="Users (thousands)", ylim=(0, 170))
        return f"The first generation peaks at {(old * (1 - new)).max():.0f} of its 100 thousand"

    return explore(draw, launch=Slider("Second launch", 0, 10, start=8, step=0.5, unit="year"))


def supply() -> Explorer:
    """Building stock before the launch stands in for capacity."""
    curve, months = Bass(100, 0.03, 0.45), np.arange(1, 37)

    def draw(ax: Axes, capacity: float, stock: int, delay: int) -> str:
        table = short_supply(curve, 36, capacity, stock=stock, delay=delay, cancel=0.25)
        orders, sales = np.diff(table[["demand", "sales"]].to_numpy(), axis=0, prepend=0).T
        ax.plot(months, orders, "--", label="New orders")
        ax.plot(months, sales, label="Sales")
        ax.plot(months, table["waiting"].to_numpy(), ":", label="Waiting list")
        ax.set(
            xlabel="Month since production began", ylabel="Thousands", xlim=(0, 36), ylim=(0, 20)
        )
        lost, sold = table["lost"].iloc[-1], table["sales"].loc[12]
        return f"Lost: {lost:.1f}% of the market. Sold by month 12: {sold:.0f}%"

    return explore(
        draw,
        capacity=Slider("Capacity", 2, 13, start=5, step=0.5, unit="thousands a month"),
        stock=Slider("Stock at the start", 0, 40, unit="thousands"),
        delay=Slider("Delay of the launch", 0, 8, unit="months"),
    )
