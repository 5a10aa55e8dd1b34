"""Decode a text file, and split it into cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from textbook_lib.data._bytes import CELL_LIMIT, small_enough

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
EAST_ASIAN = ("cp932", "gb18030", "cp950", "cp949", "euc_jp")
# What a sales table in Japanese, Chinese or Korean is bound to say, if it is decoded rightly.
_TELLING = re.compile(
    r'\d ?[年月日년월일]|(?<![^\s,;"])[年月년월](?![^\s,;"])'
    "|年月|年度|年份|月份|日付|日期|数量|數量|売上|販売|商品|销量|销售|銷量|銷售|产品|產品"
    "|날짜|일자|연도|년도|수량|판매|매출|상품|제품"
)


def read_text(
    content: bytes, encoding: str | None, separator: str | None, notes: list[str]
) -> list[list[str]]:
    text = _decode(content, encoding, notes)
    if "\0" in text or re.match(r"\s*(<(\?xml|!doctype|html|table)|%PDF)", text, re.IGNORECASE):
        raise ValueError(
            "This is not a table of text or a workbook. Open it, and save it as CSV or xlsx."
        )
    if declared := re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _separator(text)
    rows = _split(text, separator)
    if separator == ",":
        _check_commas(rows)
    return rows


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or next(
        (name for mark, name in MARKS.items() if content.startswith(mark)), None
    )
    if encoding is None and content[:200].count(0) > len(content[:200]) / 4:
        encoding = (
            "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        )
    try:
        return content.decode(encoding or "utf-8").lstrip("\ufeff").rstrip("\x1a")
    except (UnicodeDecodeError, LookupError):
        if encoding:
            raise ValueError(
                f"The file is not in {encoding}. Name another with encoding=."
            ) from None
    guess = _east_asian(content[:200_000]) or _other_encoding(content)
    notes.append(f"took the encoding to be {guess} (see encoding=)")
    return content.decode(guess, errors="replace")


def _east_asian(sample: bytes) -> str | None:
    """Detectors need sentences, and a table may have no more than its signs for year and month."""

    def evidence(encoding: str) -> int:
        text = sample.decode(encoding, errors="replace")
        return 0 if "\ufffd" in text[:-2] else len(_TELLING.findall(text))

    best = max(EAST_ASIAN, key=evidence)
    return best if evidence(best) else None


def _other_encoding(content: bytes) -> str:
    # Detectors are poor at a few accents among digits. Those are nearly always Western, and come singly.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = [word for word in re.split(rb"[\d\r\n,;]+", content[:200_000]) if not word.isascii()]
    return getattr(from_bytes(b"\n".join(words)).best(), "encoding", "cp1252")


def _separator(text: str) -> str:
    """A comma comes last, because it may also be a decimal or thousands mark."""
    lines = [
        line for line in re.sub(r'"[^"\n]*"', "0", text[:100_000]).splitlines() if line.strip()
    ]
    data = [line for line in lines if re.search(r"\d", line)][-200:]
    for mark in "\t;|":
        if 2 * sum(mark in line for line in data) > len(data):
            return mark
    if (
        lines
        and not re.search(r"[\d,]", lines[0])
        and all(re.fullmatch(r"\W*\d[\d.,]*[kKM]?\W*", line) for line in data)
    ):
        return ";"  # One column under one heading, so any comma is part of a number.
    if any("," in line for line in data):
        return ","
    spaced = sum(bool(re.fullmatch(r"\s*\S*[-/]\S+( +[-\d.]+)+\s*", line)) for line in data)
    return " " if 2 * spaced > len(data) else ","


def _split(text: str, separator: str) -> list[list[str]]:
    # An endless row would be built whole before its cells were counted. Quoted marks get some room.
    small_enough(sum(map(text.count, (separator, "\n", "\r"))) // 4, CELL_LIMIT, "cells")
    try:
        lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
        return _gather(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except (csv.Error, TypeError):
        pass
    try:  # Line by line, so that one stray quotation mark cannot swallow the rows after it.
        return _gather(
            next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            for line in text.splitlines()
        )
    except (csv.Error, TypeError) as error:
        raise ValueError(
            f"The file cannot be split into cells ({error}). Try separator=."
        ) from None


def _gather(lines: Iterable[list[str]]) -> list[list[str]]:
    """Cells that say the same share one string, which saves most of a large table's memory."""
    shared = lru_cache(2**16)(str)
    rows, width = [], 1
    for line in lines:
        rows.append(list(map(shared, line)))
        width = max(width, len(line))
        small_enough(len(rows) * width, CELL_LIMIT, "cells")
    return rows


def _check_commas(rows: list[list[str]]) -> None:
    """An unquoted 1,200 falls into two cells, and makes its row longer than the rest."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if len(widths) < 2:
        return
    headings = (len(row) for row in rows if not any(c.isdigit() and len(c) == 3 for c in row))
    usual = max(widths.most_common(1)[0][0], max(headings, default=0))
    for line, row in enumerate(rows, 1):
        if len(row) > usual and re.search(r",\W?\d{1,3},\d{3}(\.\d+)?(,|$)", ",".join(row)):
            raise ValueError(
                f"Row {line} has more cells than the others. "
                "A number with a comma in it must be in quotation marks."
            )
