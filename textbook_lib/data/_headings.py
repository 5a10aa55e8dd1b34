"""Periods that hide in a row of headings: "Sales Jan 2022", or "V1, V2, V3", or plain 1, 2, 3."""

import datetime
import re
from collections import defaultdict
from itertools import combinations, pairwise
from typing import Any

from textbook_lib.data._axis import CODES, SEARCHED, from_serials
from textbook_lib.data._calendar_words import is_calendar_word
from textbook_lib.data._cells import Rows
from textbook_lib.data._labels import kinds
from textbook_lib.data._numbers import as_text, is_number
from textbook_lib.data._words import is_amount, names_things, unit_of

_TOKEN = re.compile(r"\d+|[年月日년월일]|[A-Z]?[a-z]+(?![^\W\dA-Z_])|[^\W\d_年月日년월일]+")


def periods_in_headings(turned: Rows, day_zero: datetime.datetime, rival: int) -> int | None:
    """Rewrite such headings as periods, and return their place. `rival` is the trust in a column."""
    with_numbers = (k for k in range(len(turned[0])) if any(is_number(c[k]) for c in turned))
    top = next(with_numbers, 0)
    for k in reversed(range(max(0, top - SEARCHED), min(top + 1, len(turned[0]) - 1))):
        headings = [column[k] for column in turned]
        labels = [c[k] for c in turned if c[k + 1] != "" and not is_number(c[k + 1])]
        labels += filter(names_things, headings[:SEARCHED])
        periods, measures = _with_measures(headings, labels, rival)
        periods = periods or _lettered(headings, labels, rival)
        headed = k and all(column[k - 1] != "" for column in turned[1:])
        if k == top and not periods and (not headed or unit_of(headings[0])):
            periods = _bare_numbers(headings, day_zero, rival)
        over_numbers = sum(any(map(is_number, turned[at][k + 1 :])) for at in periods)
        if 2 * over_numbers > len(periods):
            for at, column in enumerate(turned):
                column[k] = periods.get(at, column[k])
                column += [measures.get(at, "")] * (len(set(measures.values())) > 1)
            return k
    return None


def _bare_numbers(headings: list[Any], day_zero: datetime.datetime, rival: int) -> dict[int, Any]:
    """Numbers that count from 1, or that count or are dates after a corner such as "Product"."""
    numbers = {k: as_text(cell) for k, cell in enumerate(headings) if is_number(cell)}
    if rival >= CODES or len(numbers) < 3 or 0 in numbers:
        return {}
    texts = list(numbers.values())
    corner = names_things(headings[0]) or unit_of(headings[0])
    first = int(texts[0]) if corner and texts[0].isdecimal() else 1
    dates = from_serials(texts, day_zero) if corner else None
    if dates and all(earlier < later for earlier, later in pairwise(dates)):
        return dict(zip(numbers, dates, strict=True))
    if texts != [str(first + k) for k in range(len(texts))]:
        return {}
    unit = next((u for u in map(unit_of, headings) if u in ("day", "week", "month")), "period")
    return {k: f"{unit} {text}" for k, text in numbers.items()}


def _with_measures(
    headings: list[Any], labels: list[Any], rival: int
) -> tuple[dict[int, str], dict[int, str]]:
    """The period in each heading, and what else it says: "Jan 2022" and "Sales"."""
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for k, heading in enumerate(headings):
        if isinstance(heading, str) and not is_number(heading) and (found := _split(heading)):
            groups[found[0]][k] = found[1]
    groups = {name: group for name, group in groups.items() if len(group) > 1}
    groups = {name: group for name, group in groups.items() if not names_things(name)}
    if not groups:
        return {}, {}
    main = max(groups, key=lambda name: len(groups[name]))
    kind = kinds(min(groups[main].values()))
    groups = {name: group for name, group in groups.items() if kinds(min(group.values())) & kind}
    if "year" in kind:  # "Merlot 2018" is a product, and "Spring 2023" is not a year.
        of_things = any(map(names_things, labels)) and len(groups) == 1
        if rival >= CODES or any(map(unit_of, labels)) or not (is_amount(main) or of_things):
            return {}, {}
    periods = {k: period for group in groups.values() for k, period in group.items()}
    return periods, {k: name or "value" for name, group in groups.items() for k in group}


def _split(heading: str) -> tuple[str, str] | None:
    """The words around the longest stretch that is a period, and that stretch."""
    tokens = list(_TOKEN.finditer(heading))[:12]
    stretches = sorted(combinations(range(len(tokens) + 1), 2), key=lambda ends: ends[0] - ends[1])
    for first, last in stretches:
        if not all(t[0].isdigit() or is_calendar_word(t[0]) for t in tokens[first:last]):
            continue
        period = " ".join(
            re.split(
                r"(?<=[a-z])(?=[A-Z])", heading[tokens[first].start() : tokens[last - 1].end()]
            )
        )
        rest = [token[0] for token in tokens[:first] + tokens[last:]]
        # "Term 1 2023" is not January, nor year 30 of a Japanese era 2030, nor "3 month ago" month 3.
        doubtful = rest and re.fullmatch(r"[\d ]+ \d+|\d\d?年.*|\d\d?[ _]?[A-Za-z]+", period)
        if kinds(period) and not doubtful and not any(map(str.isdigit, rest)):
            return " ".join(rest), period
    return None


def _lettered(headings: list[Any], labels: list[Any], rival: int) -> dict[int, str]:
    """Headings that count up after one letter, as in F1, F2, F3, beside a column of products."""
    stems: dict[str, dict[int, int]] = defaultdict(dict)
    for k, heading in enumerate(headings):
        if found := re.fullmatch(r"([^\W\d_]+)[ _.-]?(\d{1,5})", str(heading)):
            stems[found[1]][k] = int(found[2])
    stem = max(stems, key=lambda stem: len(stems[stem]), default="")
    over_names = set(labels)
    counts = {k: count for k, count in stems[stem].items() if headings[k] not in over_names}
    steady = len(counts) > 2 and {b - a for a, b in pairwise(counts.values())} in ({1}, {-1})
    products = len(counts) < len(stems[stem]) or (rival < CODES and any(map(names_things, labels)))
    if steady and products and (len(stem) == 1 or is_amount(stem)):
        return {k: f"period {count}" for k, count in counts.items()}
    return {}
