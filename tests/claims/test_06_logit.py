"""What chapter 6 says of its results is true."""

import math

import pytest
from support import Chapter


@pytest.fixture(scope="module")
def c():
    return Chapter(6)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders()


def test_probabilities(c):
    chances = c.choice_probabilities(c.V)
    c.says("are {:.3f}, {:.3f} and {:.3f}".format(*chances))
    simulated = c.U.idxmax(axis=1).value_counts(normalize=True)
    c.says("simulated shoppers agree", (simulated - chances).abs().max() < 0.005)
    c.says("only a point or so", max(c.read(1, errors=e)[1] for e in ("normal", "uniform")) < 2)
    c.says("everyone takes the highest", c.read(1, scale=0.1)[0] >= 99)
    c.says("gives a different answer", (c.by_segment - c.average_shopper).abs().max() > 100)


def test_estimates(c):
    price, advert = c.fit.coefficients[:2]
    assert c.found.x == pytest.approx(c.fit.coefficients, abs=0.001)
    c.says(f"takes {-price:.3f} off a brand's utility, and an advertisement adds {advert:.3f}")
    c.says(f"= {-advert / price:.2f}$ cents")
    c.says("seem to *like* high prices", c.careless.coefficients["price"] > 0)
    c.says(f"pay {c.fit.willingness_to_pay('price')['constant yoplait']:.0f} cents an ounce more")
    now, after, change = c.shares.loc["yoplait"]
    c.says(f"from {now:.0f}% of purchases to {after:.0f}%")
    c.says("sells a quarter more", round(change) == 25)
    lost = c.shares["now"] - c.shares["after"]
    c.says("more than half of the gain comes from Dannon", lost["dannon"] > (after - now) / 2)
    c.says("a little less", -2.6 < c.fit.elasticities(c.table, "price").iloc[3, 3] < -2.2)
    profits = [c.read(2, change=change)[1] for change in range(-40, 41, 5)]
    c.says("the cut gains nothing", profits[6] <= profits[8] and profits[8] > 0.98 * max(profits))
    c.says("At a cost of 0, cutting pays", c.read(2, cost=0, change=-10)[1] > c.read(2, cost=0)[1])


def test_nests(c):
    c.says(f"= {100 * c.nested_probabilities([0, 0, 0], [0, 1, 1], 0.5)[1:].sum():.1f}\\%")
    c.says("we are back at logit", c.read(3) == [67] and c.read(3, independence=0.02) == [50])


def test_assortment(c):
    best = c.best_assortment(c.products["V"], c.profit, 2)
    by_pulp = c.pulp.value(c.program.objective)
    c.says(
        "All three ways agree",
        [c.ranking.iloc[0], c.z, by_pulp] == pytest.approx([best.profit] * 3),
    )
    c.says("The best shelf is C and D", best.products == ["C", "D"])
    c.says(f"= {c.ranking['A B']:.1f}$ cents a shopper, because {1 / (1 + c.w[:2].sum()):.0%}")
    c.says("$5 \\times 10^{20}$", f"{math.comb(100, 20):.0e}" == "5e+20")
    c.says("you stock only four", "A, B, C, D, earning" in c.caption(4, capacity=6))
    c.says("shrinks to A alone", ": A, earning" in c.caption(4, walk_away=-5))
    c.says("towards the popular products", "E, F" in c.caption(4, walk_away=4))


def test_regret(c):
    greedy, tester, optimist = (runs.mean(axis=0) for runs in c.runs.values())
    c.says("its mean never flattens", greedy[-1] - greedy[300] > 5 * (optimist[-1] - optimist[300]))
    c.says("Its typical run is the best of all", c.final.median().idxmin() == "Greedy")
    c.says("pays dearly", tester[-1] > 2 * optimist[-1])
    c.says("prevents the disasters", c.final["Optimist"].max() < c.final["Greedy"].max() / 2)


def test_worked_examples(c):
    share = (c.yogurt["choice"] == "yoplait").groupby(c.premium).mean()
    c.says(
        "drops sharply once it costs 2 cents more", share.loc[:1].min() > 2 * share.loc[2:].max()
    )
    first, second = c.w * c.profit, c.w * (c.profit - c.earns("EF"))
    c.says(f"18 = {first['F']:.0f}$ and E's $4.06 \\times 30 = {first['E']:.0f}$")
    c.says("F's score turns negative", second["F"] < 0)
    c.says("D and E come top", set(second.nlargest(2).index) == {"D", "E"})
    doubt = math.sqrt(1 / 12 + 1 / 30)
    c.says(f"1/30}} = {doubt:.2f}$")
    c.says(f"e^{{{2 * doubt:.2f}}} = {0.4 * math.exp(2 * doubt):.2f}$")
