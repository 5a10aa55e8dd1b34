"""What chapter 4 says of its results is true."""

import numpy as np
import pytest
from support import Chapter


@pytest.fixture(scope="module")
def c():
    return Chapter(4)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders(impossible=lambda setting: setting.get("p") == 0)


def test_worked_examples(c):
    c.says("more than three times as many", c.sales[1954] > 3 * c.sales[1952])
    c.says(f"| 970 | {c.by_year[1]:.1f} |")
    c.says(f"| 929.3 | {c.by_year[2]:.1f} |")
    gadget, peak = c.gadget, c.gadget.peak_time
    c.says(f"0.6505) = {gadget.cumulative(1):.1f}$. After two, $A(2) = {gadget.cumulative(2):.1f}$")
    c.says(f"$D_2 = {gadget.demand(2)[2]:.1f}$")
    c.says(f"{peak:.2f}$ years, at a speed of {gadget.rate(peak):.1f} a year")
    c.says(f"with {gadget.cumulative(peak):.1f} owners")
    c.says(f"0.43 = {gadget.time_to(0.9):.2f}$")


def test_shape(c):
    base, more_p, more_q = c.read(1), c.read(1, p=0.04), c.read(1, q=0.8)
    c.says(f"from {base[0]} years to {more_p[0]}, and barely", more_p[1] < 1.15 * base[1])
    c.says(f"to {more_q[0]} years and nearly doubles", 1.8 < more_q[1] / base[1] < 2)


def test_fits(c):
    regression = c.fit_bass(c.sales, method="ols")
    c.says(f"markets of {regression.m / 1000:.1f} and {c.fit.m / 1000:.1f} million")
    c.says("differs nearly twofold", 1.7 < regression.p / c.fit.p < 2)
    c.says(f"{c.read(2, known=8)[0]} million with 8 years, {c.read(2, known=6)[0]} million with 6")
    c.says("a thousand times the sales", c.read(2, known=5)[0] == c.sales.iloc[:5].sum())
    fits = [c.fit_bass(c.sales.loc[:1955], m=m) for m in (7_000, 20_000, 40_000)]
    c.says("The closest fit, 7 million", np.argmin([f.table()["error"].std() for f in fits]) == 0)
    outlooks = [c.fit_bass(c.early, m=m).forecast(15) for m in (15_000, 25_000)]
    c.says("within three or four years", [o.idxmax() for o in outlooks] == [1957, 1958])
    c.says("only a year or two late", c.sales.idxmax() == 1956)
    c.says("both forecasts overshoot", min(o.max() for o in outlooks) > c.sales.max())


def test_analogues(c):
    alone, helped = np.array(
        [[c.read(3, model=m, known=k) for k in range(4, 29, 3)] for m in (28, 29, 30)]
    ).T
    c.says("usually takes the first pause for the peak", (alone < -40).mean() > 0.5)
    c.says("now and then it explodes", alone.max() > 200)
    c.says("a third or more off", np.abs(alone[-1]).min() > 33)
    c.says("never absurd", np.abs(helped).max() < 100)
    errors = c.test[["alone", "analogues"]].div(c.test["actual"], axis=0).sub(1).abs().median()
    c.says("to a fraction of what it was", errors["analogues"] < errors["alone"] / 3)
    far = (c.test["analogues"] / c.test["actual"] - 1).abs() > 0.5
    c.says("three of the ten are still out by more than half", far.sum() == 3)
    actual, own, library = c.test.loc["model_30", ["actual", "alone", "analogues"]]
    by_hand = c.weights @ c.candidates[:, 10:].sum(axis=1)
    c.says("Both are more than half too high", min(by_hand, library) > 1.5 * actual)
    c.says(f"own fit says {round(own, -3):,.0f}")
    odds = 1.2**5
    c.says(f"= {odds:.2f}$ times as well, so the weights are {odds / (1 + odds):.0%}")
    c.says(f"= {np.average([50, 80], weights=[odds, 1]):.0f}$ thousand")
    c.says(f"hold {c.test['actual'].between(c.test['lower'], c.test['upper']).sum()} of the 10")
    c.says("less than half of the truth", c.misled.forecast(7).sum() < c.sales.loc[1955:].sum() / 2)


def test_segments_and_combining(c):
    peaks = [len(c.read(4, cross=cross)) for cross in (0.02, 0.022)]
    c.says("At about 0.02 the single peak splits in two", peaks == [2, 1])
    c.says(f"is {np.average([20, 15], weights=[1 / 9, 1 / 16]):.1f} million")
    c.says(f"the gain is gone: {c.combined.std():.1f} is worse", c.combined.std() > 3)
