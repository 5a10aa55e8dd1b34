"""What chapter 2 says of its results is true."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats
from support import Chapter


@pytest.fixture(scope="module")
def c():
    return Chapter(2)


def test_sliders(c):
    assert len(c.explorers) >= 3
    c.drive_sliders()


def test_regression(c):
    c.says(f"best height is about {c.demand.mean():.0f} whatever")
    c.says(f"comes down to about {round(c.read(1, height=119.75, slope=-1.85)[0], -2):,.0f}")
    slope, intercept = np.polyfit([12, 16, 20], [129, 119, 115], 1)
    c.says(f"/32 = {slope:.2f}$")
    c.says(f"16 = {intercept:.0f}$")
    c.says(f"adds {-c.heating.slope:.2f} gigawatt-hours")
    c.says(f"here {c.heating.r_squared:.0%}")
    hottest = c.electricity.nlargest(1, "temperature").iloc[0]
    forecast = c.heating.predict(hottest["temperature"]).item()
    c.says(f"forecasts {forecast:.0f} GWh, and the state used {hottest['demand']:.0f}")
    mild = c.rest_residuals[c.rest["temperature"].between(15, 22)]
    c.says("lies mostly below the line", (mild < 0).mean() > 0.8)
    c.says(f"5 = {c.linear_trend([10, 14, 15]).forecast(2)[5]:.1f}$")
    residuals = c.homes - c.linear_trend(c.homes).fitted
    c.says("on one side of the line for years", (residuals * residuals.shift() > 0).mean() >= 0.6)
    c.says("falls by a third of a million", abs(c.b[1] + 1 / 3) < 0.01)
    c.says(f"is {c.b[4]:.0f} million litres above")
    c.says(f"73 = {c.with_dummies.forecast(1).item():.0f}$")


def test_measures(c):
    scores = np.array([c.read(2, forecast=forecast) for forecast in range(1, 11)])
    mape, mad, rmse = scores[:, :3].argmin(axis=0) + 1
    quarters = c.medicine.resample("QS").sum()
    c.says(f"**mean** demand, about {rmse}", rmse == round(quarters.mean()))
    c.says(f"**median**, {mad},", mad == quarters.median())
    c.says(f"MAPE asks for only {mape}.")
    for series, words, low, high in [
        (c.shipments, "close for the shipments", 1.2, 1.3),
        (c.medicine, "would understate the risk", 1.4, 2),
    ]:
        errors = c.exponential_smoothing(series, 0.1).table()["error"]
        c.says(words, low < errors.std() / errors.abs().mean() < high)


def test_variance(c):
    c.says(f"Only {c.read(3, alpha=1)[0] / 10 - 1:.0%} worse")
    c.says(f"within about {c.read(3, alpha=0.2)[0] / 10 - 1:.0%} of the oracle")


def test_fair_test(c):
    c.says("Regression wins.", min(c.holdout, key=lambda n: c.holdout[n]["MAD"]) == "Regression")
    wins = Counter(c.caption(4, year=year).split()[3] for year in range(2009, 2019))
    c.says(f"wins {wins['Holt-Winters']} of the ten years, regression {wins['Regression']}, and")
    c.says(f"seasonal naive {wins['Seasonal']}.")
    mads = {n: t["error"].abs().groupby(t["ahead"]).mean() for n, t in c.backtests.items()}
    lead = np.minimum(mads["Seasonal naive"], mads["Regression"]) - mads["Holt-Winters"]
    origins = c.backtests["Regression"]["origin"].nunique()
    c.says(f"Over {origins} origins, Holt-Winters is best at every horizon", lead.min() > 0)
    c.says("lead shrinks as the horizon grows", lead[12] < lead[1])
    repeated = c.backtests["Seasonal naive"].groupby("period")["forecast"].nunique()
    c.says("the same forecast from every origin", repeated.max() == 1)
    c.says(
        "later months, which were calmer", mads["Seasonal naive"][12] < mads["Seasonal naive"][1]
    )


def test_intervals_and_stock(c):
    c.says("a little under 4,000", 3800 < c.next_month < 4000)
    c.says("is {:.2f} with 10 errors and {:.2f} with 60".format(*stats.t.ppf(0.95, [10, 60])))
    shipments, liquor, air = c.covered.values()
    c.says("about right, and so is the interval", abs(shipments - 0.9) < 0.03)
    c.says("it is too wide", liquor > 0.96)
    table = c.holt_winters(c.liquor, 12).table()
    relative = table["error"] / table["demand"]
    c.says("much larger before 2009", relative[:"2008"].std() > 1.5 * relative["2009":].std())
    c.says("far too narrow", air < 0.5)
    c.says(f"Stock about {round(c.next_month + c.safety, -2):,.0f} units")
    low, fair, high, top = (np.array(c.read(5, service=s)) for s in (50, 80, 95, 99.9))
    c.says(f"about {round(fair[0], -2):.0f} units and prevent {low[1] - fair[1]:.0f} shortages")
    c.says(
        f"about {round(top[0] - high[0], -2):,.0f} units more, and prevent {high[1] - top[1]:.0f}"
    )
    c.says("less than half of the safety stock", c.one_month * 6**0.5 < c.six_months / 2)
