"""What chapter 8 says of its results is true."""

import re

import numpy as np
import pytest
from support import ROOT, Chapter


@pytest.fixture(scope="module")
def c():
    return Chapter(8)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders()


def test_curves(c):
    c.says(f"would sell about {round(120 * c.known.mean(), -3):,.0f}")
    one, two = 10_000 * c.shares["Negative exponential"][1:3]
    c.says(f"day 1 sells $A(1) = {one:.0f}$")
    c.says(f"A(1) = {two - one:.0f}$: each day is {1 - (two - one) / one:.0%} below")
    mads = {name: (fitted - c.yugo).abs().mean() for name, fitted in c.on_yugo.items()}
    c.says("PNE fits best", min(mads, key=mads.get) == "PNE")
    c.says("hidden behind Bass", np.allclose(c.on_yugo["Logistic"], c.on_yugo["Bass"], atol=0.1))
    c.says("The negative exponential fails", mads["Negative exponential"] > 5 * mads["Bass"])


def test_steps_and_weekends(c):
    c.says(f"= {c.logistic(0.4, 0.08):.4f}$, and sells {1e4 * (c.logistic(0.4, 0.08) - 0.4):.0f}")
    left = 0.6 * np.exp(-0.07)
    c.says(f"1 - {0.07 * left:.5f}/{0.034 + 0.06 * left:.5f} = {c.bass(0.4, 0.01, 0.06):.4f}")
    for share, (step, rates) in zip(c.shares.values(), c.steps, strict=True):
        c.says("These steps are **exact**", np.allclose(step(share[:-1], *rates), share[1:]))
    for before, after in zip(c.path, c.path[1:], strict=False):
        bought = after - before
        c.says(f"| {1e4 * (1 - before):.0f} | {bought / (1 - before):.4f} | {1e4 * bought:.0f} |")
    first = c.exponential(0.4, 0.02)
    c.says(f"tomorrow's sales are {10_000 * (first - 0.4):.0f}")
    c.says(f"and sales are {10_000 * (c.exponential(first, 0.02) - first):.0f}")
    c.says("the peak moves later", c.read(1, r=2)[-1] > c.read(1)[-1] == 1)
    c.says(f"is {-c.read(2, launch=5)[-1]:.0f}% too low")
    c.says(f"is {c.read(2, launch=0)[-1]:.0f}% too high")
    c.says("the error vanishes", c.read(2, boost=1)[-1] == 0)


def test_loss_and_one_child(c):
    for before, p, demand in zip(c.sold, [0.02, 0.02, 0.01], c.known.iloc[1:], strict=False):
        forecast = (30_000 - before) * (1 - np.exp(-p))
        c.says(f"= {forecast:.0f} | {demand} | −{demand - forecast:.0f} |")
    worse, better = c.loss([[30_000, 0.01, 0.02], [40_000, 0.01, 0.02]])
    c.says(f"falls from {worse:,.0f} to {better:,.0f}")
    c.says(f"= 34{{,}}{c.trio[2, 0] - 34_000:.0f}$")
    c.says("The child beats both", c.loss(c.trio).argmin() == 2)
    mother, father = (c.trio[:2, 0] - c.sold.mean()) * c.trio[:2, 1] / c.known[~c.off].mean()
    c.says("too little and the other far too much", mother < 0.7 and father > 3)


def test_forecast(c):
    c.says(f"about {round(c.m - c.sold[-1], -2):,.0f} buyers are left")
    c.says(
        f"= {c.fit.forecast(1).item():.0f}$. Add that", c.phones.index[28].day_name() == "Friday"
    )
    actual = c.phones["phone_a"].sum()
    c.says(f"The forecast is {1 - c.total / actual:.0%} low")
    c.says(f"would have been {120 * c.known.mean() / actual - 1:.0%} high")


def test_searches(c):
    found = c.raw, c.decode(c.scaled), c.bred
    raw, scaled, genetic = (np.abs(r[:, 0] / c.fit.params["m"] - 1) for r in found)
    c.says("in many of the runs", (raw > 0.2).mean() > 0.25)
    c.says("from every start", max(scaled.max(), genetic.max()) < 0.02)
    assert c.total == pytest.approx(c.fit.total(120))


def test_experiment(c):
    means = c.ours["mean"]
    gains = means["one set"] - means["two sets"]
    c.says("holiday rates does best", means.stack().idxmin() == ("exponential", "two sets"))
    c.says("the logistic is hopeless", means.loc["logistic"].min() > 45)
    c.says("by much less than in the paper", gains.max() < 15)
    c.says("for Bass hardly at all", 0 < gains["bass"] < 3)
    for model in ("exponential", "pne"):
        by_runs, by_phones = c.p_values[model].values()
        c.says("neither is below the usual 0.05", by_runs < 0.02 and by_phones > 0.05)
    c.says(
        "under one point",
        abs(gains["logistic"]) < 1 and c.p_values["logistic"]["as 7 phones"] < 0.05,
    )


def test_pairs_and_films(c):
    c.says("on most phones, but not all", (c.gains > 0).sum() == 6)
    by_hand = 2 * c.stats.t.sf(c.statistic, df=6)
    c.says("does the same", by_hand == pytest.approx(c.p_values["exponential"]["as 7 phones"]))
    page = (ROOT / "docs" / "benchmarks.md").read_text("utf-8").replace("*", "")
    plain, bass = (
        [float(x) for x in re.search(rf"\| {name} \| ([\d.]+)% \| ([\d.]+)%", page).groups()]
        for name in ("Negative exponential", "Bass")
    )
    c.says("holiday rates also help", plain[1] < plain[0] and bass[1] < bass[0])
    c.says("Bass beats the negative exponential", bass[1] < plain[1])


def test_waiting(c):
    c.says("they lean low", (c.waiting.mean(axis=1) < 0).all())
    c.says(f"phone G's forecast is {-c.waiting.loc[28, 'phone_g']:.0f}% too low")
    misses = c.waiting.abs().mean(axis=1)
    c.says("average miss by more than half", misses[42] < misses[28] / 2)


def test_order(c):
    least, next_least = c.futures[:2].round(-2)
    c.says(f"The first {least:,.0f} |")
    c.says(f"From there to {next_least:,.0f} |")
    c.says(f"{next_least:,.0f} is enough in 2 futures of the 6", len(set(c.futures)) == 6)
    for margin, profit in c.profits.items():
        rule = np.quantile(c.futures, margin / 100, method="inverted_cdf")
        c.says("Trying every order confirms it", abs(profit.idxmax() - rule) < 100)
    later = round(c.phones["phone_a"].iloc[28:].sum(), -2)
    c.says(f"{later:,} more were sold, which would have left about {next_least - later:.0f} over")
    c.says("wipes out the order's whole profit", c.read(4, margin=25, error=20)[1] == 100)
    c.says("Five of the six forecasts were too low", (c.ratios > 1).sum() == 5)
    c.says(f"order about {round(c.forecast * np.sort(c.ratios)[1], -2):,.0f}.**")
