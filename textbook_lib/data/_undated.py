"""A table with no periods is read in the file's order, unless something says that would be wrong."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from textbook_lib.data._calendar_words import looks_like_period
from textbook_lib.data._extent import Layout
from textbook_lib.data._groups import owners
from textbook_lib.data._numbers import as_text, is_blank
from textbook_lib.data._options import split_option
from textbook_lib.data._words import is_amount, is_id, mentions_time, names_things, unit_of

SAMPLE = 200
_STAMP = re.compile(r"(199|20[0-4])\d\.?0?[0-5]?\d|0?[0-5]?\d[.,](199|20[0-4])\d")
_SPELLINGS = "like 2024-03-31, 2024-03 or 2024-Q1, or number them 1, 2, 3"


def check_undated(layout: Layout, keys: list[int], counters: list[int]) -> None:
    others = [k for k in range(len(layout.names)) if k not in keys and k not in counters]
    if len(layout.names) == 1:
        return
    unread = [layout.columns[k][0] for k in others if _holds_periods(layout, k, counters)]
    if unread := unread or _periods_above(layout):
        raise ValueError(_not_understood(unread[0]))
    for k in [] if keys else others:
        _check_names(layout, k, first=k == others[0])


def check_counter(layout: Layout, k: int, counts: np.ndarray) -> None:
    """Long numbers that leap, as 2352 does to 2401, are a code for periods and not a count."""
    if counts.min() > 999 and np.diff(np.unique(counts)).max(initial=0) > 40:
        raise ValueError(_not_understood(layout.columns[k][0]))


def _not_understood(cell: Any) -> str:
    return (
        f"{cell!r} looks like a period, but is not understood, so the order is unknown. "
        f"Write the periods {_SPELLINGS}."
    )


def _holds_periods(layout: Layout, k: int, counters: list[int]) -> bool:
    name, cells = layout.names[k], layout.columns[k][:SAMPLE]
    if names_things(name) or 2 * sum(map(is_blank, cells)) >= len(cells):
        return False
    like = 2 * sum(map(looks_like_period, cells)) > len(cells) and len(set(cells)) > 1
    if k not in layout.numeric:
        return like or bool(unit_of(name))
    texts = list(map(as_text, cells))
    stamped = all(map(_STAMP.fullmatch, texts))
    steady = len(set(texts)) == len(texts) > 2 and texts in (sorted(texts), sorted(texts)[::-1])
    if unit_of(name) and (like or any(j != k and j not in counters for j in layout.numeric)):
        return True
    return stamped and (mentions_time(name) or (k == 0 and steady and not is_amount(name)))


def _periods_above(layout: Layout) -> list[Any]:
    """The headings that look like periods, if most do and each row has a name."""
    heads = [layout.names[k] for k in layout.numeric]
    if not any(map(any, layout.headings)) and unit_of(layout.columns[0][0]):  # They are numbers.
        heads = [as_text(layout.columns[k][0]) for k in layout.numeric]
    heads = list(filter(looks_like_period, heads))
    texts = (cells[0] for k, cells in enumerate(layout.columns) if k not in layout.numeric)
    named = any(texts) or any(map(is_id, layout.names))
    return heads if named and len(heads) > max(2, len(layout.numeric) / 2) else []


def _check_names(layout: Layout, k: int, first: bool) -> None:
    """Products are not periods. The `first` column may name them whatever its heading."""
    name, named = layout.names[k], names_things(layout.names[k])
    if (k in layout.numeric and not (named and is_id(name))) or not (named or first):
        return
    count = owners(layout, [k]).max() + 1
    if count == len(layout.lines) > 1 and (named or not _counts_up(layout, k)):
        raise ValueError(
            f"The file has no periods, and {layout.columns[k][0]!r} and the rest of {name!r} seem to "
            f"be names. Write the periods {_SPELLINGS}."
        )
    if named and count > 1:
        raise ValueError(
            f"The rows have no periods, and belong to several of {name!r}. "
            f"Set {split_option([name])} if each one's rows are in time order."
        )


def _counts_up(layout: Layout, k: int) -> bool:
    """Such as obs1, obs2, obs3, beside too few columns for the periods to run across."""
    found = [re.fullmatch(r"\D+(\d{1,9})", as_text(cell)) for cell in layout.columns[k]]
    counts = [int(match[1]) for match in found if match]
    rising = len(counts) == len(found) and all(b == a + 1 for a, b in pairwise(counts))
    return rising and len(layout.numeric) < 3
