"""Words for a cell's picture, for readers who cannot see it."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from textbook_lib.lab.stills import MARK


def alt_text(cell: dict[str, Any], heading: str) -> str | None:
    """A slider's setting and caption, or the titles in a plot's code, or else its section."""
    pictures = [o for o in cell.get("outputs", []) if "image/png" in o.get("data", {})]
    if not pictures:
        return None
    if pictures[0]["metadata"].get(MARK):
        text = "".join(pictures[0]["data"].get("text/plain", ""))
        if slider := re.fullmatch(r"Explorer\((.*?)\)( .*)?", text, re.DOTALL):
            return f"A slider's first frame, at {slider[1]}.{slider[2] or ''}"
        return f"A still picture of a control that works in JupyterLab: {text}"
    if titles := list(dict.fromkeys(_titles("".join(cell["source"])))):
        return f"Plot: {'; '.join(titles)}"
    return f"The plot that the code above draws, in the section “{heading}”"


def _titles(code: str) -> Iterator[str]:
    try:
        calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    except SyntaxError:  # IPython's own syntax, such as %time.
        return
    for call in calls:
        name = getattr(call.func, "attr", "")
        values = [k.value for k in call.keywords if k.arg == "title" and name != "legend"]
        for value in call.args[:1] if name in ("title", "set_title", "suptitle") else values:
            parts = value.values if isinstance(value, ast.JoinedStr) else [value]
            title = "".join(str(p.value) if isinstance(p, ast.Constant) else "…" for p in parts)
            if len(title.replace("…", " ").split()) >= 1 + 2 * ("…" in title):
                yield title
