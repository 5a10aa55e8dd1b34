"""What chapter 5 says of its results is true."""

import itertools

import numpy as np
import pytest
from scipy import stats
from support import Chapter


@pytest.fixture(scope="module")
def c():
    return Chapter(5)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders()


def test_lags_and_trends(c):
    leader, demand = [2, 6, 4, 8, 5], [30, 20, 50, 30, 60]
    c.says(f"1000}} = {c.lagged(leader, demand, 1):.2f}$")
    c.says("correlate *negatively*", c.lagged(leader, demand, 0) < 0)
    c.says("$b_1 = 140/20 = 7$", np.allclose(np.polyfit(leader[:-1], demand[1:], 1), [7, 5]))
    c.says("every lag gives 0.95 or more", min(c.read(1, lag=k)[0] for k in range(9)) >= 0.95)
    c.says(f"nothing at lag 0, and {c.read(1, compare='changes', lag=3)[0]} at")
    flat, growing = c.read(2), c.read(2, growth=0.4)
    c.says("About 0.4 units a week", abs(growing[0] - 0.8) < 0.02)
    c.says("does not move at all", flat[1] == growing[1])
    assert c.by_hand == pytest.approx(c.fit.forecast(3))


def test_search(c):
    c.says("nothing reaches 0.8", 0.75 < max(c.scores.values()) < 0.8)
    groups = [g.index for name in c.attributes for _, g in c.attributes.groupby(name)]
    c.says("Still nothing passes", max(float(c.best_pair(g)[-4:]) for g in groups) < 0.8)
    by_shape = {tuple(g) for count in (2, 3, 5) for g in c.cluster(count) if len(g) > 1}
    c.says("searched eleven groups", 1 + len(groups) + len(by_shape) == 11)
    c.says(f"$0.05/11 = {0.05 / 11:.4f}$")
    peaks = [c.known[products].sum(axis=1).idxmax() for products in c.clusters]
    c.says("one still growing, one nearly over and one just past", peaks[0] > peaks[2] > peaks[1])
    found = [(top["product"], top["lag"]) for top in c.tops.values() if top["p_value"] < 0.05 / 11]
    c.says("The search found exactly that", found == [("chip_07", 4), ("chip_14", 2)])
    c.says("just what luck produces", c.tops["C"]["p_value"] > 0.2)


def test_luck(c):
    hundred, many = c.read(3, power=2), c.read(3, power=4)
    c.says(f"100 reaches {hundred[1]}, and the best of 10,000 reaches {many[1]}", many[1] > 0.73)
    c.says("the match falls apart", many[2] < many[1] / 2)
    c.says("nearly every time", np.mean(np.array(c.lucky) > 1.645 / 51**0.5) > 0.9)
    c.says("never reaches chip 07", max(c.lucky) < c.best_score(c.group))
    c.says("None of the 200 matches ours", len(c.lucky) == 200)
    _, changes, checked = map(sum, c.alarms.values())
    c.says("Differencing alone does not save you", changes > 90)
    c.says(f"in 100, and gave {checked}.")
    c.says("up to about twice that", checked <= 11)


def test_holdouts(c):
    leaders, rivals = c.mads.iloc[3:], c.mads.iloc[:3]
    c.says("less than half the error of the best rival", leaders.max() < rivals.min() / 2)
    c.says("levels is the better of the two", leaders.idxmin() == "Leader, levels")
    c.says("by about a quarter", 0.7 < c.real["Leader, changes"] / c.real["Holt"] < 0.8)
    c.says("twice as *bad*", 1.9 < c.real["Leader, levels"] / c.real["Holt"] < 2.2)


def test_worked_examples(c):
    changes = np.diff(c.one), np.diff(c.other)
    c.says("says nothing about the other", abs(np.corrcoef(*changes)[0, 1]) < 1e-9)
    labels = c.AgglomerativeClustering(2).fit_predict(c.outlines)
    c.says("the same choice as we did", labels[0] == labels[1] != labels[2])
    c.says(f"our {len(c.group)} weekly changes that bar is {1.645 / len(c.group) ** 0.5:.2f}")
    c.says(f"{c.group.shape[1]} chips and 7 lags, which is {7 * c.group.shape[1]} tries")
    c.says(f"0.95^{{56}} = {100 * (1 - 0.95**56):.0f}")
    flips = np.array(list(itertools.product([1, -1], repeat=3)))
    scores = sorted(flips * [2, -1, 3] @ [1, -2, 2], reverse=True)
    c.says("| **10** | " + " | ".join(map(str, scores[1:])).replace("-", "−"), scores[0] == 10)
    c.says(f"once in {round(1 / stats.t.sf(0.9 * 2 / 0.19**0.5, 4), -1):.0f} tries")


def test_where_clustering_fails(c):
    mixed = sorted(c.clusters[0] + c.clusters[2])
    c.says("clusters A and C are mixed", mixed in c.cluster(2))
    c.says("lead is drowned", float(c.best_pair(mixed)[-4:]) < 0.5)
    alone = [products[0] for products in c.cluster(5) if len(products) == 1]
    c.says("left alone are the two leaders", alone == ["chip_07", "chip_14"])
