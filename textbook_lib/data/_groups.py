"""Whose series each row is in: the columns of names that `split` gives, or that the rows need."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd

from textbook_lib.data._extent import Layout
from textbook_lib.data._labels import readings
from textbook_lib.data._names import JOINT, pick
from textbook_lib.data._numbers import as_text, is_number
from textbook_lib.data._options import Options
from textbook_lib.data._pivots import carried, written_once
from textbook_lib.data._words import is_amount, is_id, is_price, may_be_id, names_things, unit_of


@dataclass
class Groups:
    codes: np.ndarray  # For each row, its place in `names`.
    names: list[str] = field(default_factory=lambda: [""])
    keys: list[int] = field(default_factory=list)  # The columns that hold the names.
    y: int | None = None  # The column of demand, in a table of unique_id, ds and y.


def named_by_split(layout: Layout, options: Options) -> Layout:
    """Where periods run across, each series has a row already, and `split` says what to call it."""
    if not _names_series(layout, options):
        return layout
    titles, every = [[title] for title in layout.titles], list(range(len(layout.titles)))
    places = [pick(name, titles, layout.titles, every, "split") for name in options.splits]
    rows = [[parts[k] for parts in layout.headings] for k in places]
    rows = [carried(row) if written_once(row, None) else row for row in rows]
    names = [JOINT.join(part or "(blank)" for part in parts) for parts in zip(*rows, strict=True)]
    return replace(layout, names=names)


def _names_series(layout: Layout, options: Options) -> bool:
    wanted = {str(name).strip().casefold() for name in options.splits}
    rows = {name.casefold() for name in layout.names} - {
        title.casefold() for title in layout.titles
    }
    return layout.across and any(layout.titles) and not wanted <= rows


def find_groups(layout: Layout, options: Options, notes: list[str]) -> Groups:
    keys, y = _keys(layout, options)
    if not keys:
        return Groups(np.zeros(len(layout.lines), int))
    for k in keys:
        if written_once(layout.columns[k], layout.periods):
            notes.append(f"took each blank in {layout.names[k]!r} for the name before it")
    columns = [_spelt(layout, k) for k in keys]
    distinct = set(zip(*columns, strict=True))
    ordered = sorted(distinct, key=_natural if len(keys) > 1 else None)
    places = {parts: k for k, parts in enumerate(ordered)}
    codes = np.array([places[parts] for parts in zip(*columns, strict=True)])
    return Groups(codes, [JOINT.join(parts) for parts in ordered], keys, y)


def _keys(layout: Layout, options: Options) -> tuple[list[int], int | None]:
    every, lower = list(range(len(layout.names))), [name.casefold() for name in layout.names]
    if options.splits and not _names_series(layout, options):
        return [
            pick(s, layout.headings, layout.names, every, "split") for s in options.splits
        ], None
    if {"unique_id", "y"} <= set(lower) and "ds" in map(str.casefold, layout.titles):
        return [lower.index("unique_id")], lower.index("y")
    if layout.across and layout.periods and not options.repeats:
        # Each month may stand over several columns, such as Units and Value.
        return telling_keys(layout, [codes_of(layout.periods)], []), None
    return [], None


def codes_of(cells: Sequence[Any]) -> np.ndarray:
    places = {cell: k for k, cell in enumerate(dict.fromkeys(cells))}
    return np.array([places[cell] for cell in cells])


def joint(codes: list[np.ndarray]) -> np.ndarray:
    """One code for each combination of codes."""
    both = np.zeros(len(codes[0]), int)
    for more in codes:
        both = pd.factorize(both * (more.max() + 1) + more)[0]
    return both


def owners(layout: Layout, keys: list[int]) -> np.ndarray:
    return joint([codes_of(_spelt(layout, k)) for k in keys])


def name_columns(layout: Layout, but: list[int]) -> list[int]:
    """The columns that may say whose row it is, the likeliest first."""

    def may_name(k: int) -> bool:
        name, first = layout.names[k], layout.columns[k][0]
        if unit_of(name) or is_price(name) or re.search("year|hour|^hr$", name, re.I):
            return False
        if k in layout.numeric:
            return is_id(name) or may_be_id(name) or is_panel(layout, k)
        return first != "" and (names_things(name) or not (readings(first) or ":" in str(first)))

    found = [k for k in range(min(len(layout.names), 40)) if k not in but and may_name(k)]
    return sorted(found, key=lambda k: not names_things(layout.names[k]))


def telling_keys(layout: Layout, codes: list[np.ndarray], but: list[int]) -> list[int]:
    """The fewest columns of names that tell apart the rows which `codes` do not."""
    known = joint(codes)
    rows = len(known)
    if known.max() + 1 == rows:
        return []
    candidates = {k: owners(layout, [k]) for k in name_columns(layout, but)[:6]}
    for size in 1, 2, 3:
        for keys in combinations(candidates, size):
            names = joint([candidates[k] for k in keys])
            if names.max() + 1 <= 0.75 * rows and joint([known, names]).max() + 1 == rows:
                return sorted(keys)
    return []


def is_panel(layout: Layout, k: int) -> bool:
    """Whether a column of numbers, whatever its heading, has the same few in every period."""
    if not layout.periods or len(layout.numeric) < 2 or is_amount(layout.names[k]):
        return False
    cells, periods = layout.columns[k], set(layout.periods)
    pairs, distinct = Counter(zip(cells, layout.periods, strict=True)), len(set(cells))
    if len(periods) < 3 or distinct < 2 or len(pairs) < 0.9 * distinct * len(periods):
        return False
    # A depot has a row for each of its articles: as many in each period, or all in one block.
    steady = len({(cell, rows) for (cell, _), rows in pairs.items()}) == distinct
    return steady or sum(a != b for a, b in pairwise(cells)) == distinct - 1


def _spelt(layout: Layout, k: int) -> list[str]:
    """Names that differ only in letter case are one, spelt as it first appears."""
    cells = layout.columns[k]
    if written_once(cells, layout.periods):
        cells = carried(cells)
    fold = str if layout.names[k] == "unique_id" else str.casefold
    first: dict[str, str] = {}
    names = {cell: as_text(cell) or "(blank)" for cell in dict.fromkeys(cells)}
    names = {cell: first.setdefault(fold(name), name) for cell, name in names.items()}
    return [names[cell] for cell in cells]


def _natural(parts: tuple[str, ...]) -> list[tuple[int, str]]:
    """Store 2 comes before store 10."""
    return [(len(part) if is_number(part) else 0, part) for part in parts]
