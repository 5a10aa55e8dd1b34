"""plan_orders: a catalogue gets what its products would get one by one, and the promise is kept."""

import itertools

import numpy as np
import pandas as pd
import pytest

from textbook_lib import _progress
from textbook_lib.data import load
from textbook_lib.planning import plan_order, plan_orders

RETAIL = load("retail").iloc[-60:]


def test_each_row_is_that_products_own_plan():
    typo = RETAIL["books"].mask(RETAIL.index == "2018-10-01", 900)
    catalogue = {
        "liquor": RETAIL["liquor"],
        "typo": typo,
        "launch": load("launches")["model_03"].iloc[:40],
        "slow": np.random.RandomState(0).poisson(0.4, 50),
        "quarters": load("beer"),
        "young": RETAIL["books"].iloc[-15:],
    }
    orders = plan_orders(catalogue, 6, service_level=0.9)
    assert list(orders.index) == list(catalogue)
    for name, demand in catalogue.items():
        plan, row = plan_order(demand, 6, service_level=0.9), orders.loc[name]
        assert [row["forecast"], row["order"]] == pytest.approx([plan.forecast.sum(), plan.order])
        assert [row["method"], row["cautions"]] == [plan.method, " ".join(plan.cautions)]


def test_a_long_table_gives_the_same_orders_and_its_dates_give_the_season():
    long = RETAIL.rename_axis("ds").reset_index().melt("ds", var_name="unique_id", value_name="y")
    pd.testing.assert_frame_equal(plan_orders(long, 3), plan_orders(RETAIL, 3, 12))


@pytest.mark.parametrize("launch", [None, True])
def test_no_series_stops_the_rest(launch, tmp_path):
    odd = {"empty": [], "one": [4], "three": [2, 4, 6], "seven": [1, 5, 2, 8, 3, 9, 4]}
    odd |= {
        "flat": [7] * 30,
        "never": [0] * 30,
        "holed": [5, np.nan, 7, 6] * 6,
        "owed": [-1, -3] * 9,
    }
    orders = plan_orders(odd, 2, 12, launch=launch, save=tmp_path / "odd")
    assert orders.loc[["empty", "one", "three", "never"], "forecast"].tolist() == [0, 8, 8, 0]
    assert (orders["order"] >= orders["forecast"]).all()
    assert "too short" in orders.loc["three", "cautions"]
    assert "6 blank period(s)" in orders.loc["holed", "cautions"]


def test_a_record_that_stops_early_is_pointed_out_and_keeps_its_own_dates(tmp_path):
    table = RETAIL[["books", "liquor"]].assign(books=RETAIL["books"].iloc[:-4])
    orders = plan_orders(table, 1, save=tmp_path / "plan")
    assert "stops early, at 2018-08-01" in orders.loc["books", "cautions"]
    assert pd.read_csv(tmp_path / "plan.csv")["period"].tolist() == ["2018-09-01", "2019-01-01"]


def test_a_change_of_units_changes_no_decision():
    small, large = (plan_orders(RETAIL * factor, 6) for factor in (1e-3, 1e6))
    assert (1e9 * small["order"]).tolist() == pytest.approx(large["order"].tolist())


@pytest.mark.parametrize("service", [0.5, 0.6, 0.95])
def test_slow_movers_are_ordered_in_whole_units(service):
    parts = np.random.RandomState(0).poisson(0.5, (50, 48))
    assert (plan_orders(list(parts), 6, 12, service)["order"] % 1 == 0).all()


def lumpy(random, size):
    return random.poisson(0.5, size) * random.geometric(0.4, size)


def drifting(random, size):
    return 500 + random.normal(0, 8, size).cumsum(axis=1) + random.normal(0, 20, size)


def seasonal(random, size):
    return random.poisson(60 + 50 * np.sin(np.pi * np.arange(size[1]) / 6), size)


@pytest.mark.parametrize("horizon", [3, 12])
@pytest.mark.parametrize("draw", [lumpy, drifting, seasonal])
def test_a_95_percent_order_is_enough_about_95_times_in_100(draw, horizon):
    demand = draw(np.random.RandomState(horizon), (600, 60 + horizon))
    orders = plan_orders(list(demand[:, :60]), horizon, 12)["order"]
    # 600 products measure a share to within 0.02, at two standard errors.
    assert np.mean(orders >= demand[:, 60:].sum(axis=1)) == pytest.approx(0.95, abs=0.03)


def test_a_long_run_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(_progress.time, "monotonic", itertools.count(step=10).__next__)
    plan_orders(RETAIL, 1)
    assert capsys.readouterr().err.endswith("Planned 14 of 14 series\n")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((RETAIL, 10**9), "the limit is 3,660"),
        ((RETAIL, 6, 0), "season_length"),
        ((RETAIL, 6, 12, 95), "write 0.95"),
        (({"a": [1, "x"]}, 1), r"series\['a'\]"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(ValueError, match=words):
        plan_orders(*arguments)
