"""Copy the course into a student's folder, without ever overwriting their work."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from textbook_lib._files import write, write_beside
from textbook_lib._paths import COURSE
from textbook_lib.lab.stills import keep_stills

RECORD = ".textbook.json"  # {"format": 1, "files": {path: SHA-256 of the version last given out}}


@dataclass
class Changes:
    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    beside: dict[str, str] = field(default_factory=dict)  # The student's file: its new version.

    def report(self, opening: str) -> str:
        lines = [f"{opening} ({len(self.added)} files added, {len(self.updated)} updated)."]
        for yours, new in self.beside.items():
            lines.append(f"Kept your {yours}. The course's new version is {new}.")
        return "\n".join(lines)


def as_bytes(notebook: dict[str, Any]) -> bytes:
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n"


def course_files() -> Iterator[tuple[str, bytes]]:
    source = COURSE / "notebooks"
    for path in sorted(source.rglob("*.ipynb")):
        name = path.relative_to(source)
        if not any(part.startswith(".") for part in name.parts):
            notebook = json.loads(path.read_bytes())
            keep_stills(notebook)
            yield name.as_posix(), as_bytes(notebook)
    yield "data/turnover.csv", (source / "data" / "turnover.csv").read_bytes()
    yield "NOTATION.md", (COURSE / "docs" / "notation.md").read_bytes()
    yield "DATA.md", (COURSE / "datasets" / "README.md").read_bytes()


def copy_course(folder: Path, files: Iterable[tuple[str, bytes]] | None = None) -> Changes:
    """Bring `folder` up to date with `files`, or with the whole course.

    A missing file is copied. A file is replaced only if it is byte for byte what we last put there.
    If the student has changed it and the course has too, the new version is put beside it.
    """
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder for the course.")
    if folder.resolve() == COURSE or folder.resolve().is_relative_to(COURSE / "notebooks"):
        raise ValueError(f"{folder} holds the course's originals. Name another folder to work in.")
    given, changes = _read_record(folder), Changes()
    for name, content in course_files() if files is None else files:
        path, digest = folder / name, _digest(content)
        present = _digest(path.read_bytes()) if path.is_file() else None
        if not os.path.lexists(path):
            write(path, content)
            changes.added.append(name)
        elif digest in (present, given.get(name)):
            pass
        elif present is not None and present == given.get(name):
            write(path, content)
            changes.updated.append(name)
        else:
            changes.beside[name] = write_beside(path, content).relative_to(folder).as_posix()
        given[name] = digest
    write(folder / RECORD, json.dumps({"format": 1, "files": given}, indent=1).encode())
    return changes


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes())["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}  # With no record, every file that differs counts as the student's.
