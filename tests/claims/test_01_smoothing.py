"""What chapter 1 says of its results is true."""

import numpy as np
import pytest
from support import Chapter

from textbook_lib.forecasting import holt_winters


@pytest.fixture(scope="module")
def c():
    return Chapter(1)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders()


def test_worked_examples(c):
    c.says(f"= {c.average.fitted[4]:.0f}, \\qquad")
    c.says(f"plain average of {c.average.fitted[5]:.0f}")
    c.says(f"/6 = {c.weighted.fitted[5]:.0f}")
    c.says(f"837.6 = {c.exponential_smoothing(c.shipments, 0.2).fitted[5]:.1f}")
    for _, row in c.trend.table().loc[1992:1993].iterrows():
        for column in ("forecast", "level", "slope"):
            c.says(f"= {row[column]:.2f} |")
    start, step = c.seasonal.table().iloc[7], c.seasonal.table().iloc[8]
    c.says(f"/4 = {start['slope']:.2f}$")
    c.says(f"512/{start['factor']:.3f} = {start['level']:.1f}")
    c.says(f"0.978 = {step['forecast']:.1f}")
    c.says(f"1.81) = {step['level']:.1f}")
    c.says(f"(-1.81) = {step['slope']:.2f}")
    c.says(f"0.978 = {step['factor']:.3f}")
    start = c.additive.table().iloc[7]
    c.says(f"512 - {start['factor']:.1f} = {start['level']:.1f}")
    multiplied, added = c.seasonal.forecast(4), c.additive.forecast(4)
    c.says("the two forms nearly agree", np.allclose(multiplied, added, rtol=0.01))


def test_window(c):
    calm, jumpy = ([c.read(1, window=n, jump=jump)[-1] for n in (1, 3, 24)] for jump in (0, 3000))
    c.says(f"from {calm[0]:.0f} units at $N=1$ to {calm[2]:.0f}", calm[0] > calm[1] > calm[2])
    c.says("the 24-month window becomes the worst", jumpy[2] == max(jumpy))


def test_memory(c):
    miss = {alpha: c.read(2, alpha=alpha)[-1] for alpha in (0, 0.04, 0.2, 0.6, 1)}
    c.says(f"worst setting, with a miss of {miss[1]:.0f}", miss[1] == max(miss.values()))
    c.says(f"The last slider gave it {c.read(1, window=1)[-1]:.0f}, as it scored only months 25")
    c.says(f"about {miss[0.04]:.0f} at", miss[0.04] == min(miss.values()))
    c.says(f"again to {miss[0]:.0f}", c.shipments[1] > c.shipments.mean())
    c.says("Every one of the 26 forecasts is too low", (c.lagging.fitted < c.air).sum() == 26)


def test_slope_and_damping(c):
    c.says("leapt by more than ten million", c.air[2010] - c.air[2009] > 10)
    c.says(f"forecasts {c.read(3, beta=1)[3]:.0f} million for 2016")
    c.says(f"and forecasts {c.read(3, beta=0.1)[3]:.0f}.")
    c.says(f"starting value of {c.read(3, beta=0)[1]}")
    straight, damped = c.read(4, phi=1), c.read(4, phi=0.9)
    c.says("moves by about one percent", round(straight[1] - damped[1]) == 1)
    c.says(f"from {straight[3]:.0f}% too high to within 1%", abs(damped[3]) < 1)
    c.says(f"only {sum(0.9**k for k in range(1, 11)):.1f} slopes")
    stores = c.load("retail")["department_stores"].resample("YS").sum()
    c.says("grew every year from 1999 to 2008", stores[:"2008"].is_monotonic_increasing)


def test_seasons(c):
    def december(seasonal):
        return holt_winters(c.known, 12, 0.3, 0.01, 0, seasonal).table()["error"].iloc[35::12]

    c.says("more than tripled", c.known["2017"].sum() > 3 * c.known["1999"].sum())
    added = december("additive")
    c.says("too low, by more and more", added[-4:].max() < added[:8].min() < 0)
    c.says("Decembers come out too *high*", december("multiplicative")[-5:].min() > 0)
    for form in ("additive", "multiplicative"):
        c.says("helps both", c.read(5, seasonal=form, gamma=0.5) < c.read(5, seasonal=form))
    c.says("and does better", c.read(5, seasonal="multiplicative") < c.read(5))


def test_fitting_and_the_decision(c):
    c.says(
        "from 0.03 to 0.15 would do almost as well", max(c.squared[3:16]) < 1.04 * min(c.squared)
    )
    truth, december = c.actual.iloc[-1], c.plan.forecast(12).iloc[-1]
    c.says(f"**{december:.0f} million dollars** for December. Sales came to {truth:.0f}")
    c.says(f"{december / truth - 1:.0%} high")
    others = [c.fits[name].forecast(12).iloc[-1] for name in ("Single", "Holt")]
    c.says("short by more than a quarter", max(others) < 0.75 * truth)
    c.says(f"about {round(c.hope.forecast(5)[1992], -3):,.0f} cars in 1992")
    c.says(f"Dealers sold {c.yugo[1992]:,}")
