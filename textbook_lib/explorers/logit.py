"""The sliders of chapter 6."""

import numpy as np
from matplotlib.axes import Axes

from textbook_lib.choice import (
    best_assortment,
    choice_probabilities,
    fit_logit,
    long_form,
    nested_probabilities,
)
from textbook_lib.data import load
from textbook_lib.explorers import Choice, Explorer, Slider, explore


def _bars(ax: Axes, at: np.ndarray, heights: np.ndarray, colour: str, label: str) -> None:
    ax.vlines(at, 0, heights, linewidth=34, color=colour)
    ax.plot([], [], "s", color=colour, markersize=9, label=label)


def tastes() -> Explorer:
    """The spread of tastes matters a great deal, and the shape of their distribution little."""
    random, utilities, spread = np.random.RandomState(0), np.array([1, 0.5, -0.5]), np.pi / 6**0.5
    draws = {
        "Gumbel": random.gumbel(size=(3, 200_000)),
        "normal": random.normal(0, spread, (3, 200_000)),
        "uniform": random.uniform(-1, 1, (3, 200_000)) * spread * 3**0.5,
    }

    def draw(ax: Axes, errors: str, scale: float) -> str:
        first, second, third = utilities[:, None] / scale + draws[errors]
        wins = (
            np.mean((first > second) & (first > third)),
            np.mean((third > first) & (third > second)),
        )
        simulated = 100 * np.array([wins[0], 1 - sum(wins), wins[1]])
        formula = 100 * choice_probabilities(utilities / scale)
        _bars(ax, np.arange(3) - 0.1, simulated, "C0", "200,000 simulated shoppers")
        _bars(ax, np.arange(3) + 0.1, formula, "C4", "The logit formula")
        ax.set(xlim=(-0.6, 2.6), ylim=(0, 100), ylabel="Share (%)")
        ax.set_xticks(range(3), ["Berry, V = 1", "Vanilla, V = 0.5", "Plain, V = −0.5"])
        gap = np.abs(simulated - formula).max()
        return f"Berry gets {simulated[0]:.0f}%. The largest gap from logit is {gap:.1f} points"

    return explore(
        draw,
        errors=Choice("Tastes are", list(draws)),
        scale=Slider("Spread of tastes", 0.1, 5, start=1, step=0.1, unit="× standard"),
    )


def price() -> Explorer:
    """A price cut wins share, and may still lose money."""
    table = long_form(load("yogurt"), "choice", ["price", "advert"])
    fit = fit_logit(table, "situation", "alternative", "chosen", ["price", "advert"])
    utility = fit.utilities(table).to_numpy().reshape(-1, 4)
    prices = table["price"].to_numpy().reshape(-1, 4)[:, 0]  # Yoplait comes first in each purchase.
    changes = np.arange(-40, 41)
    moved = [
        utility + np.outer(fit.coefficients["price"] * prices * c / 100, [1, 0, 0, 0])
        for c in changes
    ]
    chances = choice_probabilities(moved)
    charged = prices * (1 + changes[:, None] / 100)

    def draw(axes: list[Axes], change: int, cost: float) -> str:
        left, right = axes
        at = change + 40
        shares = 100 * chances[at].mean(axis=0)
        profit = (chances[:, :, 0] * (charged - cost)).mean(axis=1)
        left.vlines(range(4), 0, shares, linewidth=34, color=["C1", "0.6", "0.6", "0.6"])
        left.set(xlim=(-0.6, 3.6), ylim=(0, 75), ylabel="Share (%)")
        left.set_xticks(range(4), ["Yoplait", "Dannon", "Hiland", "Weight W."])
        between = slice(min(at, 40), max(at, 40) + 1)
        right.plot(changes[between], profit[between], color="C1")
        right.plot(change, profit[at], "o", color="C1", markersize=8)
        right.set(
            xlabel="Change in Yoplait's price (%)", ylabel="Its profit a purchase (¢ an ounce)"
        )
        right.set(xlim=(-42, 42), ylim=(-1.2, 4.5))
        return f"Yoplait's share is {shares[0]:.1f}%, and its profit {profit[at]:.2f}¢ an ounce"

    return explore(
        draw,
        2,
        change=Slider("Change in Yoplait's price", -40, 40, start=0, unit="%"),
        cost=Slider("Its cost", 0, 8, start=6, step=0.5, unit="¢ an ounce"),
    )


def twins() -> Explorer:
    """The more alike two alternatives are, the more the second feeds on the first."""

    def draw(ax: Axes, independence: float) -> str:
        after = 100 * nested_probabilities([0, 0, 0], ["rival", "ours", "ours"], independence)
        _bars(ax, np.arange(3) - 0.1, np.array([50, 50, 0]), "0.6", "Before the new tub")
        _bars(ax, np.arange(3) + 0.1, after, "C0", "After")
        ax.set(xlim=(-0.6, 2.6), ylim=(0, 60), ylabel="Share (%)")
        ax.set_xticks(range(3), ["The rival", "Our red tub", "Our blue tub"])
        return f"Our two tubs have {after[1:].sum():.0f}% of the market"

    return explore(draw, independence=Slider("Independence λ", 0.02, 1, start=1, step=0.02))


def shelf() -> Explorer:
    """The more readily customers walk away, the more the shelf needs its crowd-pleasers."""
    utilities, profits = np.array([-2, -1.2, 0, 0.8, 1.4, 2]), np.array([90, 70, 55, 45, 30, 18])

    def draw(ax: Axes, walk_away: float, capacity: int) -> str:
        best = best_assortment(utilities, profits, capacity, walk_away)
        richest = choice_probabilities([*utilities[:capacity], walk_away])[:-1] @ profits[:capacity]
        ax.axhline(best.profit, color="C1", linestyle="--", label="Profit for each shopper")
        ax.plot(
            utilities, profits, "o", color="0.5", markersize=13, fillstyle="none", label="Left out"
        )
        ax.plot(
            utilities[best.products], profits[best.products], "o", markersize=13, label="Stocked"
        )
        ax.set(xlabel="Utility V", ylabel="Profit a tub (¢)", xlim=(-2.4, 2.4), ylim=(0, 100))
        ax.set_xticks(
            utilities, [f"{name}: {v:g}" for name, v in zip("ABCDEF", utilities, strict=True)]
        )
        names = ", ".join("ABCDEF"[i] for i in best.products)
        return f"Best shelf: {names}, earning {best.profit:.1f}¢. Highest margins first: {richest:.1f}¢"

    return explore(
        draw,
        walk_away=Slider("Utility of buying nothing", -5, 4, start=0, step=0.25),
        capacity=Slider("Room on the shelf", 1, 6, start=2, unit="products"),
    )
