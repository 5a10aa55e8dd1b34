"""What chapter 10 says of its results is true."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from support import Chapter


@pytest.fixture(scope="module")
def c():
    with warnings.catch_warnings(action="error", category=UserWarning):
        return Chapter(10)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders()


def test_toy_and_levers(c):
    c.says("up to a chance of 60%", [c.read(1, chance=k)[1] for k in (60, 65)] == [40, 100])
    some, much = c.read(2, advertising=50), c.read(2, advertising=500)
    c.says("grows by about a third", 30 < some[1] < 37 and some[0] < 3)
    c.says("adds less than the first 50", much[1] - some[1] < some[1])
    c.says("about a quarter to the total", 22 < c.read(2, price=9)[0] < 28)


def test_worked_by_hand(c):
    so_far, market, p = 0, 5000 / 0.81, 0.005 + 0.001 * np.log10(50)
    for _ in range(3):
        chance = p + 0.45 * so_far / 5000
        c.says(f"{chance:.4f} | {market - so_far:.0f} | {chance * (market - so_far):.1f} |")
        so_far += chance * (market - so_far)
    first = c.demand_for(c.study.scenarios[0], (9, 50), (9, 50))[0]
    c.says(f"first quarter's demand is {so_far:.0f}", so_far == pytest.approx(first))
    assert [c.R[path] for path in c.paths] == pytest.approx(c.study.revenue().ravel())
    c.says("says to charge 9 later", (np.argmax(c.menu, axis=1) == 0).all())
    c.says(f"from {c.yugo.max():.0f} thousand a year to {c.no_waiting:.0f}")
    c.says(f"cuts it to {c.just_enough:.0f}")
    for t, (made, ordered, net) in enumerate(zip(c.made, c.D[c.trial], c.net, strict=True), 1):
        c.says(f"| {t} | {made:.0f} | {ordered:.0f} | {net:z.0f} |".replace("-", "−"))
    c.says("each extra pair costs money", (np.add(c.h, c.b) > 0).all())
    by_hand = c.R[c.trial] - c.running - 8500
    c.says("that we worked by hand", by_hand == pytest.approx(c.plan.table()["profit"][1]))


def test_the_plan(c):
    peaks = c.plan.schedule["demand"].groupby("scenario").max()
    c.says("below the peak in every scenario", peaks.min() > c.plan.capacity)
    c.says("scenario 2 the highest peak of all", peaks.idxmax() == 2)
    c.says("finds the same optimum", np.mean(c.branches) == pytest.approx(c.plan.profit))
    plan, later = c.plan, c.plan.table()
    assert c.pulp.value(c.model.objective) == pytest.approx(plan.profit)
    c.says(
        "Build 850, launch at 10 with advertising",
        [*plan.first_stage.values()] == [850, 10, 50, 850],
    )
    c.says("proves small, cut the price to 9", list(later.index[later["price"] == 9]) == [2, 5])
    lost = plan.schedule["backlog"].xs(6, level="period")
    c.says("In the large markets, it never catches up", list(lost.index[lost > 1]) == [3, 6])
    small, large = (c.best(c.study, capacity=size) for size in (650, 1250))
    c.says(
        "650 beats it in the two small markets",
        (small.table()["profit"] > later["profit"])[[2, 5]].all(),
    )
    c.says("1,250 can beat it in scenario 6", large.table()["profit"][6] > later["profit"][6])
    c.says("loses about 2,000", round(plan.profit - large.profit, -3) == 2000)
    c.says("only about 200", max(c.read(3, capacity=850, price=p)[1] for p in (9, 10, 11)) < 250)


def test_recourse_and_unlisted_futures(c):
    growth = c.values.loc["Both"] / c.values.loc["As it is"]
    c.says("both values roughly triple", (growth.round() == 3).all())
    c.says("the more a forecast is worth", c.values["EVPI"].is_monotonic_increasing)
    vss = np.diff(c.three_planners(replace(c.study, backorder_cost=3)))[0]
    c.says("at a backlog cost of 3 it is zero", abs(vss) < 1e-6)
    c.says(f"Our worst scenario earns {c.plan.table()['profit'].min():,.0f}")
    c.says("1,500 or less loses money", list(c.markets[c.committed < 0]) == [1000, 1500])


def test_values_and_gains(c):
    really, stochastic, oracle = c.three_planners(c.study)
    vss, evpi, for_the_mean = stochastic - really, oracle - stochastic, c.best(c.study.certain())
    c.says(f"{stochastic:,.0f} - {really:,.0f} = {vss:.0f}".replace(",", "{,}"))
    c.says(f"{oracle:,.0f} - {stochastic:,.0f} = {evpi:.0f}".replace(",", "{,}"))
    c.says(
        "its only mistake is to make too little",
        for_the_mean.production < 850
        and for_the_mean.first_stage | {"production": 850} == c.plan.first_stage,
    )
    c.says(f"{vss / c.plan.profit:.1%} and {evpi / c.plan.profit:.1%} of the profit")
    c.says(
        f"promises {for_the_mean.profit:,.0f}, over 1,000 more", for_the_mean.profit - really > 1000
    )
    c.says(f"between {c.gain.loc[1].min(axis=None):.1f}% and {c.gain.loc[1].max(axis=None):.0f}%")
    c.says("seem to double the profit", c.gain.loc[0.6].min(axis=None) > 80)
    c.says("neither consistently", (c.gain["equal"] < c.gain["slight"]).all())


def test_the_papers_tables(c):
    def cells(row):
        return [*row[:3], *row[3].split(), *(str(s) in row[4] for s in range(1, 7))]

    pairs = [
        zip(cells(row), cells(c.decisions(c.plans[case])), strict=True)
        for case, row in c.printed.items()
    ]
    matches = [[a == b for a, b in pair] for pair in pairs]
    c.says(f"We match {sum(map(sum, matches))} of the paper's {sum(map(len, matches))} numbers")
    c.says("not one of its capacities", not any(row[0] for row in matches))
    c.says(
        "equal probabilities buy more",
        c.plans[1, "equal", 1].capacity > c.plans[1, "slight", 1].capacity,
    )
    later = {
        s for case, plan in c.plans.items() if case[0] == 1 for s in c.decisions(plan)[4].split()
    }
    c.says("only imitative markets advertise later", later and later <= {"1", "2", "3"})
    c.says("We come closer to that", c.decisions(c.yearly)[4] == "1 3")


def test_the_loophole(c):
    c.says(
        "0.7 or less it makes nothing",
        c.read(4, discount=0.7)[0] == 0 < c.read(4, discount=0.75)[0],
    )
    c.says("two thirds of this scenario's customers", 64 < c.read(4, discount=0.6)[1] < 70)
    c.says("goes back to work", c.read(4, revenue="on delivery", discount=0.6)[1] < 5)
    making, _, owing = c.steep.costs()
    c.says(f"× 4 = {owing[0] + making[1]:.1f} |")
    c.says(f"× 7 = {owing.sum():.2f} |")
    c.says("never to fill it", owing.sum() < owing[0] + making[1] < making[0])
    c.says("the warning that we silenced", "revenue_on_delivery=True" in str(c.caught[0].message))


def unfilled(plan):
    """The share of orders that is never filled, if the scenarios are equally likely."""
    return plan.schedule["backlog"].xs(6, level="period").sum() / plan.schedule["demand"].sum()


@pytest.mark.filterwarnings("ignore:This plan never fills")
def test_closing_the_loophole(c):
    making, _, owing = c.steep.costs()
    late, never = owing[0] + making[1], owing.sum()
    c.says(f"| 0.6 × 9 = {0.6 * 9:g} | {late:g} | {0.6 * 9 - late:g} |")
    c.says(f"| Never | 0 | {never:.2f} | −{never:.2f} |")
    old, new = c.best(c.repaired, **c.tempting.first_stage), c.best(c.repaired)
    c.says("Nearly all of the profit was the loophole", 0 < new.profit < 0.1 * c.tempting.profit)
    c.says(f"The old plan promised {c.tempting.profit:,.0f}")
    c.says(f"would lose {-old.profit:,.0f}")
    c.says(f"The new plan earns {new.profit:.0f}")
    c.says("keeps the small factory, but runs it flat out", new.capacity == new.production == 650)
    c.says("to 11 in five of the six", new.price < 11 and (new.table()["price"] == 11).sum() == 5)
    c.says("fewer orders that it cannot fill", unfilled(new) < unfilled(c.tempting) / 5)
    flat, steep = (c.best(replace(p, lost_sale_cost=17)) for p in (c.study, c.steep))
    c.says("the same profit as", flat.profit == pytest.approx(max(c.profits["on delivery"])))
    c.says(f"{0.6**5:.4f} × 17 = {0.6**5 * 17:.2f}")
    c.says("nearly half of the orders still go unfilled", 0.45 < unfilled(steep) < 0.5)


def test_the_answer_survives(c):
    before, after = np.array(c.profits["on demand"]), np.array(c.profits["on delivery"])
    c.says("In the large markets it took 10", (c.plan.table()["price"][[3, 6]] == 10).all())
    c.says("costs under 1% of the profit", 0.99 < after.max() / before.max() < 1)
    c.says("still to build 850", c.sizes[after.argmax()] == 850)
    c.says("flattered the smallest factory most", (before - after).argmax() == 0)
    lost = [unfilled(c.best(c.study, capacity=size)) for size in c.sizes]
    c.says("leaves the most orders unfilled", np.argmax(lost) == 0)
    c.says(f"only {before[1] - before[0]:.0f} behind")
    c.says("over 2,000 behind", 2000 < after[1] - after[0] < 2500)
    for late in (0.25, 1):
        leaning = replace(
            c.rules["on delivery"], probabilities=c.odds["slight"], backorder_cost=late
        )
        built = c.plans[1, "slight", late].capacity, c.best(leaning).capacity
        c.says("build 650, and revenue on delivery builds 850", built == (650, 850))
