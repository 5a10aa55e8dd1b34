"""What chapter 11 says of its results is true, and it runs on other files too."""

import contextlib
import shutil

import numpy as np
import pytest
from support import CHAPTERS, ROOT, Chapter, run

from textbook_lib.data import load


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
    c.says(f"Holt-Winters was {1 - mad['Holt-Winters'] / mad['auto']:.0%} lower")
    alone, tenth, half, other = (c.read(1, weight=w)[0] for w in (0, 0.1, 0.5, 1))
    c.says(f"from {alone} to {tenth}. Half and half gives {half}")
    c.says("the 7.96 on the dotted line", abs((alone + other) / 2 - 7.96) < 0.01)


def test_the_order(c):
    low = (c.errors < 0).mean(axis=1)
    c.says("From origin 4 to 20, most", low.iloc[3:20].mean() > 0.7)
    c.says("from origin 21 nearly all", low.iloc[20:].mean() < 0.1)
    c.says(f"it is {c.t:.2f}", len(c.errors) == 24)
    c.says("two fifths", abs(np.sqrt((c.rmse**2).sum()) / c.spread - 0.6) < 0.03)
    assert c.plan.order == pytest.approx(c.plan.forecast.sum() + c.t * c.spread)
    c.says(f"would have added {c.read(3, short=1)[2]:.0f}")
    _, advised, best = c.read(3)
    c.says(f"formula's {advised:.0f} costs little more than hindsight's {best:.0f}")
    low, right = (np.maximum(s + c.totals, -19 * (s + c.totals)).mean() for s in (20, advised))
    c.says("three times as much", round(low / right) == 3)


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
    assert [value.problem for value in values if hasattr(value, "problem")] == [""] * 3
    assert (tmp_path / "results" / "forecast.png").exists()


def test_the_blend_by_hand(c):
    c.says("within 1% of the library's", np.allclose(c.trial["blend"], c.trial["auto"], rtol=0.01))
    c.says(f"December came to {c.year_2018.iloc[-1]:.0f}")
    c.says("The best was single smoothing", c.trial_mads.idxmin() == "single")
    growth = c.liquor.resample("YS").sum().pct_change()
    c.says("growth slowed in 2018", growth.iloc[-1] < min(growth.iloc[-2], growth.mean()))
    c.says("with its full trend, did worst", c.trial_mads.idxmax() == "Holt-Winters")
    student = c.stats.t.ppf(0.95, 4)
    c.says(f"$t_4 = {student:.2f}$, so a forecast of 200 gets $200 \\pm {3 * student:.1f}$")


def test_where_the_blend_fails(c):
    c.says("more than twice the error", c.ratios["footwear"] > 2)
    shoes = c.shoes["footwear"].loc["2015":"2017"]
    peaks = shoes.iloc[11::12].to_numpy() / shoes.resample("YS").mean().to_numpy()
    c.says("growing faster than the rest of its year", (np.diff(peaks) > 0).all())
    errors = (c.forecasts - c.later)["footwear"].to_numpy()
    c.says("too high in every month until the next December", errors[:11].min() > 0 > errors[11])
    earlier = (c.from_november["footwear"] - c.later["footwear"]).to_numpy()
    c.says("much closer for those months", np.abs(earlier[:11]).mean() < errors[:11].mean() / 2)
    lift = c.forecasts["footwear"] - c.from_november["footwear"]
    c.says("lifts the forecast for the whole next year", lift.min() > 0)
