"""The files of a handout: chosen chapters and homework, with the solutions switched off."""

import json
import posixpath
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from textbook_lib._paths import COURSE, HANDOUT
from textbook_lib.lab import folder as lab_folder

READ_ME = """# Your copy of the course

Install the course's package as your instructor has told you. Then, in this folder, run

    textbook lab

The chapters are here, and the homework is in `homework/`. In the first code cell of a homework, put your
id between the quotes of `student=""`. Before you hand it in, choose *Kernel ▸ Restart Kernel and Run All
Cells*, look at the table at the end, and save. Hand in that one `.ipynb` file.

It is marked by running it again from the top, so keep every `hw.check` cell, and read no file of your own.

This file marks the folder as a handout: `textbook lab` adds nothing to it, and `hw.solution` is off.
"""


def choose(words: Iterable[str] | None, place: str) -> list[str]:
    """File names in `place` from numbers, ranges such as 1-4, or names. None chooses them all."""
    stems = sorted(path.stem for path in (COURSE / place).glob("[0-9][0-9]_*.ipynb"))
    if words is None:
        return [f"{stem}.ipynb" for stem in stems]
    kind = "homework" if place == "solutions" else "chapter"
    chosen = set()
    for word in " ".join(words).replace(",", " ").split():
        if span := re.fullmatch(r"(\d+)(?:-(\d+))?", word):
            low, high = int(span[1]), int(span[2] or span[1])
            found = [stem for stem in stems if low <= int(stem[:2]) <= high <= int(stems[-1][:2])]
        else:
            found = [stem for stem in stems if Path(word).stem in (stem, stem[3:])]
        if not found:
            known = ", ".join(f"{int(stem[:2])} {stem[3:]}" for stem in stems)
            raise ValueError(f"There is no {kind} {word!r}. Give a number or a name: {known}.")
        chosen.update(found)
    return [f"{stem}.ipynb" for stem in sorted(chosen)]


def hand_out(folder: Path, names: list[str]) -> lab_folder.Changes:
    """Add the notebooks `names` to `folder`, and bring those already in it up to date."""
    if (folder / lab_folder.RECORD).exists() and not (folder / HANDOUT).exists():
        raise ValueError(f"{folder} is someone's working copy of the course. Name a new folder.")
    return lab_folder.copy_course(folder, _files(folder, names))


def _files(folder: Path, names: list[str]) -> Iterator[tuple[str, bytes]]:
    everything = dict(lab_folder.course_files())
    chosen = {name for name in everything if name in names or (folder / name).exists()}
    yield HANDOUT, READ_ME.encode()
    for name, content in everything.items():
        if not name.endswith(".ipynb"):
            yield name, content
        elif name in chosen:
            notebook = json.loads(content)
            for cell in notebook["cells"]:
                switch_off_solutions(cell)
                unlink(cell, posixpath.dirname(name), chosen)
            yield name, lab_folder.as_bytes(notebook)


def switch_off_solutions(cell: dict[str, Any]) -> None:
    source = "".join(cell["source"])
    if cell["cell_type"] == "code":
        source = re.sub(r'(homework\.start\("\w+", student="")\)', r"\1, solutions=False)", source)
    else:  # Leave out the clause or the sentence that offers them.
        source = re.sub(
            r"(,\s+and)?\s+`hw\.solution\([^`]*`[^.]*\.", lambda m: "." * bool(m[1]), source
        )
    cell["source"] = source


def unlink(cell: dict[str, Any], place: str, chosen: set[str]) -> None:
    """A link to a notebook that is not handed out becomes plain text."""

    def link(match: re.Match[str]) -> str:
        return (
            match[0] if posixpath.normpath(posixpath.join(place, match[2])) in chosen else match[1]
        )

    if cell["cell_type"] == "markdown":
        cell["source"] = re.sub(r"\[([^\]]*)\]\(([\w./-]+\.ipynb)[^)]*\)", link, cell["source"])
