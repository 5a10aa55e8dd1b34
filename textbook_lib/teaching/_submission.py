"""Find submitted notebooks and read their cells. Saved outputs are never looked at."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

LARGEST = 300_000_000  # Bytes.
GATHERED = "textbook_lib_gathered"  # In the metadata of the notebook of written answers.
_CELL_START = re.compile(r'\{\s*"(attachments|cell_type|execution_count|id|metadata|source)"')


@dataclass(frozen=True)
class Cell:
    number: int  # From 1, counting every cell.
    kind: str
    source: str
    id: str
    tags: list[str]
    attachments: dict[str, Any]
    exercise: str  # The one that it stands under, or "".

    @property
    def place(self) -> str:
        return f"Cell {self.number}" + (f" (under {self.exercise})" if self.exercise else "")


@dataclass
class Submission:
    cells: list[Cell] = field(default_factory=list)
    damage: str = ""


def code_of(cells: list[Cell]) -> str:
    return "\n".join(cell.source for cell in cells if cell.kind == "code")


def find(folder: Path) -> tuple[list[Path], list[Path]]:
    """The notebooks in `folder` and below it, and the other files. Hidden ones are in neither."""
    if not folder.is_dir():
        raise ValueError(f"There is no folder {folder}. Name the folder that holds the notebooks.")
    notebooks, others = [], []
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if hidden or path.is_dir():
            continue
        # A browser or a mail program may have added .json or .txt to the name.
        if re.search(r"\.ipynb(\.json|\.txt)?$", path.name.lower()) and not _is_ours(path):
            notebooks.append(path)
        else:
            others.append(path)
    return notebooks, others


def _is_ours(path: Path) -> bool:
    try:
        return path.stem.endswith("_written") and GATHERED.encode() in path.read_bytes()
    except OSError:
        return False


def read(path: Path) -> Submission:
    """As much of a notebook as can be read."""
    try:
        if not path.is_file():
            return Submission(damage="The file cannot be read: it is a broken link or a device.")
        if path.stat().st_size > LARGEST:
            return Submission(damage=f"The file is over {LARGEST // 10**6} MB, and was not read.")
        content = path.read_bytes()
    except OSError as error:
        return Submission(damage=f"The file cannot be read: {error.strerror}.")
    text = content.decode(json.detect_encoding(content), errors="replace")
    try:
        return Submission(_cells(list(json.loads(text, strict=False)["cells"])))
    except (ValueError, KeyError, TypeError, RecursionError):
        cells = _cells(list(_salvage(text)))
    if cells:
        return Submission(cells, f"The file is cut short or damaged; {len(cells)} cells were read.")
    return Submission(damage="The file is not a notebook." if text else "The file is empty.")


def _salvage(text: str) -> Iterator[Any]:
    """The cells that are still whole."""
    decoder = json.JSONDecoder(strict=False)
    for start in _CELL_START.finditer(text):
        with suppress(ValueError, RecursionError):
            yield decoder.raw_decode(text, start.start())[0]


def _cells(raw: list[Any]) -> list[Cell]:
    cells: list[Cell] = []
    exercise = ""
    for cell in raw:
        if not isinstance(cell, dict) or not isinstance(cell.get("source"), str | list):
            continue
        tags = list(map(str, _field(_field(cell, "metadata", dict), "tags", list)))
        source = "".join(map(str, cell["source"]))
        # Some editors drop the tags, so the code may name the exercise too.
        named = re.search(r"^(?:given = )?hw\.(?:given|check)\([\"'](\w+)", source, re.MULTILINE)
        tagged = [tag.partition(":")[2] for tag in tags if tag.startswith("exercise:")]
        exercise = tagged[0] if tagged else named[1] if named else exercise
        kind, name = _field(cell, "cell_type", str), _field(cell, "id", str)
        pictures = _field(cell, "attachments", dict)
        cells.append(Cell(len(cells) + 1, kind, source, name, tags, pictures, exercise))
    return cells


def _field(table: dict[str, Any], name: str, kind: type) -> Any:
    return table[name] if isinstance(table.get(name), kind) else kind()
