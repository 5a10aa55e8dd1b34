"""The calendar of a history: whether it has gaps, what comes next, and how to name a period."""

import re
from typing import Any

import numpy as np
import pandas as pd


class _Counted(str):
    """An index's name that also knows the season's length. pandas keeps a name through every slice."""

    season: int


def counted(numbers: np.ndarray, season: int = 1) -> pd.Index:
    """An index named "period", for periods that have no dates but may have a known season."""
    name = _Counted("period")
    name.season = season
    return pd.Index(numbers, name=name if season > 1 else "period")


def label(period: Any) -> str:
    if isinstance(period, pd.Timestamp) and period == period.normalize():
        return str(period.date())
    return str(period)


def place(index: pd.Index, position: int) -> str:
    """Name a position for a message: "period 3", or "period 3 (2018-03-01)"."""
    name = label(index[position])
    if name == str(position + 1):
        return f"period {name}"
    return f"period {position + 1} ({'index ' * (name == str(position))}{name})"


def timeline(index: pd.Index, name: str = "demand", extra: int = 0) -> pd.Index:
    """Return `index` as evenly spaced dates or numbers, continued for `extra` periods.

    Labels that are neither dates nor whole numbers are counted 1, 2, 3, ...
    """
    count = len(index) + extra
    times = _as_times(index, name)
    if times is None:
        return pd.RangeIndex(1, count + 1, name="period")
    _check_order(times, name)
    if isinstance(times, pd.PeriodIndex):
        regular = pd.period_range(times[0], periods=count)
    elif isinstance(times, pd.DatetimeIndex):
        regular = pd.date_range(times[0], periods=count, freq=_frequency(times), unit=times.unit)
    else:
        step = int(np.diff(times).min()) if len(times) > 1 else 1
        regular = pd.RangeIndex(times[0], times[0] + step * count, step)
    if (wrong := regular[: len(times)] != times).any():
        gap = int(wrong.argmax())
        raise ValueError(
            f"{name} has a gap: after {place(times, gap - 1)} comes {label(times[gap])}, "
            f"not {label(regular[gap])}. Add the missing periods (.reindex or .asfreq, with 0 "
            "where nothing was sold). If the rows do follow each other, pass .to_numpy()."
        )
    return regular.rename(index.name)


def future(index: pd.Index, horizon: int) -> pd.Index:
    return timeline(index, extra=horizon)[len(index) :]


def for_plot(index: pd.Index) -> pd.Index:
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index


def _as_times(index: pd.Index, name: str) -> pd.Index | None:
    if index.inferred_type in ("date", "datetime", "string"):
        try:
            index = pd.to_datetime(index, format="ISO8601")
        except ValueError:
            if re.fullmatch(r"\d\d?[/.-]\d\d?[/.-]\d{2,4}", str(index[0]).strip()):
                raise ValueError(
                    f"{name} has dates written as text, such as {index[0]!r}, so their order "
                    "cannot be checked. Convert them with pd.to_datetime(..., dayfirst=...)."
                ) from None
            return None
    if isinstance(index, pd.DatetimeIndex):
        return index if len(index) > 1 or index.freq else None  # One date implies no step.
    if index.dtype.kind == "f" and (index.to_numpy() % 1 == 0).all():
        return index.astype(int)
    return index if isinstance(index, pd.PeriodIndex) or index.dtype.kind in "iu" else None


def _check_order(times: pd.Index, name: str) -> None:
    if times.hasnans:
        row = int(times.isna().argmax()) + 1
        raise ValueError(f"{name} has no date in period {row}. Fill the date in or drop the row.")
    if times.has_duplicates:
        where = place(times, int(times.duplicated().argmax()))
        raise ValueError(f"{name} repeats {where}. Add up repeats with .groupby(level=0).sum().")
    if not times.is_monotonic_increasing:
        where = place(times, int((times[1:] < times[:-1]).argmax()) + 1)
        raise ValueError(
            f"{name} goes back in time at {where}. Put it in order with .sort_index()."
        )


def _frequency(dates: pd.DatetimeIndex) -> Any:
    """The step between dates. Where they have gaps, the step that they seem meant to have."""
    if dates.freq:
        return dates.freq
    months = int(np.diff(12 * dates.year + dates.month).min())
    if months:
        offsets = pd.offsets
        for kind in (offsets.MonthBegin, offsets.MonthEnd, offsets.BMonthBegin, offsets.BMonthEnd):
            if all(map(kind().is_on_offset, dates)):
                return kind(months)
        if dates.day.nunique() == 1:
            return pd.DateOffset(months=months)
    clock = dates.tz_localize(None)
    step = (clock[1:] - clock[:-1]).min()
    if step == pd.Timedelta(days=1) and len(dates) > 5 and dates.day_of_week.max() < 5:
        return "B"
    return f"{step.days}D" if step == pd.Timedelta(days=step.days) else step


def fill_in(index: pd.Index) -> pd.Index:
    """Sorted, distinct dates or whole numbers, with the periods between them put back."""
    if len(index) < 2:
        return index
    if not isinstance(index, pd.DatetimeIndex):
        return pd.RangeIndex(
            index[0], index[-1] + 1, np.gcd.reduce(np.diff(index)), name=index.name
        )
    months = int(np.gcd.reduce(np.diff(12 * index.year + index.month))) or 1
    days = np.gcd.reduce((index[1:] - index[:-1]).days)
    for step in _frequency(index), f"{months}MS", f"{months}ME", f"{days or 1}D":
        regular = pd.date_range(index[0], index[-1], freq=step, name=index.name, unit=index.unit)
        if index.isin(regular).all():
            break
    return regular


def season_of(index: pd.Index) -> tuple[str, int]:
    """A word for how often the periods come, and the usual length of a season."""
    times = for_plot(timeline(index))
    if isinstance(index.name, _Counted) and isinstance(times, pd.RangeIndex):
        season, rest = divmod(index.name.season, times.step)
        return "undated", 1 if rest else season
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 2:
        return "yearly" if index.name == "year" else "undated", 1
    steps = (times[1:] - times[:-1]).days
    days = steps.min()
    if days == 1:
        return ("working days", 5) if times.freqstr == "B" else ("daily", 7)
    if len(steps) > 1 and (steps == 28).all():
        return "every 28 days", 13
    names = {
        7: ("weekly", 52),
        30: ("monthly", 12),
        91: ("quarterly", 4),
        182: ("half-yearly", 2),
        365: ("yearly", 1),
    }
    return next(
        (name for usual, name in names.items() if abs(days - usual) <= usual / 12),
        (f"every {days} days", 1),
    )
