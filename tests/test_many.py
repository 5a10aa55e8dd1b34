"""forecast_many, against hand calculations and the one-series functions."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from textbook_lib import _progress
from textbook_lib.data import load
from textbook_lib.forecasting import _batch, _members, exponential_smoothing, forecast_many, holt
from textbook_lib.forecasting._recursions import tsb_steps

RETAIL = load("retail")
LONG = RETAIL.rename_axis("ds").reset_index().melt("ds", var_name="unique_id", value_name="y")


def shrunk_line(demand):
    line = stats.linregress(np.arange(1, len(demand) + 1), demand)
    slope = line.slope * max(0, 1 - 2 * (line.stderr / line.slope) ** 2)
    return demand.mean() - slope * (len(demand) + 1) / 2, slope


@pytest.mark.parametrize("growth", [0, 150])
def test_a_batch_picks_the_constants_that_brute_force_does(growth):
    demand = load("shipments").to_numpy(float) + growth * np.arange(69)
    level, slope = shrunk_line(demand[:10])
    grid = itertools.product(_members.ALPHAS, (0.01, 0.1, 0.3), (0.85, 0.93, 0.98))
    start = {"initial_level": level, "initial_slope": slope, "start": 0}
    fits = [holt(demand, alpha, beta, phi=phi, **start) for alpha, beta, phi in grid]
    best = min(fits, key=lambda fit: ((fit.fitted - demand) ** 2).sum())
    assert _members.damped(demand[:, None], 5).forecasts[:, 0] == pytest.approx(
        best.forecast(5).to_numpy()
    )

    fits = [
        exponential_smoothing(demand, a, initial_level=demand[:4].mean(), start=0)
        for a in _members.ALPHAS
    ]
    best = min(fits, key=lambda fit: ((fit.fitted - demand) ** 2).sum())
    single, theta = (member.forecasts for member in _members.single_and_theta(demand[:, None], 3))
    assert single[:, 0] == pytest.approx(best.forecast(3).to_numpy())
    assert np.diff(theta[:, 0]) == pytest.approx(shrunk_line(demand)[1] / 2)


@pytest.mark.parametrize("method", ["auto", "holt_winters"])
@pytest.mark.parametrize("season", [[10, 40, 20, 90], [0, 0, 0, 50], [-5, 3, 8, -1]])
def test_an_exact_season_carries_on_from_any_point(method, season):
    histories = [np.resize(season, periods) for periods in (20, 21, 22, 23)]
    forecasts = forecast_many(histories, 6, 4, method)
    for k in range(4):
        assert forecasts[k].to_numpy() == pytest.approx(np.resize(season, 30)[k : k + 6], abs=1e-6)


@pytest.mark.parametrize("method", ["auto", "holt_winters"])
def test_neighbours_batches_and_units_change_nothing(method, monkeypatch):
    histories = {name: RETAIL[name].to_numpy()[: 30 + 13 * k] for k, name in enumerate(RETAIL)}
    together = forecast_many(histories, 15, 12, method)
    monkeypatch.setattr(_batch, "SIZE", 1)
    alone = forecast_many({name: 1e6 * past for name, past in histories.items()}, 15, 12, method)
    pd.testing.assert_frame_equal(together, alone / 1e6)


def test_a_table_keeps_its_names_and_dates():
    forecasts = forecast_many(RETAIL, 2, 12)
    assert list(forecasts) == list(RETAIL)
    assert list(forecasts.index) == [pd.Timestamp("2019-01-01"), pd.Timestamp("2019-02-01")]


def test_fallbacks_are_named_and_do_not_stop_the_rest():
    odd = {"short": [2, 4], "empty": [], "flat": [7] * 30, "rare": [0] * 25 + [12, 0, 0, 36, 0]}
    odd |= {"holed": [1, np.nan, 5], "young": range(1, 11)}
    with pytest.warns(UserWarning, match="mostly zeros.*'rare'"):
        forecasts = forecast_many(odd | {"books": RETAIL["books"]}, 3, 12)
    assert forecasts.loc[1, ["short", "empty", "flat", "holed"]].tolist() == [3, 0, 7, 3]
    assert {name for names in forecasts.attrs["fallbacks"].values() for name in names} == set(odd)
    assert forecasts["books"].tolist() == forecast_many([RETAIL["books"]], 3, 12)[0].tolist()


@pytest.mark.parametrize("dates", [lambda ds: ds, lambda ds: ds.dt.strftime("%Y-%m-%d")])
def test_a_long_table_in_any_order_is_the_wide_one(dates):
    long = LONG.assign(ds=dates(LONG["ds"]), note="x").sample(frac=1, random_state=0)
    wide, found = forecast_many(RETAIL, 3, 12), forecast_many(long, 3, 12)
    assert list(found.index) == list(wide.index)
    assert found[list(wide)].to_numpy() == pytest.approx(wide.to_numpy())


def test_tsb_by_hand():
    # After the sale of 6: size 2 + 0.5 × 4 = 4, and chance 0.2 + 0.8 × 0.4 = 0.52.
    steps = list(tsb_steps([0, 6, 0], chance=0.5, size=2, alpha=0.5, beta=0.2))
    assert np.array(steps) == pytest.approx(
        np.array([[1, 0.4, 2], [0.8, 0.52, 4], [2.08, 0.416, 4]])
    )


DRAWS = {
    "Poisson 0.3": (lambda random, size: random.poisson(0.3, size), 0.3),
    "Poisson 1": (lambda random, size: random.poisson(1, size), 1),
    "Poisson 2": (lambda random, size: random.poisson(2, size), 2),
    "Poisson 5": (lambda random, size: random.poisson(5, size), 5),
    "lognormal": (lambda random, size: random.lognormal(0, 1, size), np.exp(0.5)),
    "gamma": (lambda random, size: random.gamma(0.5, 20, size), 10),
    "geometric": (lambda random, size: random.geometric(0.2, size) - 1, 4),
}


@pytest.mark.filterwarnings("ignore:Fallbacks|Outliers")
@pytest.mark.parametrize("method", ["auto", "holt_winters"])
@pytest.mark.parametrize(("periods", "season"), [(36, 12), (60, 1), (120, 52)])
@pytest.mark.parametrize("kind", DRAWS)
def test_a_forecast_is_a_mean(kind, periods, season, method):
    draw, mean = DRAWS[kind]
    histories = list(draw(np.random.RandomState(periods), (800, periods)))
    forecasts = forecast_many(histories, 12, season, method)
    assert forecasts.mean(axis=None) == pytest.approx(mean, rel=0.03)


@pytest.mark.parametrize(("length", "seasons"), [(4, 3), (12, 2), (12, 3), (52, 2), (52, 3)])
def test_a_clear_season_is_kept_from_a_short_history(length, seasons):
    random = np.random.RandomState(length)
    for phase in np.linspace(0, 6, 7):
        truth = 100 + 40 * np.sin(2 * np.pi * np.arange(length * (seasons + 1)) / length + phase)
        past = truth[:-length] + random.normal(0, 4, length * seasons)
        assert np.abs(forecast_many([past], length, length)[0] - truth[-length:]).mean() < 7


@pytest.mark.parametrize("periods", [13, 15, 18, 21, 23])
def test_the_swing_of_an_unproven_season_is_no_trend(periods):
    for phase in range(12):
        past = 100 + 40 * np.sin(np.pi * (np.arange(periods) + phase) / 6)
        with pytest.warns(UserWarning, match="under two seasons"):
            assert forecast_many([past], 6, 12)[0].tolist() == pytest.approx([100] * 6)


@pytest.mark.filterwarnings("ignore:Fallbacks")
def test_growth_from_year_to_year_is_a_trend_even_under_two_seasons():
    assert forecast_many([100 + 5 * np.arange(18)], 1, 12).iloc[0, 0] == pytest.approx(190, abs=4)


def test_zeros_before_a_launch_are_not_demand():
    past = 50 + np.random.RandomState(0).poisson(20, 30)
    with pytest.warns(UserWarning, match="zeros before the first sale"):
        forecasts = forecast_many([np.append(np.zeros(40), past), past], 3, 12)
    assert forecasts[0].tolist() == forecasts[1].tolist()


def test_a_dying_product_is_not_forecast_below_zero():
    assert forecast_many([np.arange(30, 0, -1)], 40, 1).min(axis=None) >= 0


def test_a_long_run_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(_progress.time, "monotonic", itertools.count(step=10).__next__)
    forecast_many(RETAIL, 1, 12)
    assert "14 of 14 series" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2, 3], 1, 1), r"pass \[series\]"),
        (({"a": [1, "x"]}, 1, 1), r"series\['a'\]"),
        (({"a": [1, np.inf]}, 1, 1), r"series\['a'\]"),
        ((np.ones((3, 3)), 1, 1), "for rows"),
        ((RETAIL[::-1], 1, 12), "back in time"),
        ((RETAIL, 0, 12), "horizon"),
        ((LONG.drop(index=30), 1, 12), "has a gap.*pivot_table"),
        ((pd.concat([LONG, LONG.tail(1)]), 1, 12), "repeats.*pivot_table"),
        ((LONG.assign(ds=LONG["ds"].dt.strftime("%d/%m/%Y")), 1, 12), "ds holds text"),
        ((LONG.assign(unique_id=None), 1, 12), "no unique_id"),
        ((RETAIL, 1, 12, "arima"), "method"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(ValueError, match=words):
        forecast_many(*arguments)
