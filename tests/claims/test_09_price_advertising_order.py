"""What chapter 9 says of its results is true."""

import numpy as np
import pytest
from support import Chapter


@pytest.fixture(scope="module")
def c():
    return Chapter(9)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders()


def test_newsvendor_and_births(c):
    c.says(f"= {c.stats.norm.ppf(6 / 9, 100, 20):.1f}$")
    for cost, peak in [(4, 109), (8, 85)]:
        below, at, above = (c.read(1, cost=cost, order=peak + k)[0] for k in (-5, 0, 5))
        c.says(f"near {peak}", below < at > above)
    assert [c.owners.mean(), c.owners.std()] == pytest.approx([c.mean, c.deviation], rel=0.03)
    c.says(f"the band is {c.read(2, power=4)[1]:.0f} points wide")


def test_fits(c):
    c.says("a quarter more owners", abs(c.fitted.owners / 744 - 1.25) < 0.05)
    c.says("a fifth less imitation", abs(c.fitted.imitation / 19.14 - 0.8) < 0.05)
    plain, general, piecewise = c.squared.values()
    c.says(
        f"{1 - piecewise / plain:.0%} below plain Bass's, and {1 - piecewise / general:.0%} below"
    )


def test_plans(c):
    c.says("It loses money", c.read(3)[1] < 0)
    best_prices = 350 + c.profit.argmax(axis=1)
    c.says(
        "the higher the best price becomes",
        best_prices[0] == 350 and (np.diff(best_prices[40:]) >= 0).all(),
    )
    plan = c.exact
    c.says(f"charge {plan.price:.0f} dollars, spend {plan.advertising:.0f} million")
    c.says(f"and build {plan.order / 1000:.2f} million")
    c.says(f"ever seen was {c.coolers['advertising'].max():.0f} million")
    c.says("They crowd along the bottom", np.median(c.mesh.points[:, 1]) < 25)
    bounds = [c.read(4, binaries=b)[-1] for b in (2, 8)]
    c.says("roughly halves the error", 1.7 < (bounds[0] / bounds[1]) ** (1 / 6) < 2.3)
    c.says(f"that {c.needed:.1%} of the tests")
    rough = c.approximate
    c.says(
        "the same price and a somewhat smaller budget",
        rough.price == 387 and rough.advertising < 91,
    )
    c.says("within 0.1% of the best", rough.profit > 0.999 * plan.profit)


def test_wrong_estimates(c):
    profit, surplus = c.results["profit"].unstack(), c.results["surplus"].unstack().dropna()
    kept = surplus.loc["price"] > -1e-9
    c.says(
        "never breaks the promise | Yes at ±30% and ±60%", kept.drop(columns=0.85).all(axis=None)
    )
    c.says(
        "factor of 0.85 with a cost of 246",
        not kept.loc[246, 0.85].any() and kept.loc[328, 0.85].all(),
    )
    price, advertising, ceiling = (profit.loc[name] for name in c.beliefs)
    c.says("Yes at ±60%, and at a cost of 328", (price[1.6] > price[0.4]).all())
    safer = price[1.3] > price[0.7]
    c.says("**Not** at ±30% with a cost of 246", safer[328].all() and not safer[246].any())
    lower = (advertising[0.4] > advertising[1.6]) & (advertising[0.7] > advertising[1.3])
    c.says("underrate advertising | Yes, in every case", lower.all())
    broken = surplus.loc["advertising"] < -1e-6
    c.says("**except** at a cost of 328 and a factor of 0.4", not broken.loc[328, 0.4].any())
    assert (
        broken[0.7].all() and broken.loc[246, 0.4].all() and not broken[[1.3, 1.6]].any(axis=None)
    )
    c.says("even earn more than the right one", advertising.loc[(328, 0.95)].idxmax() < 1)
    row = ceiling.loc[(246, 0.95)]
    c.says(f"a profit of {row[1]:.0f} million into a loss of {-row[1.6]:.0f}")
    c.says("never loses money", ceiling[[0.4, 0.7]].min(axis=None) > 0)


def test_worked_examples(c):
    c.says(f"0.907 = {c.inner:.3f}$", c.share == pytest.approx(c.published.share_in_play(369, 10)))
    c.says(f"= {0.9**-6.218:.2f}$. So")
    c.says(f"= {c.share:.3f}$, nearly three times", 2.7 < c.share / c.published.base_share < 3)
    for name, value in vars(c.published).items():
        c.says(f"| {value:,g} | `{name}` |")
    c.says(f"chapter 4's {c.fit_bass(c.coolers['sales']).q:.2f}")
    mean, deviation = c.published.demand(410, 0)
    sold = c.coolers["sales"][1949]
    c.says(f"in fact {sold} thousand, less than one standard", 0 < sold - mean < deviation)
    left = c.stats.norm(100, 20).expect(lambda demand: 108.6 - demand, ub=108.6)
    c.says(f"= {left:.0f}$ cakes left over")
    c.says("The profit beats section 9.4's", c.pieces.objective.value() > c.exact.profit)
