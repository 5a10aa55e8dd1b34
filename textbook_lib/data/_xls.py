"""Find the error cells and the date system among the records of an old Excel file."""

import re
import struct
from collections.abc import Iterator

import numpy as np

Error = tuple[int, int, int, str]  # Sheet, row, column, and what Excel shows.
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
ERRORS |= {42: "#N/A"}
BEGINNING, DATE_SYSTEM, SHEET, CONSTANT, FORMULA = 0x809, 0x22, 0x85, 0x205, 0x6
SECTOR = 512


def scan(content: bytes) -> tuple[list[Error], bool]:
    """The error cells, and whether dates count from 1904."""
    errors, from_1904, page = [], False, -1
    pages: dict[int, int] = {}
    for at, kind, data in _records(_stream(content)):
        if kind == DATE_SYSTEM:
            from_1904 = data[:1] == b"\1"
        elif kind == SHEET:
            pages[int.from_bytes(data[:4], "little")] = len(pages)
        elif kind == BEGINNING:
            page = pages.get(at, page)
        elif (kind == CONSTANT and data[7:8] == b"\1") or (
            kind == FORMULA and data[6:7] == b"\2" and data[12:14] == b"\xff\xff"
        ):
            row, column = struct.unpack_from("<HH", data)
            errors.append(
                (page, row, column, ERRORS.get(data[6 if kind == CONSTANT else 8], "#N/A"))
            )
    return errors, from_1904


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield at, kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _stream(content: bytes) -> bytes:
    """The records lie in sectors. A table, whose own sectors the header lists, links each to the next."""
    start = re.search(rb"\x09\x08[\x08\x10]\0\0[\x05\x06]\x05\0", content)
    if start is None or start.start() < SECTOR:
        return b""
    padded = content + bytes(-len(content) % SECTOR)
    header, sectors = np.split(np.frombuffer(padded, "<u4").reshape(-1, SECTOR // 4), [1])
    listed, more = list(header[0, 19:]), header[0, 17]
    while more < len(sectors) and len(listed) < len(sectors):
        *others, more = sectors[more]
        listed += others
    links = sectors[[k for k in listed if k < len(sectors)]].ravel()
    sector, offset = divmod(start.start() - SECTOR, SECTOR)
    chain: list[int] = []
    while sector < min(len(sectors), len(links)) and len(chain) < len(sectors):
        chain.append(sector)
        sector = links[sector]
    return sectors[chain].tobytes()[offset:]
