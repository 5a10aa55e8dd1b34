"""Checks on what a caller passes in. Each message names the argument, the place and the cure."""

from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from textbook_lib._periods import place, timeline

Numbers = ArrayLike | pd.Series
SHORTEST = 8  # The fewest periods that make a proper backtest.
FURTHEST = 3660  # The longest horizon of a catalogue's orders: ten years of days.
LARGEST = 1e100  # Squares and their sums stay finite below this.


def numbers(values: Any, name: str, *, late_start: bool = False) -> pd.Series:
    """Return a copy of `values` as a Series of finite floats. A list is numbered from 1.

    With `late_start`, missing values before the first number are let through.
    """
    series = _as_series(values, name)
    if series.empty:
        raise ValueError(f"{name} is empty. Pass at least one number.")
    if series.dtype.kind not in "iufb":
        for position, value in enumerate(series):
            if not (isinstance(value, Real | Decimal) or value is None or value is pd.NA):
                kind = "text" if isinstance(value, str) else f"a {type(value).__name__}"
                raise ValueError(
                    f"{name} holds {kind}, {value!r}, in {place(series.index, position)}. "
                    "Put one number in each period. pd.to_numeric converts plain digits; for "
                    'numbers like 1,200, read the file with thousands=",".'
                )
    series = pd.Series(series.to_numpy(float, na_value=np.nan, copy=True), series.index).rename(
        series.name
    )
    array = series.to_numpy()
    missing = np.isnan(array)
    if late_start and not missing.all():
        missing[: missing.argmin()] = False
    if missing.any():
        raise ValueError(
            f"{name} is missing in {place(series.index, int(missing.argmax()))}. Fill it in "
            "(0 if nothing was sold, or .interpolate() if it went unrecorded), or start after it."
        )
    if (huge := np.abs(array) > LARGEST).any():
        raise ValueError(
            f"{name} is {array[huge][0]:g} in {place(series.index, int(huge.argmax()))}, "
            "which is too large to compute with. Correct that value."
        )
    return series


def _as_series(values: Any, name: str) -> pd.Series:
    if isinstance(values, pd.DataFrame):
        if values.shape[1] != 1:
            raise ValueError(
                f"{name} is a table with the columns {list(values.columns)}. "
                "Pass one of them, as in table['column']."
            )
        return values.iloc[:, 0]
    if isinstance(values, pd.Series):
        return values
    if isinstance(values, Mapping):
        return pd.Series(values)
    if isinstance(values, np.ndarray):
        if values.ndim != 1 and values.shape[1:] != (1,):
            raise ValueError(f"{name} has shape {values.shape}. Pass one number a period.")
        values = values.ravel()
    elif isinstance(values, Iterable) and not isinstance(values, str | bytes | Set):
        values = list(values)
    else:
        raise ValueError(f"{name} must be a list, array or Series of numbers, not {values!r}.")
    return pd.Series(values, pd.RangeIndex(1, len(values) + 1, name="period"))


def history(values: Any, name: str = "demand") -> pd.Series:
    """As `numbers`, for values that must also be in time order with no period left out."""
    series = numbers(values, name)
    timeline(series.index, name)
    return series


def paired(first: pd.Series | pd.DataFrame, second: pd.Series, names: tuple[str, str]) -> None:
    """Refuse two Series that cannot be matched row by row."""
    if len(first) != len(second):
        raise ValueError(
            f"{names[0]} has {len(first)} periods and {names[1]} has {len(second)}. "
            "Cut both to the same periods."
        )
    left, right = first.index, second.index
    if left.equals(right):
        return
    # Row numbers from 0 or 1 say nothing about time, so those are matched by position.
    counted = [any(i.equals(pd.RangeIndex(k, k + len(i))) for k in (0, 1)) for i in (left, right)]
    comparable = left.dtype.kind == right.dtype.kind and not any(counted)
    if comparable or set(left) == set(right):
        row = next((i for i in range(len(left)) if left[i] != right[i]), None)
        if row is not None:
            raise ValueError(
                f"{names[0]} has {place(left, row)} where {names[1]} has {place(right, row)}. "
                "Select the same periods in both, or pass .to_numpy() to match them by position."
            )


def long_enough(series: pd.Series, needed: int, purpose: str, cure: str) -> None:
    if len(series) < needed:
        raise ValueError(
            f"demand has {len(series)} period{'s' * (len(series) != 1)}, "
            f"and {purpose} needs at least {needed}. {cure}"
        )


def number(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(float(value)) <= LARGEST:
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def fraction(value: Any, name: str, *, ends: bool = True) -> float:
    """A number from 0 to 1; strictly between them if not `ends`."""
    share = number(value, name)
    if not (0 <= share <= 1 if ends else 0 < share < 1):
        between = "between" if ends else "strictly between"
        percent = f" For {share:g}%, write {share / 100:g}." if 2 < share < 100 else ""
        raise ValueError(f"{name} must lie {between} 0 and 1, not {share:g}.{percent}")
    return share


def whole(value: Any, name: str, least: int = 1) -> int:
    count = number(value, name)
    if count != int(count) or count < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {count:g}.")
    return int(count)


def order_horizon(horizon: int) -> int:
    if whole(horizon, "horizon") > FURTHEST:
        raise ValueError(
            f"horizon is {horizon:,}, and the limit is {FURTHEST:,}. It counts the periods that one "
            "order must cover, such as 6 for half a year of monthly sales."
        )
    return int(horizon)


def positive(value: Any, name: str) -> float:
    if number(value, name) <= 0:
        raise ValueError(f"{name} must be above 0, not {value:g}.")
    return float(value)


def at_least_zero(value: Any, name: str) -> float:
    if number(value, name) < 0:
        raise ValueError(f"{name} must be 0 or more, not {value:g}.")
    return float(value)


def sales(values: Any, name: str) -> pd.Series:
    """As `history`, for first purchases: none is negative, and there is at least one."""
    series = history(values, name)
    if (negative := series.to_numpy() < 0).any():
        raise ValueError(
            f"{name} is negative in {place(series.index, int(negative.argmax()))}. "
            "Take returns off the period in which they were sold."
        )
    if not series.any():
        raise ValueError(f"{name} is 0 in every period. A life cycle needs some sales to go on.")
    return series
