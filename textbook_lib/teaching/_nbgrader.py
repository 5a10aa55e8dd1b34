"""A homework as nbgrader source. nbgrader itself is not needed to write it."""

import re
from typing import Any

from textbook_lib._paths import COURSE
from textbook_lib.homework._cells import BLOCK, read_notebook, tags
from textbook_lib.teaching._handout import switch_off_solutions, unlink


def source(file: str, written_points: float) -> dict[str, Any]:
    """Each check becomes a test worth one point, and each answer in words a cell to mark by hand."""
    notebook = read_notebook(COURSE / "solutions" / file)
    cells = []
    for cell in notebook["cells"]:
        if "solution" in tags(cell):  # nbgrader would release these explanations.
            continue
        switch_off_solutions(cell)
        unlink(cell, "", set())
        cells.append(cell)
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
        text = cell["source"]
        if "written" in tags(cell):
            _role(cell, f"words-{cell['id']}", solution=True, points=written_points)
        elif BLOCK.search(text):
            cell["source"] = BLOCK.sub(_name_the_answers, text)
            _role(cell, f"work-{cell['id']}", solution=True)
        elif check := re.match(r'(hw\.check\("(\w+)".*\))\n(# hw\.hint.*)', text, re.DOTALL):
            hint = f"{cell['id']}-hint"  # In a cell of its own, since a test cannot be edited.
            cells.append(cell | {"id": hint, "metadata": {}, "source": check[3]})
            cell["source"] = f"assert {check[1]}"
            _role(cell, check[2], points=1)
        elif "homework.start(" not in text:  # That one stays open, for the student's id.
            cell["source"] = re.sub(r"replace\s+each\s+`\.\.\.`", "replace the `raise` line", text)
            _role(cell, f"fixed-{cell['id']}")
    return notebook | {"cells": cells}


def _name_the_answers(block: re.Match[str]) -> str:
    """nbgrader's blank does not say what to set, as ours does."""
    return f"{block[1]}# Set{block[2]}\n{block[0]}" if block[2].strip() else block[0]


def _role(
    cell: dict[str, Any], name: str, solution: bool = False, points: float | None = None
) -> None:
    cell["metadata"]["nbgrader"] = {
        "schema_version": 3,
        "grade_id": name,
        "solution": solution,
        "locked": not solution,
        "grade": points is not None,
        "task": False,
    } | ({} if points is None else {"points": points})
