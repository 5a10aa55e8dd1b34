"""Find the names whose amounts are the total of the others in every period."""

from dataclasses import replace

import numpy as np

from textbook_lib.data._groups import codes_of, joint, name_columns, owners
from textbook_lib.data._numbers import as_text
from textbook_lib.data._options import Options
from textbook_lib.data._series import Records
from textbook_lib.data._words import may_be_total

_LEFT_OUT = "left out {!r}, which is the total of the other rows"


def total_rows(records: Records, options: Options, notes: list[str]) -> np.ndarray:
    """For each row, whether it is a total. One that `column` asks for by name is kept."""
    layout, keys, times = records.layout, records.groups.keys, records.times
    totals = np.zeros(len(layout.lines), bool)
    periods = joint([times.index.factorize()[0], times.seconds])
    if not records.amounts or records.groups.y is not None or periods.max() + 1 == len(periods):
        return totals
    named = {k: owners(layout, [k]) for k in [*keys, *name_columns(layout, keys)[:6]]}
    for k, names in named.items():
        within = joint([periods, *(named[key] for key in keys if key != k)])
        labels = [as_text(layout.columns[k][r]) for r in np.unique(names, return_index=True)[1]]
        for amounts in np.nan_to_num(records.values.T):
            for name, rows in _adding_up(amounts, names, within, labels).items():
                if not (options.single and k in keys and _is_asked_for(name, options)):
                    totals |= rows
                    notes.append(_LEFT_OUT.format(name))
    return totals


def less_totals_across(records: Records, notes: list[str]) -> Records:
    """Where periods run across, the rows that `split` gives one name may include their own total."""
    layout, amounts = records.layout, records.amounts
    series = [layout.names[k] for k in amounts]
    if not layout.across or len(set(series)) == len(series):
        return records
    periods = len(records.values)
    within = joint(
        [np.repeat(np.arange(periods), len(amounts)), np.tile(codes_of(series), periods)]
    )
    values, kept = np.nan_to_num(records.values).ravel(), np.ones(len(amounts), bool)
    for parts in zip(*(layout.headings[k] for k in amounts), strict=True):
        names = np.tile(codes_of(parts), periods)
        for name, cells in _adding_up(values, names, within, list(dict.fromkeys(parts))).items():
            kept &= ~cells[: len(amounts)]
            notes.append(_LEFT_OUT.format(name))
    return replace(
        records, amounts=np.array(amounts)[kept].tolist(), values=records.values[:, kept]
    )


def _is_asked_for(name: str, options: Options) -> bool:
    return bool(name) and name.casefold() in str(options.column).casefold()


def _adding_up(
    amounts: np.ndarray, names: np.ndarray, within: np.ndarray, labels: list[str]
) -> dict[str, np.ndarray]:
    """Each name that equals the rest in every period that it shares with them, and those rows."""
    pairs = joint([within, names])
    own = np.bincount(pairs, amounts)[pairs]
    rest = np.bincount(within, amounts)[within] - own
    firsts = np.unique(pairs, return_index=True)[1]
    shared = np.bincount(within[firsts])[within] > 1
    selling = np.bincount(within[firsts], own[firsts] != 0)[within]
    equal = np.isclose(own, rest, rtol=2e-3)  # The parts may have been rounded.
    found = {}
    for code in np.setdiff1d(names[shared & (own != 0)], names[shared & ~equal]):
        rows = shared & (names == code)
        # Two equal rows do not say which is the total, and a few small sums may be chance.
        sums = own[rows & (selling > 2)]
        if may_be_total(labels[code]) or (len(set(sums)) > 2 and sums.sum() > 30):
            found[labels[code]] = rows
    return found if len(found) == 1 else {}
