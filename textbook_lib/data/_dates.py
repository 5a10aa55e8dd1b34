"""Decide how a column of labels is to be read, and make an index of it.

A reading must fit every cell, and one that leaves no gaps wins over one that does.
"""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from textbook_lib._periods import fill_in
from textbook_lib.data import _calendars
from textbook_lib.data._calendars import Owners
from textbook_lib.data._groups import codes_of
from textbook_lib.data._labels import CYCLES, MONTHS_IN, readings

Key = tuple[str, str]  # The kind of period, and how it was read.


def to_index(
    cells: list[Any], dayfirst: bool | None, owners: Owners, may_repeat: bool, notes: list[str]
) -> pd.Index:
    """One period for each cell, in the cells' order."""
    distinct, rows = list(dict.fromkeys(cells)), codes_of(cells)
    options = [readings(cell) for cell in distinct]
    numbers = {
        key: np.array([option.get(key, option.get((key[0], ""))) for option in options])[rows]
        for key in sorted(_day_or_month_first(_shared(distinct), cells, dayfirst))
    }
    said: dict[Key, list[str]] = {key: [] for key in _likely(numbers)}
    indexes = {
        key: _index(key, numbers[key], cells[0], owners, may_repeat, said[key]) for key in said
    }
    best, *others = [key for key in indexes if _is_whole(indexes[key])] or indexes
    for other in others:
        if not indexes[best].equals(indexes[other]):
            example = cells[int((indexes[best] != indexes[other]).argmax())]
            raise ValueError(
                f"{example!r} could have the day or the month first. Set dayfirst=True or False. "
                "If the year comes first, write it with four digits."
                if ("date", "day first") in indexes
                else f"It is unclear which year {example!r} is in. Write the years with four digits."
            )
    notes += said[best]
    return indexes[best]


def _shared(cells: list[Any]) -> set[Key]:
    examples: dict[frozenset[Key], Any] = {}
    for cell in cells:
        examples.setdefault(frozenset(readings(cell)), cell)
    shared = set().union(*examples)
    for option, cell in examples.items():
        # A cell that leaves no doubt, such as 2024-01-31, goes with any reading of its kind.
        shared = {
            (kind, how)
            for kind, how in shared
            if (kind, how) in option or ((kind, "") in option and how != "number")
        }
        if not shared:
            raise ValueError(
                f"The period {cell!r} is not written like those before it, such as {cells[0]!r}."
            )
    return shared


def _day_or_month_first(shared: set[Key], cells: list[Any], dayfirst: bool | None) -> set[Key]:
    if not shared & {("date", "day first"), ("date", "month first")}:
        return shared
    days = [cell.day for cell in cells if isinstance(cell, datetime.date)]
    if days and max(days) <= 12 and len(shared - {("date", ""), ("date", "year first")}) == 1:
        raise ValueError(
            "Only the dates up to the 12th are stored as dates, so the spreadsheet may have "
            "swapped their days and months. Use the original CSV, or type them again."
        )
    if dayfirst is not None:
        shared = shared & {("date", "day first" if dayfirst else "month first")}
    if not shared:
        raise ValueError(f"Not every date can be read with dayfirst={dayfirst}. Try the opposite.")
    return shared


def _likely(numbers: dict[Key, np.ndarray]) -> list[Key]:
    """Drop the readings that are possible, but far-fetched beside another."""
    if (key := ("year", "span")) in numbers:
        return [key]
    if any(kind == "quarter name" for kind, _ in numbers):
        return [("quarter name", "")]
    rare = ("date", "year first")
    if rare in numbers:
        usual = [key for key in numbers if key != rare]
        far = any(np.ptp(numbers[key]) <= 5 * np.ptp(numbers[rare]) for key in usual)
        return usual if far else list(numbers)
    months = [key for key in numbers if key[0] == "month"]
    if any(np.ptp(numbers[k] % 12) and _is_whole(pd.Index(numbers[k])) for k in months):
        return months
    if quarters := [key for key in numbers if key[0] in ("quarter", "period")]:
        regular = [
            key for key in quarters if key[0] == "quarter" and _is_whole(pd.Index(numbers[key]))
        ]
        return regular or months or quarters
    # 12-Jan is a day, not January 2012, if that makes the periods days or weeks apart.
    steps = {
        key: np.median(np.diff(np.unique(days)))
        for key, days in numbers.items()
        if key[0] == "day of year" and np.ptp(days) and 0 < np.median(_moves(days)) <= 14
    }
    if steps:
        return [min(steps, key=steps.__getitem__)]
    if (
        ("day of year", "") in numbers
        and months
        and np.ptp(numbers[months[0]]) > 12 * len(numbers[months[0]])
    ):
        raise ValueError("The dates seem to have no years. Write the years with four digits.")
    return [key for key in months if key[1] != "number"] or list(numbers)


def _moves(numbers: np.ndarray) -> np.ndarray:
    steps = np.abs(np.diff(numbers))
    return steps[steps > 0]


def _is_whole(index: pd.Index) -> bool:
    return len(fill_in(index.unique().sort_values())) == index.nunique()


def _index(
    key: Key, numbers: np.ndarray, cell: Any, owners: Owners, may_repeat: bool, notes: list[str]
) -> pd.Index:
    kind, how = key
    if kind == "date":
        return _calendars.dates(numbers, "D")
    if kind in MONTHS_IN:
        return _calendars.months(kind, how, numbers, cell, owners, notes)
    if kind == "week":
        return _calendars.weeks(how, numbers, cell, owners, notes)
    if kind == "period":
        return _calendars.periods(numbers)
    if kind in CYCLES:
        return _calendars.cycling(kind, numbers, owners)
    if kind == "year":
        return pd.Index(numbers, name="year")
    if re.search(r"[^\W\d] ?- ?\d", str(cell)) and numbers[0] > numbers[-1]:
        raise ValueError(
            f"{cell!r} could be that period's number, or that many periods ago. "
            "Number the periods 1, 2, 3 from the oldest."
        )
    return _calendars.numbered(numbers, how, owners, may_repeat)
