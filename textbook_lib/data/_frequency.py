"""Tell how often the periods come, and pick one frequency from a column that mixes several."""

import numpy as np
import pandas as pd

from textbook_lib.data._calendars import dates
from textbook_lib.data._extent import Layout
from textbook_lib.data._labels import readings

FREQUENCIES = ("day", "week", "month", "quarter", "half", "year")  # From the finest.
_OF_KIND = {"date": "day", "month name": "month", "quarter name": "quarter", "period": "month"}


def spacing(index: pd.DatetimeIndex) -> str:
    """Which of FREQUENCIES some dates have."""
    days = np.diff(np.unique(index.to_numpy("datetime64[D]")).astype(int))
    if not len(days):
        return "day"
    shortest = {"year": 360, "half": 175, "quarter": 84, "month": 25}
    weekly = not (days % 7).any() or (np.median(days) == 7 and days.min() > 3)
    return next(
        (n for n, least in shortest.items() if days.min() >= least), "week" if weekly else "day"
    )


def one_frequency(layout: Layout, period: str | None, notes: list[str]) -> Layout:
    """Years, quarters and months may share a column. Keep the rows of `period`, or else the finest."""
    labels = list(dict.fromkeys(layout.periods or []))
    shapes = {frozenset(readings(label)) for label in labels}
    if len(shapes) < 2 or frozenset.intersection(*(frozenset(k for k, _ in s) for s in shapes)):
        return layout
    found = {label: _frequency(label) for label in labels}
    if days := [min(readings(label).values()) for label in labels if found[label] == "day"]:
        spaced = spacing(dates(np.array(days), "D"))
        if spaced in found.values() and spaced != "day":
            return layout  # They are the same periods, written in two ways.
        found |= {label: spaced for label in labels if found[label] == "day"}
    present = [name for name in FREQUENCIES if name in found.values()]
    if len(present) < 2 or None in found.values():
        return layout
    if period is None:
        examples = [next(label for label in labels if found[label] == name) for name in present]
        choices = " or ".join(f'period="{name}"' for name in present if name != "half")
        raise ValueError(
            f"The periods are of different lengths, such as {' and '.join(map(repr, examples))}. "
            f"Set {choices} to keep one kind."
        )
    kept = period if period in present else present[0]
    rows = [k for k, label in enumerate(layout.periods or []) if found[label] == kept]
    notes.append(
        f"left out {len(layout.lines) - len(rows)} period(s) of other lengths than a {kept}"
    )
    return layout.only(rows)


def _frequency(label: object) -> str | None:
    found = {how if kind == "count" else _OF_KIND.get(kind, kind) for kind, how in readings(label)}
    return next((name for name in FREQUENCIES if name in found), None)
