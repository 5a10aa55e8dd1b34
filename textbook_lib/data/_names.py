"""Name each column from its headings, and find the one that a caller asks for."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from textbook_lib.data._numbers import is_number, tidy
from textbook_lib.data._pivots import carried
from textbook_lib.data._words import is_amount, is_price, is_total, names_things, unit_of

JOINT = " / "


def some(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names[:6])) + f" and {len(names) - 6} more" * (len(names) > 6)


def column_names(headings: list[list[str]], titles: list[str]) -> list[str]:
    """Each column's heading, from the heading row that tells the most columns apart."""
    rows = list(zip(titles, zip(*headings, strict=True), strict=False))[::-1]
    rows = [(t, row) for t, row in rows if not _describes(t, row)] or rows
    _, best = max(rows, key=lambda row: _merit(*row), default=("", [""] * len(headings)))
    for _, row in rows:  # An id may be the product's name and then its store's.
        if all(a != b and b and a.startswith(b) for a, b in zip(row, best, strict=True)):
            best = row
    downward = [row for _, row in rows[::-1]]
    names = (
        _nested(downward, best)
        or _crossed(downward, best)
        or [
            name or " ".join(filter(None, parts)) or f"column {k + 1}"
            for k, (name, parts) in enumerate(zip(best, headings, strict=True))
        ]
    )
    seen: Counter[str] = Counter()
    for k, name in enumerate(names):
        seen[name] += 1
        names[k] += f" ({seen[name]})" * (seen[name] > 1)
    return names


def _describes(title: str, row: Sequence[str]) -> bool:
    """A catalogue's prices, stocks and launch dates may all differ, but are not names."""
    amounts = is_amount(title) and not names_things(title) and any(map(is_number, row))
    return amounts or is_price(title) or unit_of(title) == "date"


def _merit(title: str, row: Sequence[str]) -> tuple[int, int, bool]:
    numbers = sum(map(is_number, row))
    return len(set(row) - {""}), -numbers, bool(numbers) and names_things(title)


def _nested(rows: list[tuple[str, ...]], best: Sequence[str]) -> list[str] | None:
    """A pivot table writes an outer name once, over inner names that repeat. Join them."""
    if len(rows) < 2 or len(set(best) - {""}) > 0.75 * len(best):
        return None
    used = [k for k, name in enumerate(rows[-1]) if name and not is_total(name)]
    outer = [row for row in rows[:-1] if not all(row[k] for k in used)]
    if not outer or len({rows[-1][k] for k in used}) == len(used):
        return None
    full = [*(carried(list(row)) for row in rows[:-1]), rows[-1]]
    names = [JOINT.join(filter(None, parts)) for parts in zip(*full, strict=True)]
    return names if all(names) and len({names[k] for k in used}) == len(used) else None


def _crossed(rows: list[tuple[str, ...]], best: Sequence[str]) -> list[str] | None:
    """Where no one row of names tells the columns apart, join the fewest that do."""
    if len(set(best) - {""}) > 0.75 * len(best):
        return None
    full = [row for row in rows if all(row)][:8]
    for size in 2, 3:
        choices = combinations(full, size)
        for chosen in sorted(choices, key=lambda them: sum(is_number(row[0]) for row in them)):
            names = [JOINT.join(parts) for parts in zip(*chosen, strict=True)]
            if len(set(names)) == len(names):
                return names
    return None


def totals_among(headings: list[list[str]]) -> set[int]:
    """The columns headed "Total", or "North Total" where another is headed "North"."""
    known = {name.casefold() for parts in headings for name in parts}

    def sums(name: str) -> bool:
        first, _, last = name.casefold().rpartition(" ")
        return is_total(name) or (last == "total" and first in known)

    return {k for k, parts in enumerate(headings) if any(map(sums, parts))}


def pick(
    wanted: str | int | None,
    headings: list[list[str]],
    names: list[str],
    among: list[int],
    option: str,
) -> int:
    """The column, of those `among`, that has the name, the heading or the position that is wanted."""
    listed = [names[k] for k in among]
    if wanted is None:
        if len(among) > 1:
            raise ValueError(
                f"The file has several columns of numbers. Set column= to one of {some(listed)}."
            )
        return among[0]
    text = str(tidy(str(wanted))).casefold()
    found = [k for k in among if names[k] == wanted]
    found = found or [k for k in among if names[k].casefold() == text]
    found = found or [k for k in among if text in map(str.casefold, headings[k])]
    if not found and isinstance(wanted, int) and 0 <= wanted < len(among):
        return among[wanted]
    if len(found) != 1:
        choices = some([names[k] for k in found] or listed)
        raise ValueError(
            f"{len(found) or 'No'} columns match {wanted!r}. Set {option}= to one of {choices}."
        )
    return found[0]
