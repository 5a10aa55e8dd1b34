"""Write files without losing what is already there."""

import os
from pathlib import Path


def write(path: Path, content: bytes) -> None:
    """Write whole or not at all, so that an interrupted copy is not taken for a student's edit."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    partial.write_bytes(content)
    partial.replace(path)


def write_beside(path: Path, content: bytes) -> Path:
    """Write to `path` or, if something different is there, to NAME_new, NAME_new2, ... Returns where."""
    other, count = path, 0
    while os.path.lexists(other) and not (other.is_file() and other.read_bytes() == content):
        count += 1
        other = path.with_stem(f"{path.stem}_new{count if count > 1 else ''}")
    write(other, content)
    return other


def no_formula(text: str) -> str:
    """A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
