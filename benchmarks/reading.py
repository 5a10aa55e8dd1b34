"""Time and memory to read a large catalogue. Run: python benchmarks/reading.py"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

WEEKS = 156
READ = """
import sys, time
from textbook_lib.data import read_table
start = time.perf_counter()
table = read_table(sys.argv[1], quiet=True, **{options})
print(f"{{table.shape[1]:,}} series, {{time.perf_counter() - start:.1f}} s")
"""


def catalogue(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    sales = random.poisson(random.uniform(1, 300, count), (WEEKS, count))
    weeks = pd.date_range("2022-01-03", periods=WEEKS, freq="7D", name="ds").strftime("%Y-%m-%d")
    return pd.DataFrame(
        sales, weeks, pd.Index([f"SKU{k:05}" for k in range(count)], name="unique_id")
    )


def till_roll(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    minutes = np.sort(random.integers(0, 2 * 365 * 24 * 60, count))
    columns = {
        "Invoice No": 500_000 + np.arange(count) // 3,
        "Time": pd.Timestamp("2022-01-03") + pd.to_timedelta(minutes, unit="min"),
        "SKU": random.integers(10_000, 14_000, count),
        "Quantity": random.integers(1, 12, count),
    }
    return pd.DataFrame(columns).set_index("Invoice No")


def files() -> Iterator[tuple[str, pd.DataFrame | pd.Series, dict[str, str]]]:
    yield "products_across.csv", catalogue(30_000), {}
    yield "products_down.csv", catalogue(30_000).T, {}
    yield "long.csv", catalogue(3_000).unstack().rename("y"), {}
    yield "till_roll.csv", till_roll(500_000), {"split": "SKU", "period": "week", "gaps": "zero"}


def measure(path: Path, options: dict[str, str]) -> str:
    """In a process of its own, whose memory includes Python's and pandas'."""
    command = [sys.executable, "-c", READ.format(options=options), str(path)]
    process, peak = psutil.Popen(command, stdout=subprocess.PIPE, text=True), 0
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    return f"{process.stdout.read().strip()}, {peak / 1e6:.0f} MB at the peak"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, table, options in files():
            path = Path(folder, name)
            table.to_csv(path)
            print(
                f"{name} ({path.stat().st_size / 1e6:.1f} MB): {measure(path, options)}", flush=True
            )
