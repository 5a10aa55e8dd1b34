"""Open a text file or a workbook as rows of cells."""

import datetime
from typing import Any, NamedTuple

from textbook_lib.data._bytes import ZIP, fetch, unpack
from textbook_lib.data._text import read_text
from textbook_lib.data._workbook import DAY_ZERO, OLD_EXCEL, read_workbook

Rows = list[list[Any]]


class Sheet(NamedTuple):
    rows: Rows
    notes: list[str]  # What was assumed.
    day_zero: datetime.datetime  # A date that has lost its format is the days since this one.


def read_cells(
    source: Any, sheet: str | int | None, encoding: str | None, separator: str | None
) -> Sheet:
    """The content decides the format, not the name."""
    content, member = unpack(fetch(source), sheet)
    notes = [f"unpacked {member!r}"] if member else []
    if member and sheet in (member, member.rpartition("/")[2]):
        sheet = None
    if content.startswith((ZIP, OLD_EXCEL)):
        rows, day_zero = read_workbook(content, sheet, notes)
        return Sheet(rows, notes, day_zero)
    return Sheet(read_text(content, encoding, separator, notes), notes, DAY_ZERO)
