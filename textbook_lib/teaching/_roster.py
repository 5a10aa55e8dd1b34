"""Compare the submitted ids with each other and with the class list."""

import re
from collections import defaultdict
from pathlib import Path

from textbook_lib.data._cells import read_cells
from textbook_lib.data._numbers import as_text
from textbook_lib.homework._exercise import folded
from textbook_lib.teaching._marking import Marked

# Headings of the column of ids, the likeliest first, with all but their letters left out.
HEADINGS = [
    "studentid",
    "id",
    "idnumber",
    "studentnumber",
    "userid",
    "username",
    "login",
    "student",
]


def read(path: Path, column: str | None) -> list[str]:
    """The ids in a table with headings, or in a plain list."""
    try:
        rows = [
            [as_text(cell).strip() for cell in row] for row in read_cells(path, None, None, None)[0]
        ]
    except ValueError as error:
        raise ValueError(f"The roster cannot be read. {error}") from None
    rows = [row for row in rows if any(row)]
    if not rows:
        raise ValueError(f"The roster {path} is empty.")
    wanted = [folded(column)] if column else HEADINGS
    spell = folded if column else lambda heading: re.sub(r"[\W_]", "", heading.casefold())
    for top, row in enumerate(rows[:10]):  # A title may stand above the headings.
        headings = list(map(spell, row))
        if found := [headings.index(heading) for heading in wanted if heading in headings]:
            ids = [cell for below in rows[top + 1 :] for cell in below[found[0] : found[0] + 1]]
            break
    else:
        if column or any(any(row[1:]) for row in rows):
            raise ValueError(
                f"Name the roster's column of ids with --roster-column. Its first row is: "
                f"{', '.join(rows[0])}."
            )
        ids = [row[0] for row in rows]
    if not any(ids):
        raise ValueError(f"The roster {path} has no ids under its heading.")
    return list({folded(student): student for student in ids if student}.values())


def compare(results: list[Marked], roster: list[str] | None) -> list[str]:
    """Flag repeated and unknown ids. Return those on the roster who have not handed this in."""
    files = defaultdict(list)
    for marked in results:
        files[folded(marked.student)].append(marked.file)
    enrolled = set(map(folded, roster or []))
    for marked in (marked for marked in results if marked.student):
        if twins := [file for file in files[folded(marked.student)] if file != marked.file]:
            more = f" and {len(twins) - 3} more" * (len(twins) > 3)
            marked.flags.append(f"Repeated id: also in {', '.join(twins[:3])}{more}.")
        if roster and folded(marked.student) not in enrolled:
            marked.flags.append("The id is not on the roster.")
    handed_in = {folded(marked.student) for marked in results if not marked.other_homework}
    return [student for student in roster or [] if folded(student) not in handed_in]
