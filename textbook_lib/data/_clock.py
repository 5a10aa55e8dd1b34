"""Times of day, and the midnights that were written down in another time zone."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from textbook_lib.data._memory import remembered

_CLOCK = re.compile(
    r"(?:^|,? |t)(\d\d?)(?::(\d\d)(?::(\d\d))?[\d:.]*|h)? ?([ap]m)?"
    r" ?(z|utc|[a-z]{2,3}t)? ?([-+]\d\d(?::?\d\d)?)?$",
    re.I,
)
_DAY_AND_HOUR = re.compile(r"(\d+[-/.]\d+[-/.]\d+)[ T]\d\d?(?:h|Z| ?[ap]m)?", re.I)
HOUR = 3600


def without_clock(text: str) -> str:
    if (colon := text.find(":")) < 0:
        return day[1] if len(text) > 10 and (day := _DAY_AND_HOUR.fullmatch(text)) else text
    found = _CLOCK.search(text, max(0, colon - 4))
    return text[: found.start()] if found else text


def clock(cell: Any) -> tuple[int, bool] | None:
    """The seconds since midnight, and whether the cell says that they are in UTC."""
    if isinstance(cell, datetime.datetime | datetime.time):
        return HOUR * cell.hour + 60 * cell.minute + cell.second, False
    return _from_text(cell[len(without_clock(cell)) :]) if isinstance(cell, str) else None


@remembered
def _from_text(text: str) -> tuple[int, bool] | None:
    if not (found := _CLOCK.match(text.casefold())):
        return None
    hour, minute, second, half, zone, offset = found.groups("")
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    utc = not offset.strip("+-0:") if offset else zone in ("z", "utc", "gmt")
    return HOUR * hours + 60 * int(minute or 0) + int(second or 0), utc


def local_days(
    days: pd.DatetimeIndex, cells: list[Any], notes: list[str]
) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """Each row's day and time. East of Greenwich, midnight is the evening before in UTC."""
    clocks = [clock(cell) or (0, True) for cell in cells]
    seconds = np.array([time for time, _ in clocks])
    if not seconds.any():
        return days, seconds
    utc = all(marked for _, marked in clocks)
    if not _are_midnights(days, seconds, utc):
        notes += ["kept the days of the UTC time zone"] * utc
        return days, seconds
    late = seconds >= 13 * HOUR
    if late.any():
        notes.append("took the times for local midnights, written in the UTC time zone")
    return days + pd.to_timedelta(late.astype(int), unit="D"), 0 * seconds


def _are_midnights(days: pd.DatetimeIndex, seconds: np.ndarray, utc: bool) -> bool:
    """Midnights keep to one time, but for the hour that daylight saving moves twice a year."""
    times = set(np.unique(seconds).tolist())
    if len(times) > 2 or any(time % 900 or 9 * HOUR < time < 13 * HOUR for time in times):
        return False  # Near noon, a time is as likely to be someone's midday.
    if len(times) == 1:
        return utc and not (days.day == 1).all()
    stamps = np.unique(days.to_numpy("datetime64[s]").astype(int) + seconds)
    changes = np.count_nonzero(np.diff(stamps % (24 * HOUR)))
    return (
        (utc or 23 * HOUR in times)
        and max(times) - min(times) in (HOUR, 23 * HOUR)
        and np.diff(stamps).min() >= 23 * HOUR
        and changes <= 2 + (days.max() - days.min()).days / 150
    )
