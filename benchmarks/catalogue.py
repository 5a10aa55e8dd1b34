"""The time and memory of plan_orders on weekly catalogues, beside statsforecast's AutoETS.

statsforecast needs an older pandas, so use an environment of its own. Memory is measured on Linux.

pip install . statsforecast
python benchmarks/catalogue.py        (about a quarter of an hour)
"""

import multiprocessing
import resource
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from textbook_lib.forecasting import forecast_many
from textbook_lib.planning import plan_orders

WEEKS, HORIZON = 156, 13
SAMPLE, WINDOWS = 30, 4  # AutoETS is timed on a few series, with far fewer origins than our 24.


def catalogue(count: int) -> pd.DataFrame:
    """Simulated sales, from slow movers to best sellers, with seasons, drift and late launches."""
    random, week = np.random.RandomState(0), np.arange(WEEKS)[:, None]
    season = 1 + random.uniform(0, 0.5, count) * np.sin(week * np.pi / 26 + random.rand(count) * 7)
    drift = random.normal(0, 0.02, (WEEKS, count)).cumsum(axis=0)
    sales = random.poisson(np.exp(random.normal(2, 2, count) + drift) * season).astype(float)
    sales[week < random.randint(0, 120, count) * (random.rand(count) < 0.2)] = np.nan
    return pd.DataFrame(sales, pd.date_range("2023-01-02", periods=WEEKS, freq="W-MON", name="ds"))


def forecasts(table: pd.DataFrame) -> None:
    forecast_many(table, HORIZON, 52)


def orders(table: pd.DataFrame) -> None:
    plan_orders(table, HORIZON)


def saved_orders(table: pd.DataFrame) -> None:
    with TemporaryDirectory() as folder:
        plan_orders(table, HORIZON, save=f"{folder}/plan")


def auto_ets(table: pd.DataFrame) -> None:
    from statsforecast import StatsForecast
    from statsforecast.models import AutoETS

    long = table.reset_index().melt("ds", var_name="unique_id", value_name="y").dropna()
    peer = StatsForecast([AutoETS(season_length=52)], freq="W-MON")
    peer.cross_validation(df=long, h=HORIZON, n_windows=WINDOWS)
    peer.forecast(df=long, h=HORIZON, level=[90])


def measure(work: Callable[[pd.DataFrame], None], count: int) -> tuple[float, float]:
    """CPU seconds, and the whole process's peak memory in MB."""
    warnings.simplefilter("ignore")
    table = catalogue(count)
    work(table.iloc[:, :2])  # Warm up.
    start = time.process_time()
    work(table)
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


if __name__ == "__main__":
    jobs = [(work, n) for n in (3_000, 30_000) for work in (forecasts, orders, saved_orders)]
    for work, count in [*jobs, (auto_ets, SAMPLE)]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            seconds, megabytes = fresh.submit(measure, work, count).result()
        print(
            f"{work.__name__:13} {count:6,} series: {seconds:6.1f} s, "
            f"{1000 * seconds / count:7.2f} ms a series, {megabytes:.0f} MB",
            flush=True,
        )
