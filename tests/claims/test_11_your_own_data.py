"""What chapter 11 says of its results is true, and it runs on other files too."""

import contextlib
import shutil

import numpy as np
import pandas as pd
import pytest
from support import CHAPTERS, ROOT, Chapter, run

from textbook_lib.data import load
from textbook_lib.planning import plan_orders


@pytest.fixture(scope="module")
def c(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    shutil.copytree(ROOT / "notebooks" / "data", folder / "data")
    with contextlib.chdir(folder):
        return Chapter(11)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders()


def test_the_untidy_file_is_the_clean_one(c):
    assert c.demand.to_dict() == load("retail").loc["2009":, "liquor"].to_dict()
    c.says(f"should be {c.demand.iloc[-1]}")


def test_the_contest(c):
    mad = c.scores["MAD"]
    c.says("over three times worse", 3 < mad["naive"] / mad["seasonal naive"] < 4)
    c.says(
        "nearly all its error is bias",
        -c.scores["bias"]["seasonal naive"] > 0.9 * mad["seasonal naive"],
    )
    c.says("halve its error", mad.iloc[1] < mad["seasonal naive"] / 2)
    c.says("Holt-Winters came first", list(mad.index[:2]) == ["Holt-Winters", c.plan.method])
    c.says(f"Holt-Winters was only {1 - mad['Holt-Winters'] / mad['auto']:.0%} lower")
    alone, tenth, half, other = (c.read(2, weight=w)[0] for w in (0, 0.1, 0.5, 1))
    c.says(f"from {alone:.2f} to {tenth}. Half and half gives {half}")
    c.says("the 8.02 on the dotted line", abs((alone + other) / 2 - 8.02) < 0.01)


def test_outliers(c):
    (true, _), (doubled, kept), (subtle, _) = (c.read(1, factor=k) for k in (1, 2, 1.2))
    c.says(f"the forecast for six months is {true:,.0f}")
    c.says(f"would lift it to {kept:,.0f}", "set aside" in c.caption(1, factor=2))
    c.says("hardly moves", abs(doubled / true - 1) < 0.01)
    c.says(f"the forecast rises to {subtle:,.0f}", "not noticed" in c.caption(1, factor=1.2))


@pytest.mark.parametrize("trade", ["books", "cafes", "hardware", "pharmacy", "supermarkets"])
@pytest.mark.parametrize("end", ["2012-12", "2015-05", "2018-09"])
def test_a_subtle_error_does_more_harm_than_a_gross_one_elsewhere_too(trade, end):
    sales = load("retail").loc[:end, trade]
    spoilt = {k: sales.mask(sales.index == sales.index[-1], k * sales) for k in (1, 1.2, 3)}
    true, subtle, gross = plan_orders(spoilt, 6)["forecast"]
    assert abs(gross - true) < abs(subtle - true)


def test_the_interval(c):
    half = c.plan.table()["upper"] - c.plan.forecast
    c.says("the library agrees", np.isclose(half.iloc[0], c.t * np.sqrt(c.dispersion[1] * c.y)))
    c.says("as here in February", half.iloc[1] < half.iloc[0])
    student = c.stats.t.ppf(0.95, 4)
    c.says(f"$t_4 = {student:.2f}$")
    c.says(f"100}} = \\pm {3 * student:.1f}$")
    low = (c.errors < 0).mean(axis=1)
    c.says("Up to origin 20, most", low.iloc[:20].mean() > 0.7)
    c.says("from origin 21 nearly all", low.iloc[20:].mean() <= 0.1)


def test_the_order(c):
    assert c.plan.order == pytest.approx(c.order) and c.in_runs > c.independent
    c.says("$1 + 23/6 = 4.8$", c.errors.shape == (24, 6))
    c.says(f"would have added {c.read(4, short=1)[2]:.0f}")
    _, advised, best = c.read(4)
    c.says("Hindsight's best is about 40", abs(best - 40) < 1)
    c.says(f"Our {advised:.0f} allows")
    low, least, ours = (
        np.maximum(s + c.totals, -19 * (s + c.totals)).mean() for s in (12, best, advised)
    )
    c.says("nearly doubles the cost", 1.7 < ours / least < 2)
    c.says("five times as much", round(low / least) == 5)


def test_the_promise(c):
    enough, cost = (c.record[column] for column in c.record)
    c.says(f"but {len(c.replays)} can")
    c.says(f"enough {enough['plan_orders']:.0f} times in 100")
    c.says("and even slightly better", 0.9 < cost["forecast + 10%"] / cost["plan_orders"] < 1)
    others = cost[["forecast + 5%", "forecast + 20%"]]
    c.says("5% or 20% costs much more", others.min() > 1.3 * cost["plan_orders"])


@pytest.mark.parametrize("seed", range(4))
def test_slow_movers_need_far_more_than_a_markup(c, seed):
    parts = np.random.RandomState(seed).poisson(0.5, size=(300, 54))
    plans, needed = plan_orders(list(parts[:, :48]), 6, 12), parts[:, 48:].sum(axis=1)
    markup, poisson = (
        np.ceil(1.1 * plans["forecast"]),
        c.stats.poisson.ppf(0.95, 6 * parts[:, :48].mean(1)),
    )
    c.says("need twice that in stock", c.stats.poisson.ppf(0.95, 3) == 6)
    c.says("fails here", np.mean(markup >= needed) < 0.85)
    c.says("overstocks", plans["order"].mean() > 7)
    c.says(
        "needs less stock",
        poisson.sum() < plans["order"].sum() and np.mean(poisson >= needed) > 0.93,
    )


def test_the_intervals_on_hidden_months(c, tmp_path):
    held = []
    for known in range(120, 240, 6):
        plan_orders(c.retail.iloc[:known], 6, save=tmp_path / str(known))
        bounds = pd.read_csv(tmp_path / f"{known}.csv")
        sold = c.retail.iloc[known : known + 6].melt()["value"]
        held.append(
            sold.between(bounds["lower"], bounds["upper"]).set_axis(bounds["period"].str[5:7])
        )
    held = pd.concat(held)
    c.says(f"trades they hold {held.mean():.0%}")
    c.says("three quarters of the Januaries", abs(held["01"].mean() - 0.75) < 0.03)


def test_launches(c):
    early, late = c.typical.round().to_numpy()
    c.says("there is little between them", abs(early[0] - early[1]) <= 5)
    c.says("more than doubles the error", late[0] > 2 * late[1])


def test_another_file_needs_only_its_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "notebooks" / "data", "data")
    load("launches")["model_02"].iloc[:14].rename(r"$\x$").to_csv("mine.csv")
    text = CHAPTERS[11].read_text("utf-8").replace('or \\"data/turnover.csv', 'or \\"mine.csv')
    (tmp_path / "mine.ipynb").write_text(text, "utf-8")
    names, values = run(tmp_path / "mine.ipynb")
    assert list(names["plan"].forecast.index) == [15, 16, 17, 18, 19, 20]
    assert [value.problem for value in values if hasattr(value, "problem")] == [""] * 4
    assert (tmp_path / "results" / "forecast.png").exists()


def test_the_blend_by_hand(c):
    c.says("within 1% of the library's", np.allclose(c.trial["blend"], c.trial["auto"], rtol=0.01))
    c.says(f"December came to {c.year_2018.iloc[-1]:.0f}")
    c.says("The best was single smoothing", c.trial_mads.idxmin() == "single")
    growth = c.liquor.resample("YS").sum().pct_change()
    c.says("growth slowed in 2018", growth.iloc[-1] < min(growth.iloc[-2], growth.mean()))
    c.says("with its full trend, did worst", c.trial_mads.idxmax() == "Holt-Winters")
    c.says("never above their average", c.trial_mads["blend"] <= c.trial_mads.iloc[:4].mean())


def test_where_the_blend_fails(c):
    c.says("more than twice the error", c.ratios["footwear"] > 2)
    shoes = c.shoes["footwear"].loc["2015":"2017"]
    peaks = shoes.iloc[11::12].to_numpy() / shoes.resample("YS").mean().to_numpy()
    c.says("growing faster than the rest of its year", (np.diff(peaks) > 0).all())
    errors = (c.forecasts - c.later)["footwear"].to_numpy()
    c.says("too high in every month from January to October", errors[:10].min() > 0)
    earlier = (c.from_november["footwear"] - c.later["footwear"]).to_numpy()
    c.says("much closer for those months", np.abs(earlier[:10]).mean() < errors[:10].mean() / 2)
    lift = c.forecasts["footwear"] - c.from_november["footwear"]
    c.says("lifts the forecast for the whole next year", lift.min() > 0)
