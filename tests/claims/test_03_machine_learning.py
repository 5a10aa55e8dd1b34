"""What chapter 3 says of its results is true."""

import numpy as np
import pytest
from support import Chapter


@pytest.fixture(scope="module")
def c():
    return Chapter(3)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders()


def test_regression_and_ridge(c):
    c.says(f"about {c.effects['temperature']:.0f} more rentals")
    c.says(f"about {-round(c.effects['weather'], -2):.0f} fewer")
    assert c.by_formula == pytest.approx(c.by_library)
    c.says(f"/40 = {c.Ridge(8).fit([[12], [16], [20]], [129, 119, 115]).coef_[0]:.1f}$")
    powers = np.arange(-4, 2.1, 0.5)
    seen, unseen = np.array([c.read(1, power=power) for power in powers]).T
    c.says("The training error only rises", (np.diff(seen) >= 0).all())
    c.says(f"lowest near $\\lambda = 10^{{{powers[unseen.argmin()]:.0f}}}$")


def test_trees(c):
    left = {cut: c.read(2, cut=cut)[0] for cut in range(8, 20)}
    best = min(left, key=left.get)
    c.says(f"near {best} °C, and leaves about {left[best]:.0f}%")
    full, cut_back = c.pruned[0], c.pruned[3_000]
    c.says("nine leaves in ten", round(cut_back["leaves"] / full["leaves"], 1) == 0.1)
    c.says("almost no cost in validation", cut_back["validation"] < 1.05 * full["validation"])
    c.says("no tree here even beats", min(t["validation"] for t in c.pruned.values()) > c.naive_mad)
    one, ten, sixty = (c.read(3, trees=trees)[1] for trees in (1, 10, 60))
    c.says("and then levels off", one > 1.1 * ten and abs(sixty / ten - 1) < 0.02)
    c.says("cannot forecast more than it has seen", c.stuck.max() < c.demand["2011"].max())
    c.says("The cure is", c.mad(c.forest, target=c.change) < c.naive_mad)


def test_support_vectors_and_network(c):
    line = c.SVC(kernel="linear", C=1000).fit([[10], [20]], [-1, 1])
    c.says(f"$w = {line.coef_.item():.1f}$ and $b = {line.intercept_.item():.0f}$")
    narrow, far, wide = c.read(4), c.read(4, reach=8), c.read(4, epsilon=1000)
    c.says("smooth, and better on other days", far[2] < narrow[2])
    c.says("*fewer* support vectors", wide[0] < narrow[0])
    c.says("two fifths of its error", abs(c.mad(c.scaled(c.SVR())) / c.mad(c.SVR()) - 0.6) < 0.03)


def test_traps(c):
    flattered = all(s["shuffled"] < s["in time order"] for s in c.splits.values())
    c.says("Shuffling flatters every model", flattered)
    c.says("A triumph", c.mad(c.ridge, c.leaky) < 0.6 * c.mad(c.ridge))


def test_final_table(c):
    real, lazy = (c.results[column].sort_values() for column in c.results)
    c.says(f"by about {1 - real.iloc[0] / real['Holt-Winters']:.0%} over Holt-Winters")
    c.says("SVR and ridge on splines come first", set(real.index[:2]) == {"SVR", "Splines, ridge"})
    c.says(f"within about 20 rentals of each other, which {len(c.test)}", np.ptp(real[:5]) < 30)
    c.says("nothing beats Holt-Winters", lazy.index[0] == "Holt-Winters")
    c.says("every tree model does worse", lazy[list(c.on_change)].min() > lazy["Naive"])
    c.says("among the best in both columns", "Splines, ridge" in lazy.index[:3])
    c.says("29 October", f"{c.test.idxmin():%d %B}" == "29 October")


def test_lasso(c):
    def slope(penalty):
        return c.Lasso(penalty / 6, tol=1e-10).fit([[12], [16], [20]], [129, 119, 115]).coef_[0]

    c.says(f"-52/32 = {slope(8):.3f}$")
    c.says("from 112 up gives 0", slope(111) < 0 and abs(slope(112)) < 1e-9)
    kept = c.X.columns[c.Lasso(alpha=100).fit(c.Z, c.demand).coef_ != 0]
    c.says("Six of the 17 features", (len(kept), c.X.shape[1]) == (6, 17))
    c.says("no weekday is among them", not any(name.endswith("day") for name in kept.drop("day")))


def test_readings(c):
    bent = c.mad(c.make_pipeline(c.splines, c.LinearRegression()))
    c.says(f"from {c.mad(c.LinearRegression()):.0f} to {bent:.0f}")
    c.says(f"is forecast at {c.small.predict(c.X.iloc[:1].assign(mean_7=3000))[0]:,.0f}")
    c.says("recent demand before the weather", c.X.columns[c.small.tree_.feature[0]] == "mean_7")
    tuned = c.GridSearchCV(
        c.scaled(c.SVR()), c.grid, cv=c.in_order, scoring="neg_mean_absolute_error"
    ).fit(c.X, c.demand)
    c.says(f"takes SVR from {c.mad(c.scaled(c.SVR())):.0f} to {-tuned.best_score_:.0f}")
    c.says(f"almost nothing over the plain splines' {bent:.0f}", c.mad(c.lasso) > 0.98 * bent)
    edges = c.lasso[-1].alpha, tuned.best_params_["regressor__svr__C"]
    c.says("won at the edge of their grids", edges == (3, 10))
    lazy = c.results["yesterday's weather"]
    regressions = lazy[["Regression", "Splines, ridge", "Splines, lasso"]]
    c.says("The regressions come close", regressions.max() < 1.05 * lazy["Holt-Winters"])
