"""Add hours, days, weeks or months up into longer periods, less any part period at either end."""

import numpy as np
import pandas as pd

from textbook_lib._periods import label, season_of
from textbook_lib.data._calendars import SEASONS
from textbook_lib.data._frequency import FREQUENCIES, spacing
from textbook_lib.data._gaps import complete
from textbook_lib.data._labels import MONTHS_IN
from textbook_lib.data._options import Options
from textbook_lib.data._series import Records, gather
from textbook_lib.data._stretches import Stretch
from textbook_lib.data._times import Times

_CODES = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}
_STEPS = {"week": "7D", "month": "MS", "quarter": "3MS", "year": "12MS"}


def is_finer(times: Times, options: Options) -> bool:
    """Whether `period` asks for longer periods than the rows have."""
    if (period := options.period) is None:
        return False
    if not isinstance(times.index, pd.DatetimeIndex):
        season = season_of(times.index[:1])[1]
        if season == SEASONS.get(period) or (period == "year" and times.index.name == "year"):
            return False
        raise ValueError(_no_dates(period))
    have = spacing(times.index)
    if options.repeats is not None and have != period:  # A log's rows may be far apart by chance.
        return period != "day" or bool(times.seconds.any())
    if FREQUENCIES.index(have) > FREQUENCIES.index(period):
        raise ValueError(
            f'The rows are a {have} apart or more, so period="{period}" cannot be made from them.'
        )
    return have != period or period == "year" or (period == "day" and bool(times.seconds.any()))


def add_up(records: Records, options: Options, notes: list[str]) -> pd.DataFrame:
    """Each period is dated by its first day, and a year by its number."""
    period, have = str(options.period), spacing(records.times.index)
    regular = have != "day" and options.repeats is None
    add = _from_series if regular or options.gaps == "interpolate" else _from_log
    table = add(records, options, notes)
    notes += _adding_notes(period, [have])
    return _whole_periods(table, _part_periods(records.times, have, period), period, notes)


def add_up_stretches(
    records: Records, stretches: list[Stretch], options: Options, notes: list[str]
) -> pd.DataFrame:
    """Each stretch has gaps of its own, and part periods only at its end of the table."""
    period, index = str(options.period), records.times.index
    rows = gather(records, index, index.unique().sort_values(), options, notes)
    pieces, parts = [], []
    for end, (have, days) in zip((0, -1), stretches, strict=True):
        piece = rows.loc[days]
        if have != "day" or options.gaps == "interpolate":
            piece = complete(piece, options, notes) if piece.notna().any(axis=None) else piece
        pieces.append(piece)
        short = _part_periods(Times(days, np.zeros(len(days), int), []), have, period)
        if have != period:
            parts += [part for part in short if part == _starts(days, period)[end]]
    notes += _adding_notes(period, [have for have, _ in stretches])
    return _whole_periods(_sums(pd.concat(pieces), period), parts, period, notes)


def _adding_notes(period: str, frequencies: list[str]) -> list[str]:
    notes = [f"added the rows up by {period}"]
    if period != "week" and "week" in frequencies:
        notes.append(f"put each week in the {period} of its date")
    return notes


def _no_dates(period: str) -> str:
    return f'The periods have no calendar dates, so period="{period}" cannot be made from them.'


def _starts(index: pd.Index, period: str) -> pd.DatetimeIndex:
    if not isinstance(index, pd.DatetimeIndex):
        raise ValueError(_no_dates(period))
    return index.to_period(_CODES[period]).start_time.as_unit("us").rename("date")


def _from_log(records: Records, options: Options, notes: list[str]) -> pd.DataFrame:
    """A day with no row is a day with no sales."""
    period, days = str(options.period), records.times.index.unique().sort_values()
    starts, periods = _starts(records.times.index, period), days
    blanks = np.isnan(records.values).sum()
    if period != "day":
        first, last = starts.min(), starts.max()
        periods = pd.date_range(first, last, freq=_STEPS[period], unit="us", name="date")
        blanks += _closed(days).sum() if spacing(days) == "day" else 0
    if blanks:
        notes.append(f"took {blanks} blank cell(s) or absent day(s) to add nothing")
    return gather(records, starts, periods, options, notes)


def _from_series(records: Records, options: Options, notes: list[str]) -> pd.DataFrame:
    """A quarter that lacks one of its months is not known."""
    index = records.times.index
    table = gather(records, index, index.unique().sort_values(), options, notes)
    return _sums(complete(table, options, notes), str(options.period))


def _sums(table: pd.DataFrame, period: str) -> pd.DataFrame:
    starts = _starts(table.index, period)
    return table.groupby(starts).sum().mask(table.isna().groupby(starts).any())


def _whole_periods(
    table: pd.DataFrame, parts: list[pd.Timestamp], period: str, notes: list[str]
) -> pd.DataFrame:
    whole = table[~table.index.isin(parts)]
    if whole.empty:
        raise ValueError(f"The rows do not cover one whole {period}. Choose a shorter period.")
    notes += [f"left out the part {period} that starts on {label(part)}" for part in parts]
    if period == "year":
        return whole.set_axis(pd.Index(whole.index.year, int, name="year"))
    return whole


def _part_periods(times: Times, have: str, period: str) -> list[pd.Timestamp]:
    days = pd.DatetimeIndex(times.index.unique().sort_values())
    ends = _starts(days[[0, -1]], period)
    if have in MONTHS_IN:
        step = pd.DateOffset(months=MONTHS_IN[have])
        short = list(_starts(pd.DatetimeIndex([days[0] - step, days[-1] + step]), period) == ends)
    elif have == "year":
        return []
    else:
        last = days[-1].to_period(_CODES[period]).end_time.normalize()
        outside = pd.date_range(ends[0], days[0])[:-1], pd.date_range(days[-1], last)[1:]
        # A log of a few sales has long silences inside it, so one at its end says nothing.
        usual = np.quantile(_closed(days), 0.95, method="lower") if len(days) > 1 else 0
        short = [_open_days(stretch, days).sum() > usual for stretch in outside]
        short = [a or b for a, b in zip(short, _part_days(times), strict=True)]
    return list(ends[short].unique())


def _open_days(stretch: pd.DatetimeIndex, days: pd.DatetimeIndex) -> np.ndarray:
    """A weekday that never has a row is one on which the shop is shut."""
    long_enough = (days[-1] - days[0]).days >= 7
    return stretch.day_of_week.isin(days.day_of_week if long_enough else range(7))


def _closed(days: pd.DatetimeIndex) -> np.ndarray:
    """Between each day and the next, how many open days have no row."""
    every = pd.date_range(days[0], days[-1], unit=days.unit)
    return np.diff(every[_open_days(every, days)].get_indexer(days)) - 1


def _part_days(times: Times) -> tuple[bool, bool]:
    """Whether the first day starts late and the last ends early, where other days keep fixed hours."""
    hours = pd.Series(times.seconds).groupby(times.index.to_numpy())

    def short(edge: int, others: np.ndarray) -> bool:
        usual = np.median(others) if len(others) else edge
        return bool(edge > usual and np.mean(others == usual) >= 0.8)

    opens, closes = hours.min().to_numpy(), -hours.max().to_numpy()
    on_the_clock = not (times.seconds % 300).any()
    return on_the_clock and short(opens[0], opens[1:]), on_the_clock and short(
        closes[-1], closes[:-1]
    )
