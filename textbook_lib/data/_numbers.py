"""Numbers as people write them: 1,234.5 or 1.234,5 or $ 1 234 or (12) or 1.2k."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from textbook_lib.data._memory import remembered

BLANKS = {"", "-", "--", "–", "—", ".", "..", "...", "…", ":", "/", "?"}
BLANKS |= {"na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}
_CODES = r"USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|SEK|NOK|DKK|PLN|BRL|MXN|kr\.?|zł|Rs\.?"
_MONEY = rf"(?:[A-Z]{{0,2}}[$€£¥₹₩₽₺₪₫฿¢]|(?i:{_CODES})|円|元)"
_NUMBER = re.compile(
    rf"(?P<before>[-+(]? ?{_MONEY}? ?[-+(]? ?)"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|[.,]?\d[\d.,]*)"
    rf"(?:(?P<power>[eE][-+]?\d{{1,2}})| ?(?P<scale>[kKMmB]|mn|bn))?"
    rf"(?P<after> ?{_MONEY}? ?%?[-)]? ?\**)"
)
_SCALES = {"k": "e3", "m": "e6", "b": "e9"}
_PLAIN = re.compile(r"[0-9]{1,30}(\.([0-9]{1,2}|[0-9]{4,25}))?")
_ERROR = re.compile(r"#[A-Z][A-Z/0_]+[!?]|Err:\d+")
_NOUGHT = re.compile(rf"{_MONEY} ?-|- ?{_MONEY}")  # Zero in Excel's Accounting format.
_EITHER, _POINT = {".", ","}, {"."}
# What a number may look like with each decimal mark. Groups of two allow for India's lakhs.
_FORMS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{group}]\d\d)*([{group}]\d{{3}})+)([{mark}]\d*)?")
    for mark, group in (".,", ",.")
}


@remembered
def tidy(cell: Any) -> Any:
    """Text without stray spaces or look-alike characters. Anything else is left as it is."""
    if not isinstance(cell, str):
        return str(cell) if isinstance(cell, bool) else cell
    if not cell.isascii():
        cell = unicodedata.normalize(
            "NFKC", re.sub("[¹²³†\u200b\u200e\u200f\ufeff]", "", cell)
        ).replace("−", "-")
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):  # Excel's "keep as text".
        return cell[2:-1]
    return cell


def as_text(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() in BLANKS


def is_error(cell: Any) -> bool:
    """Whether a formula failed here, as in #DIV/0!."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


@remembered
def _parts(text: str) -> tuple[str, str, set[str]] | None:
    """The sign and power as a factor, the digits, and the decimal marks with which they make sense."""
    if plain := _PLAIN.fullmatch(text):
        return "{}", text, _POINT if plain[1] else _EITHER
    if _NOUGHT.fullmatch(text):
        text = "0"
    if len(text) > 60 or not (match := _NUMBER.fullmatch(text.removeprefix("'"))):
        return None
    digits, around = re.sub("[ '’]", "", match["digits"]), match["before"] + match["after"]
    marks = {mark for mark, form in _FORMS.items() if form.fullmatch(digits)}
    if digits != match["digits"]:  # Thousands are marked already, so a point or comma is decimal.
        marks = marks & {*digits} or marks
    elif "," in digits and re.search("[$£]", match["before"]):  # $1,200 is not $1.20.
        marks = marks & {"."} or marks
    if not marks or around.count("(") != around.count(")"):
        return None
    if match["scale"] and not _is_scaled(digits, match["scale"], around):
        return None
    power = _SCALES[match["scale"][0].lower()] if match["scale"] else match["power"] or ""
    return f"{'-' * ('-' in around or '(' in around)}{{}}{power}", digits, marks


def _is_scaled(digits: str, scale: str, around: str) -> bool:
    """84029K and 12B are codes, and 1.5m may be a length."""
    if re.search(_MONEY, around):
        return True
    return scale != "m" and not (digits.isdigit() and (len(digits) > 4 or scale == "B"))


@remembered
def is_number(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    return ":" not in cell and _parts(cell) is not None  # A log's times are many, and all differ.


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that some cell can only be read with."""
    parts = (_parts(cell) for cell in cells if isinstance(cell, str))
    return {min(part[2]) for part in parts if part and len(part[2]) == 1}


def depends_on_mark(cell: Any) -> bool:
    part = _parts(cell) if isinstance(cell, str) else None
    return bool(part and len(part[2]) == 2 and not part[1].isdigit())


@remembered
def value(cell: Any, decimal: str) -> float | None:
    """NaN for a blank, and None if the cell is no number with this decimal mark."""
    if isinstance(cell, int | float):
        return float(cell)
    if is_blank(cell):
        return np.nan
    part = _parts(cell) if isinstance(cell, str) else None
    if part is None or decimal not in part[2]:
        return None
    return float(
        part[0].format(part[1].replace("," if decimal == "." else ".", "").replace(",", "."))
    )
