"""Calendars other than the ordinary one: fiscal years, retail periods, and periods with no year."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from textbook_lib._periods import counted, fill_in
from textbook_lib.data._calendar_words import MONTHS, has_month_name
from textbook_lib.data._labels import CYCLES, MONTHS_IN

SEASONS = {"day": 7, "week": 52, "month": 12, "quarter": 4}
LAST_OF_YEAR = {"quarter": (4,), "month": (12,), "week": (52, 53), "period": (12, 13)}
FROM_JANUARY = "dated each fiscal year as if it began in January"
Owners = np.ndarray | None  # For each row, a number that says whose series it is in.


def dates(numbers: np.ndarray, unit: str) -> pd.DatetimeIndex:
    """From days' ordinals (unit "D"), or from months since the year 0 ("M")."""
    since = numbers - (datetime.date(1970, 1, 1).toordinal() if unit == "D" else 1970 * 12)
    return pd.DatetimeIndex(
        since.astype(f"datetime64[{unit}]").astype("datetime64[us]"), name="date"
    )


def months(
    kind: str, naming: str, numbers: np.ndarray, cell: Any, owners: Owners, notes: list[str]
) -> pd.Index:
    """Months, quarters or half-years, in years with InYear's `naming`. `cell` is one of the labels."""
    if naming not in ("plain", "fiscal", "span", "number"):
        return dates(numbers, "M")
    size, fiscal = MONTHS_IN[kind], naming in ("fiscal", "span")
    years, parts = np.divmod(numbers, 12)
    start, orderly = _year_start(years, parts, 12, owners, fiscal)
    numbers = numbers + 12 * (parts < start)
    by_name = has_month_name(cell)
    from_january = not start and parts.min() < size
    if fiscal and by_name and (not orderly or (naming == "span" and from_january)):
        raise ValueError(
            "The years are fiscal, and the order of the months does not show which comes first. "
            "List each year's months from its first to its last, or write calendar dates."
        )
    if start:
        month = MONTHS[start].split()[0].title()
        notes.append(f"took each year for a fiscal one, with {month} first")
    if naming == "number":
        return counted((numbers - 12) // size + 1, 12 // size)
    if naming == "span" and (start or by_name):
        return dates(numbers, "M")
    if naming != "span" and not start:
        notes += [FROM_JANUARY] * fiscal
        return dates(numbers, "M")
    # FY2022 may be named for the year in which it starts or ends, so its dates are not known.
    return counted((numbers - numbers.min()) // size + 1, 12 // size)


def weeks(
    naming: str, numbers: np.ndarray, cell: Any, owners: Owners, notes: list[str]
) -> pd.Index:
    """ISO's Mondays if the weeks fit its calendar. Otherwise each week follows the last."""
    years, parts = np.divmod(numbers, 100)
    start = _year_start(years, parts, 55, owners, False)[0] if naming else 0
    years = years + (parts < start)
    seen = set(zip(years.tolist(), parts.tolist(), strict=True))
    if not start and naming not in ("span", "number") and _fit_iso(seen, "-W" in str(cell)):
        mondays = {100 * y + w: datetime.date.fromisocalendar(y, w, 1).toordinal() for y, w in seen}
        notes += [FROM_JANUARY] * (naming == "fiscal")
        return dates(np.array([mondays[number] for number in numbers.tolist()]), "D")
    every = range(years.min(), years.max() + 1)
    firsts = np.array([int((year, 0) not in seen) for year in every])
    lasts = np.array([max(w for w in (52, 53, 54) if w == 52 or (y, w) in seen) for y in every])
    lengths = lasts - firsts + 1
    counts = (np.cumsum(lengths) - lengths - firsts)[years - years.min()] + parts
    notes.append("kept each week as a period of its own, since the weeks are not ISO's")
    return counted(
        counts - counts.min() + 1, 53 if len(every) > 2 and min(lengths[:-1]) > 52 else 52
    )


def _fit_iso(seen: set[tuple[int, int]], written_as_iso: bool) -> bool:
    def length(year: int) -> int:
        return datetime.date(year, 12, 28).isocalendar().week

    skips_53 = any(
        week == 52 and length(year) == 53 and (year, 53) not in seen and (year + 1, 1) in seen
        for year, week in seen
    )
    return all(1 <= week <= length(year) for year, week in seen) and (
        written_as_iso or not skips_53
    )


def periods(numbers: np.ndarray) -> pd.Index:
    """Such as 2023-P13. The highest number tells how many make a year."""
    years, parts = np.divmod(numbers, 100)
    season = next(size for size in (2, 4, 6, 12, 13, 24, 26, 52, 53, 54) if size >= parts.max())
    counts = years * season + parts
    known = np.ptp(years) or season >= 12
    return counted(counts - counts.min() + 1, min(season, 52) if known else 1)


def _year_start(
    years: np.ndarray, parts: np.ndarray, cycle: int, owners: Owners, fiscal: bool
) -> tuple[int, bool]:
    """The part that opens the year, to judge by the rows' order, and whether they keep to an order."""
    series = years if owners is None else owners * 10_000 + years
    order = np.argsort(series, kind="stable")
    moves = (np.diff(series[order]) == 0) & (np.diff(parts[order]) != 0)
    before, after = parts[order][:-1][moves], parts[order][1:][moves]

    def faults_and_span(start: int) -> tuple[int, int]:
        forward = int(np.sum((after - start) % cycle > (before - start) % cycle))
        return min(forward, len(after) - forward), np.ptp(years * cycle + (parts - start) % cycle)

    trials = {start: faults_and_span(start) for start in [0, *np.unique(parts).tolist()]}
    best = min(trials, key=trials.__getitem__)
    (faults, span), (calendar_faults, calendar_span) = trials[best], trials[0]
    orderly = faults <= 0.15 * len(after)
    better = faults < calendar_faults and span <= calendar_span + cycle / 4
    return best if orderly and (fiscal or better) else 0, orderly


def cycling(kind: str, numbers: np.ndarray, owners: Owners) -> pd.Index:
    """Number periods that have no year, by counting the steps from each to the next."""
    cycle = CYCLES[kind]
    if kind == "day name":
        cycle = max(5, numbers.max() + 1)  # The shop may shut at weekends.
    elif kind == "day of year" and 59 not in numbers and np.ptp(numbers % 7):  # Not a leap year.
        numbers, cycle = numbers - (numbers > 59), 365
    steps = np.diff(numbers) % cycle
    if steps.any() and np.median(steps[steps > 0]) > cycle / 2:  # Newest first.
        steps = -(-steps % cycle)
    counts = np.cumsum([0, *steps])
    if (
        owners is not None and np.ptp(counts) >= cycle
    ):  # January again may only be the next product.
        if pd.MultiIndex.from_arrays([owners, numbers]).has_duplicates:
            raise ValueError("With split=, periods that cover several years need their years.")
        counts = (numbers - numbers[0]) % cycle if len(set(numbers)) == cycle else numbers
        if (pd.Series(counts).groupby(owners).diff() < 0).any():
            counts = numbers
    counts = counts - counts.min()
    step = int(np.gcd.reduce(counts)) or 1
    seasons = (
        {1: 7, 7: 52} if kind == "day of year" else {1: int(cycle), 3: 4 if cycle == 12 else 1}
    )
    return counted(counts // step + 1, seasons.get(step, 1))


def numbered(counts: np.ndarray, unit: str | None, owners: Owners, may_repeat: bool) -> pd.Index:
    """Weeks 51, 52, 1, 2 run on into a new year. They are not out of order.

    With `may_repeat`, a number that comes again is the same period, and not the next year's.
    """
    if owners is None:
        for way in 1, -1:
            if (index := _run_on(counts[::way], unit, may_repeat)) is not None:
                return index[::way]
    else:  # The longest series gives the order, if it has every period.
        order = pd.unique(counts[owners == np.bincount(owners).argmax()])
        if len(order) == len(set(counts)):
            return numbered(order, unit, None, True)[pd.Index(order).get_indexer(counts)]
    return counted(counts, SEASONS.get(unit or "", 1))


def _run_on(counts: np.ndarray, unit: str | None, may_repeat: bool) -> pd.Index | None:
    falls = np.flatnonzero(np.diff(counts) <= 0)
    ends, starts = counts[falls], counts[falls + 1]
    if not 0 < 2 * len(falls) < len(counts) or (starts > 1).any():
        return None
    once = len(falls) == 1 and counts[-1] < counts[0] and ends[0] in (4, 12, 13, 52, 53)
    if not once and (may_repeat or not np.isin(ends, LAST_OF_YEAR.get(unit or "", ())).all()):
        return None
    jumps = np.zeros(len(counts), int)
    jumps[falls + 1] = ends + 1 - starts
    return counted(counts + np.cumsum(jumps), min(int(ends[0]), 52))


def evened(index: pd.Index, notes: list[str]) -> pd.Index:
    """Sorted dates that are one a month or one a week, though not all on the same day of it."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 3:
        return index
    steps = (index[1:] - index[:-1]).days.to_numpy()
    step = np.median(steps)
    if step < 7 or len(fill_in(index)) < 3 * len(index):
        return index
    if step == 7:
        usual = np.bincount(index.day_of_week).argmax()
        moved = index + pd.to_timedelta((usual - index.day_of_week + 3) % 7 - 3, unit="D")
    elif any(abs(step - usual) <= 5 for usual in (30, 91, 182, 365)):
        moved = index.to_period("M").to_timestamp()
        if (retail := _retail(index, steps, notes)) is not None:
            return retail
    else:
        return index
    if not moved.is_unique:
        return index
    if (moved != index).any():
        notes.append(f"moved {(moved != index).sum()} date(s) to space the periods evenly")
    return moved.as_unit(index.unit).rename(index.name)


def _retail(index: pd.DatetimeIndex, steps: np.ndarray, notes: list[str]) -> pd.Index | None:
    """Periods of whole weeks, as in a 4-4-5 calendar, whose dates do not keep step with the months."""
    if (steps % 7).any() or steps.min() < 28 or np.median(steps) > 100:
        return None
    # Thirteen periods of four weeks also have a fifth week, but only once in five or six years.
    fives, fours = np.isin(steps, (35, 42)).sum(), (steps == 28).sum()
    season = 13 if fours > 3 * fives + 2 else 4 if np.median(steps) > 42 else 12
    counts = np.maximum(1, np.round(steps * season / 364).astype(int))
    if season != 13 and (np.diff(12 * index.year + index.month) == counts * (12 // season)).all():
        return None
    span = f"{index[0].date()} to {index[-1].date()}"
    notes.append(f"took the dates, {span}, for a retail calendar of {season} periods a year")
    return counted(np.cumsum([1, *counts]), season)
