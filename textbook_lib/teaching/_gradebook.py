"""Write the marks, and the files that go with them, over nothing that is already there."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from textbook_lib._files import name_marks, no_formula, write, write_beside
from textbook_lib.homework import Homework
from textbook_lib.homework._cells import headings
from textbook_lib.teaching import _feedback
from textbook_lib.teaching._marking import Marked
from textbook_lib.teaching._written import Questions

ENDINGS = {
    "marks": ".csv",
    "feedback": "_feedback",
    "written": "_written.csv",
    "reading": "_written.ipynb",
    "missing": "_missing.csv",
}
LONGEST_CELL, MOST_PROBLEMS = 32_000, 4  # Excel's cells hold 32,767 characters.
# Text that Excel would turn into a number, a date or a truth value. Whole numbers of up to 11
# digits come to no harm, unless they start with a zero.
_MONTH = "(jan|feb|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sept?|oct|nov|dec)"
_CONVERTED = re.compile(
    rf"(?![1-9]\d{{0,10}}$|0$)([$(]?[\d.,:/ -]*\d[.%)]?(e[+-]?\d+)?|true|false"
    rf"|{_MONTH}[ -]?\d{{1,4}}|\d{{1,2}}[ -]?{_MONTH}([ -]?\d+)?)",
    re.IGNORECASE,
)


def free_names(out: Path) -> dict[str, Path]:
    """Names for a whole set of results: after `out`, or if any is taken NAME_new, NAME_new2, ..."""
    stem = out.with_suffix("")
    for mark in name_marks():
        names = {kind: Path(f"{stem}{mark}{ending}") for kind, ending in ENDINGS.items()}
        if not any(map(os.path.lexists, names.values())):
            break
    return names


def save(
    name: str,
    results: list[Marked],
    missing: list[str] | None,
    where: dict[str, Path],
    separator: str,
) -> None:
    exercises, questions = Homework(name, "").exercises, Questions(name)
    rows: list[list[Any]] = [["file", "student", "score", "possible", *exercises, "note"]]
    for marked in results:
        points = [int(bool(marked.checks.get(exercise))) for exercise in exercises]
        rows.append([marked.file, marked.student, marked.score, len(points), *points, note(marked)])
    write(where["marks"], _table(rows, separator))

    rows, titles = [], {exercise: exercise for exercise in exercises} | headings(name)
    written = [(marked, questions.answers(marked)) for marked in results]
    for marked, answers in written:
        page = _feedback.page(name, titles, marked, answers).encode(errors="replace")
        write_beside((where["feedback"] / marked.file).with_suffix(".html"), page)
        rows += [[e, marked.file, marked.student, a.text, ""] for e, a in answers.items()]
    if questions.asked:
        rows.sort(key=lambda row: exercises.index(row[0]))
        heading = ["exercise", "file", "student", "answer", "mark"]
        write(where["written"], _table([heading, *rows], separator))
        write(where["reading"], json.dumps(questions.notebook(written), indent=1).encode())
    if missing is not None:
        write(where["missing"], _table([["student"], *([s] for s in missing)], separator))


def note(marked: Marked) -> str:
    problems = [f"{cell.place} {problem}." for cell, problem in marked.problems[:MOST_PROBLEMS]]
    if len(marked.problems) > MOST_PROBLEMS:
        problems.append(f"There are {len(marked.problems)} such problems in all.")
    return " ".join(" ".join([*marked.flags, *marked.notes, *problems]).split())


def _table(rows: Iterable[list[Any]], separator: str) -> bytes:
    text = io.StringIO()
    cells = ([_as_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    csv.writer(text, delimiter=separator).writerows(cells)
    return text.getvalue().encode("utf-8-sig", errors="replace")  # The mark is for Excel.


def _as_text(text: str) -> str:
    text = re.sub(r"[\x00-\x08\x0b-\x1f]", "", text)
    text = text if len(text) <= LONGEST_CELL else f"{text[:LONGEST_CELL]} [cut short]"
    return f"'{text}" if len(text) < 40 and _CONVERTED.fullmatch(text) else no_formula(text)
