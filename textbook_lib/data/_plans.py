"""Leave out the periods that are marked as a forecast, a budget or a plan, and so are not history."""

import re
from typing import Any

from textbook_lib.data._axis import SEARCHED
from textbook_lib.data._cells import Rows
from textbook_lib.data._extent import Layout
from textbook_lib.data._labels import readings
from textbook_lib.data._options import Options
from textbook_lib.data._pivots import carried, written_once
from textbook_lib.data._words import is_amount, names_things

_PLAN = (
    "forecasts?|forecasted|fcst|fcast|fct|fc|budget|budgeted|bud|bdgt|plan|planned|target|projected"
    "|projection|proj|outlook|prognose|soll|pr[eé]vision|presupuesto|予算|予測|計画|预算|预测|计划"
)
_ACTUAL = "actuals?|act|history|ist|r[eé]el|real|実績|实际"
_HAS_PLAN = re.compile(rf"\b({_PLAN})\b", re.I)
_HAS_ACTUAL = re.compile(rf"\b({_ACTUAL})\b|^a?$", re.I)
_AFTER = re.compile(
    rf"(?P<period>.+?)[ _(\[-]*(?<![^\W\d_])(?:(?P<plan>{_PLAN}|[fb])|{_ACTUAL}|a)[.)\]]*", re.I
)
_BEFORE = re.compile(rf"(?:(?P<plan>{_PLAN})|{_ACTUAL})[ _:.-]+(?P<period>.+)", re.I)


def blank_marked_labels(grid: Rows, notes: list[str]) -> None:
    """Where "Jul-24 Fcst" follows "Jun-24 Act" or "Jun-24", empty its row or column, in place."""
    for k in range(min(len(grid[0]), SEARCHED)):
        if history := _history([row[k] for row in grid], notes):
            for row in grid:
                row[k] = history.get(row[k], row[k])
                row[:] = [""] * len(row) if row[k] is None else row
    for headings in grid[:SEARCHED]:
        history = _history(headings, notes)
        headings[:] = [history.get(cell, cell) for cell in headings]
        planned = [k for k, cell in enumerate(headings) if cell is None]
        for row in grid if planned else []:
            for k in planned:
                row[k] = ""


def _history(cells: list[Any], notes: list[str]) -> dict[Any, str | None]:
    """Each marked label's period, or None for a plan. It is empty unless the plans come last."""
    sample = [cell for cell in cells[:: len(cells) // 50 + 1] if cell != ""]
    if 2 * sum(bool(readings(_parted(cell)[0])) for cell in sample) <= len(sample):
        return {}
    parted = {cell: _parted(cell) for cell in dict.fromkeys(cells)}
    plans = [cell for cell, (_, plan) in parted.items() if plan]
    if not plans:
        return {}
    past = [readings(period) for period, plan in parted.values() if not plan and readings(period)]
    future = [readings(parted[cell][0]) for cell in plans]
    if not past or not any(
        max(found[key] for found in past) < min(found[key] for found in future)
        for key in set(past[0]).intersection(*past, *future)
    ):
        return {}
    notes.append(_left_out(len(plans), plans[0]))
    return {c: None if plan else period for c, (period, plan) in parted.items() if period != c}


def _parted(cell: Any) -> tuple[Any, bool]:
    """A label less its mark, and whether that marks a plan."""
    if isinstance(cell, str) and len(cell) < 50:
        found = _AFTER.fullmatch(cell) or _BEFORE.fullmatch(cell)
        if found and readings(found["period"]):
            return found["period"], bool(found["plan"])
    return cell, False


def less_marked_rows(layout: Layout, options: Options, notes: list[str]) -> Layout:
    """A column may say Actual or Forecast. A plan beside the actuals may stay a series of its own."""
    split = {str(name).casefold() for name in options.splits}
    for k, name in enumerate(layout.names if layout.periods else []):
        if k in layout.numeric or names_things(name) or split & {name.casefold(), str(k)}:
            continue
        cells = layout.columns[k]
        plans = {cell for cell in set(cells) if _marks_plan(str(cell))}
        rest = set(cells) - plans
        if not (plans and rest and all(_HAS_ACTUAL.search(str(c)) or is_amount(c) for c in rest)):
            continue
        if written_once(cells, layout.periods):
            cells = carried(cells)
        rows = list(zip(layout.periods or [], cells, strict=True))
        planned = {period for period, cell in rows if cell in plans}
        kept = [row for row, (_, cell) in enumerate(rows) if cell not in plans]
        if kept and (options.repeats or planned.isdisjoint(rows[row][0] for row in kept)):
            notes.append(_left_out(len(planned), min(plans)))
            return layout.only(kept)
    return layout


def _marks_plan(cell: str) -> bool:
    """Such as "Sales forecast" or "Budget 2025". A remark such as "below plan" is no mark."""
    rest, marks = _HAS_PLAN.subn("", cell)
    return bool(marks) and all(map(is_amount, re.findall(r"[^\W\d_]{2,}", rest)))


def _left_out(count: int, example: str) -> str:
    return f"left out {count} period(s) marked as a forecast or plan, such as {example!r}"
