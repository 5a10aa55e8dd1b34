"""Read a notebook of solutions/: an exercise's worked cells, or the students' blank copy.

The tag `exercise:NAME` marks the cell that opens an exercise. A cell tagged `solution` is left out
of the students' copy, and one tagged `written` becomes a space to write in. In code,

    # BEGIN SOLUTION: level, slope
    ...
    # END SOLUTION

becomes `level = ...` and `slope = ...`; with no names, it becomes `return ...`.
"""

import json
import re
from pathlib import Path
from typing import Any

from textbook_lib._paths import COURSE

WRITE_HERE = "*Double-click here and write your answer.*"
BLOCK = re.compile(r"^( *)# BEGIN SOLUTION:?(.*)\n((?s:.*?))\n *# END SOLUTION *$", re.MULTILINE)


def solution_path(homework: str) -> Path:
    return next((COURSE / "solutions").glob(f"[0-9][0-9]_{homework}.ipynb"))


def read_notebook(path: Path) -> dict[str, Any]:
    """As plain JSON, because importing nbformat takes seconds."""
    notebook = json.loads(path.read_bytes())
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"])
    return notebook


def tags(cell: dict[str, Any]) -> list[str]:
    return cell["metadata"].get("tags", [])


def worked(homework: str, exercise: str) -> str:
    """The solution of one exercise, as Markdown."""
    current, parts = None, []
    for cell in read_notebook(solution_path(homework))["cells"]:
        marks, source = tags(cell), cell["source"]
        current = next((t.split(":")[1] for t in marks if t.startswith("exercise:")), current)
        if current == exercise and ({"solution", "written"} & {*marks} or BLOCK.search(source)):
            code = BLOCK.sub(r"\3", source)
            parts.append(f"```python\n{code}\n```" if cell["cell_type"] == "code" else source)
    return "\n\n".join(parts)


def headings(homework: str) -> dict[str, str]:
    """Each exercise's heading, such as "2. Soup", by its name."""
    return {
        tag.split(":")[1]: cell["source"].partition("\n")[0].lstrip("# ")
        for cell in read_notebook(solution_path(homework))["cells"]
        for tag in tags(cell)
        if tag.startswith("exercise:")
    }


def students_copy(path: Path) -> dict[str, Any]:
    notebook = read_notebook(path)
    notebook["cells"] = [cell for cell in notebook["cells"] if "solution" not in tags(cell)]
    for cell in notebook["cells"]:
        if "written" in tags(cell):
            cell["source"] = WRITE_HERE
        elif cell["cell_type"] == "markdown":
            cell["source"] = cell["source"].replace("](../notebooks/", "](../")
        elif cell["cell_type"] == "code":
            cell.update(source=BLOCK.sub(_blank, cell["source"]), outputs=[], execution_count=None)
            # A blank has no saved output to compare, but must still run.
            cell["metadata"]["tags"] = [*tags(cell), "nbval-ignore-output"]
        if re.search("(BEGIN|END) SOLUTION", cell["source"]):
            raise ValueError(f"{path.name}: cell {cell['id']} has an unmatched SOLUTION marker.")
    return notebook


def _blank(match: re.Match[str]) -> str:
    indent, names = match[1], match[2].replace(",", " ").split()
    lines = ["# Your work here", *([f"{name} = ..." for name in names] or ["return ..."])]
    return "\n".join(indent + line for line in lines)
