"""What chapter 7 says of its results is true."""

import numpy as np
import pytest
from support import Chapter


@pytest.fixture(scope="module")
def c():
    return Chapter(7)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders(impossible=lambda setting: setting.get("december") == 16)


def test_clock_and_marketing(c):
    for time, demand in zip(c.clock[1:], c.gadget.on_clock(c.speeds), strict=True):
        c.says(f"| {time:g} | {c.gadget.cumulative(time):.1f} | {demand:.1f} |")
    lifts = np.array([c.read(1, month=month)[:2] for month in (1, 10, 24)])
    c.says("The lift is largest near the peak", lifts[:, 0].argmax() == 1)
    c.says("next to nothing", lifts[:, 1].max() < 0.5)
    plain, general = (((f.fitted - c.coolers["sales"]) ** 2).sum() for f in (c.plain, c.general))
    c.says(f"falls by {1 - general / plain:.0%}")
    c.says(f"by about {c.general.effects['price'] * np.log(0.9):.0%}")


def test_seasons(c):
    c.says(f"With {len(c.office)} products", {*c.home} == {f"item_{k:02}" for k in range(3, 19, 3)})
    c.says("all within 0.05 of the truth", np.abs(c.group.indices - c.truth).max() < 0.05)
    level = c.known.to_numpy() / c.calendar.iloc[:3].to_numpy()
    c.says(
        f"grew by {c.known.pct_change().iloc[2]:.0%} in March, but by only {level[2] / level[1] - 1:.0%}"
    )


def test_scenarios(c):
    first, second = np.array(list(c.years.values())[:3]).T / 1000
    c.says(
        f"at {first.min():.0f} to {first.max():.0f} thousand", 3.5 < second.max() / second.min() < 4
    )
    c.says("over 4 thousand are sold already", 4000 < c.known.sum() < 5000)
    c.says("about 40 thousand more", abs(first.mean() - c.known.sum() / 1000 - 40) < 1)
    december = [scenario.demand[12] for scenario in c.scenarios.values()]
    c.says("In December the scenarios draw apart", max(december) > 1.4 * min(december))
    views = np.array([c.read(2), c.read(2, peak=12, december=8), c.read(2, peak=15, december=5)])
    c.says(f"from {views[:, 0].min():.0f} to {views[:, 0].max():.0f} thousand all miss")
    c.says(f"by {views[:, 1].max():.0f}% or less")


def test_generations_and_supply(c):
    c.says(f"about {c.read(3, launch=3)[0]:.0f} thousand, against {c.read(3)[0]:.0f}")
    row = c.short_supply(c.console, 2, 2, cancel=0.25).loc[2]
    c.says(f"{row['demand']:.2f} = 4 + {row['waiting']:.2f} + {row['lost']:.2f}")
    c.says(f"peak at {c.console.discrete_demand(30).max():.1f} thousand")
    c.says("A capacity of 9 is enough", c.read(4, capacity=9)[0] == 0 < c.read(4, capacity=8.5)[0])
    now, later = c.read(4), c.read(4, delay=4)
    c.says(f"lose {now[0]:.0f}% of the market")
    c.says(f"cuts that to {later[0]:.0f}%, *and you have sold just as many", now[2] == later[2])
    c.says("saves the same customers", c.read(4, stock=20)[0] == later[0])
