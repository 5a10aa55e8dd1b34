"""Open the CSV files of datasets/."""

import pandas as pd

from textbook_lib._paths import COURSE


def load(name: str) -> pd.Series | pd.DataFrame:
    """Return a fresh copy of a bundled data set: a Series if it has one column, else a table.

    The course's page on its data, `datasets/README.md`, gives each one's source, units and terms.
    """
    paths = {path.stem: path for path in sorted((COURSE / "datasets").glob("*.csv"))}
    if not isinstance(name, str) or name not in paths:
        raise ValueError(f"There is no data set named {name!r}. Choose from {', '.join(paths)}.")
    table = pd.read_csv(paths[name], index_col=0)
    if table.index.name == "date":
        table.index = pd.DatetimeIndex(table.index, freq="infer")
    return table.iloc[:, 0] if table.shape[1] == 1 else table
