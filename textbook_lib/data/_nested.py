"""Weeks that are numbered within their period or quarter, or months within their quarter."""

import re
from statistics import median_low
from typing import Any

from textbook_lib.data._cells import Rows
from textbook_lib.data._numbers import as_text
from textbook_lib.data._pivots import carried

# For a unit and the one that holds it, the fewest and the most that it holds.
_SIZES = {
    ("week", "period"): (4, 6),
    ("week", "quarter"): (13, 14),
    ("week", "half"): (26, 27),
    ("month", "quarter"): (3, 3),
    ("month", "half"): (6, 6),
}
RENUMBER = "Number them through the year, or give the table a column of dates."


def through_the_year(body: Rows, units: list[str | None], unit: str) -> Rows:
    """The rows under headings with these `units`, with each `unit` numbered from its year's start."""
    outer = next((o for inner, o in _SIZES if inner == unit and o in units), None)
    if outer is None:
        return body
    (fewest, most), at = _SIZES[unit, outer], units.index(unit)
    years, outers = (carried([row[units.index(u)] for row in body]) for u in ("year", outer))
    places = {
        k: (years[k], part, number)
        for k, row in enumerate(body)
        if (part := _number(outers[k])) and (number := _number(row[at]))
    }
    seen = set(places.values())
    starts_again = len({part for _, part, number in seen if number == 1}) > 1
    if not starts_again or max(number for *_, number in seen) > most:
        return body
    lengths = _lengths(seen, fewest)
    ends = [sum(sizes) for sizes in lengths.values()]
    if unit == "week" and (max(ends) > 54 or sum(end < 52 for end in ends) > (len(ends) == 1)):
        raise ValueError(
            f"The weeks start again in each {outer}, and do not make up years. {RENUMBER}"
        )
    body = [list(row) for row in body]
    for k, (year, part, number) in places.items():
        body[k][at] = str(sum(lengths[year][: part - 1]) + number)
    return body


def _number(cell: Any) -> int:
    found = re.fullmatch(r"[^\W\d]* ?(\d\d?)", as_text(cell))
    return int(found[1]) if found else 0


def _lengths(seen: set[tuple[Any, int, int]], fewest: int) -> dict[Any, list[int]]:
    """For each year, how long each of its parts is. One that is cut short has its usual length."""
    highest = {(year, part): n for year, part, n in sorted(seen, key=lambda place: place[2])}
    parts = range(1, max(part for _, part in highest) + 1)
    usual = {
        part: median_low(
            [n for (_, p), n in highest.items() if p == part and n >= fewest] or [fewest]
        )
        for part in parts
    }
    return {
        year: [max(highest.get((year, part), 0), usual[part]) for part in parts]
        for year, _ in highest
    }
