"""Choose a sheet of a workbook. Calamine reads it, but hides error cells and the date system."""

import datetime
import io
import re
import zipfile
from itertools import islice
from typing import Any

from textbook_lib.data import _xls
from textbook_lib.data._bytes import CELL_LIMIT, damaged, members, small_enough

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
DAY_ZERO, DAY_ZERO_1904 = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
_FROM_1904 = re.compile(rb"""date1904=["'](1|true)|<table:null-date[^>]*1904-""")
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c r=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*>(?<!/>)""")
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\b[^<>]* t=["'])e(?=["'])""")
_ODS_ERROR = re.compile(rb'<table:table-cell [^<>]*calcext:value-type="error"[^<>]*>')


def read_workbook(
    content: bytes, sheet: str | int | None, notes: list[str]
) -> tuple[list[list[Any]], datetime.datetime]:
    """The rows of the chosen sheet, and the day from which the workbook counts its dates."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    errors: list[_xls.Error] = []
    if content.startswith(OLD_EXCEL):
        errors, from_1904 = _xls.scan(content)
    else:
        content, from_1904 = _repacked(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        hidden = [s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible]
        name, rows = _choose(book, sheet, hidden)
    except (CalamineError, RuntimeError) as error:
        raise damaged(error) from None
    for page, row, column, text in errors:
        if page == book.sheet_names.index(name) and row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    if len(book.sheet_names) > 1:
        notes.append(f"used the {'hidden ' * (name in hidden)}sheet {name!r}")
    if sheet is None and hidden and name not in hidden:
        notes.append(f"left out the hidden sheet(s) {', '.join(map(repr, hidden))}")
    return rows, DAY_ZERO_1904 if from_1904 else DAY_ZERO


def _choose(book: Any, sheet: str | int | None, hidden: list[str]) -> tuple[str, list[list[Any]]]:
    """The sheet that was asked for, or else the one that holds numbers. Hidden ones come last."""
    names = book.sheet_names
    if sheet is not None:
        wanted = [
            name
            for k, name in enumerate(names)
            if sheet == k or str(sheet).strip().casefold() == name.strip().casefold()
        ]
        if not wanted:
            raise ValueError(f"There is no sheet {sheet!r}. Set sheet= to one of {names}.")
        return wanted[-1], _rows(book, wanted[-1])
    for group in [name for name in names if name not in hidden], hidden:
        filled = {name: rows for name in group if _has_numbers(rows := _rows(book, name))}
        if len(filled) > 1:
            raise ValueError(f"Several sheets hold numbers. Set sheet= to one of {list(filled)}.")
        if filled:
            return filled.popitem()
    return names[0], _rows(book, names[0])


def _rows(book: Any, name: str) -> list[list[Any]]:
    page = book.get_sheet_by_name(name)
    small_enough(page.total_height * page.total_width, CELL_LIMIT, "cells")
    return page.to_python(skip_empty_area=False)


def _has_numbers(rows: list[list[Any]]) -> bool:
    number = re.compile(r"\W*\d[\d\s.,']*[kKM]?\W*")
    found = (row for row in rows if any(number.fullmatch(str(cell)) for cell in row))
    return len(list(islice(found, 2))) == 2


def _repacked(content: bytes) -> tuple[bytes, bool]:
    """A copy of an xlsx or ods file, of a safe size and with its error cells turned into text."""
    copy, from_1904 = io.BytesIO(), False
    with zipfile.ZipFile(copy, "w") as archive:
        for name, part in members(content):
            if name.endswith(".xml") and "worksheets" in name:
                _check_xlsx_size(part)
                if b't="e"' in part or b"t='e'" in part:
                    part = _XLSX_ERROR.sub(rb"\1str", part)
            elif name == "content.xml":
                _check_ods_size(part)
                part = _ODS_ERROR.sub(_ods_text_cell, part)
            if name in ("xl/workbook.xml", "content.xml"):
                from_1904 = bool(_FROM_1904.search(part))
            archive.writestr(name, part)
    return copy.getvalue(), from_1904


def _ods_text_cell(tag: re.Match[bytes]) -> bytes:
    bare = re.sub(rb' (office|calcext):[\w-]*value[\w-]*="[^"]*"', b"", tag[0])
    return bare.replace(b"table-cell", b'table-cell office:value-type="string"', 1)


def _check_xlsx_size(sheet: bytes) -> None:
    """A small sheet can name one far-off cell, and imply all the rest."""
    letters, height = set(), 0
    for cell in _XLSX_CELL.finditer(sheet):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    widths = (sum(26**k * (c - 64) for k, c in enumerate(name[::-1])) for name in letters)
    small_enough(max(widths, default=0) * height, CELL_LIMIT, "cells")


def _check_ods_size(content: bytes) -> None:
    """OpenDocument says "repeat this row" and "repeat this cell"."""
    row = height = width = 0
    for part in content.split(b"<table:table-row")[1:]:
        head, _, cells = part.partition(b">")
        row += sum(map(int, re.findall(rb'rows-repeated="(\d{1,12})"', head))) or 1
        filled, _, _ = cells.rpartition(b"office:value")
        if filled:
            upto = cells[: len(filled) + 200].rpartition(b"<text:p")[0] or filled
            repeats = sum(map(int, re.findall(rb'columns-repeated="(\d{1,12})"', upto)))
            height, width = row, max(width, filled.count(b"<table:table-cell") + repeats)
        if b"</table:table>" in cells:
            row = 0
        small_enough(height * width, CELL_LIMIT, "cells")
