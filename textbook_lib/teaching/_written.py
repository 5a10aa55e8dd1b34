"""Gather the answers in words, which the instructor marks."""

import re
from dataclasses import dataclass
from typing import Any

from nbformat import v4

from textbook_lib.homework._cells import WRITE_HERE, solution_path
from textbook_lib.teaching import _submission
from textbook_lib.teaching._marking import Marked
from textbook_lib.teaching._submission import Cell

PLACEHOLDERS = re.compile(f"{re.escape(WRITE_HERE)}|YOUR ANSWER HERE")  # The second is nbgrader's.


@dataclass(frozen=True)
class Answer:
    text: str
    pictures: dict[str, Any]


class Questions:
    """A homework's written questions. `asked` maps an exercise to its question and model answer."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._cells = _submission.read(solution_path(name)).cells
        self.asked: dict[str, list[str]] = {}
        for index, cell in enumerate(self._cells):
            if "written" in cell.tags:
                question = next(c for c in self._cells[index - 1 :: -1] if c.kind == "markdown")
                self.asked.setdefault(cell.exercise, []).extend(
                    [question.source, f"**Model answer.**\n\n{cell.source}"]
                )

    def answers(self, marked: Marked) -> dict[str, Answer]:
        """By exercise. A student may have written in the space, beside it, or under the question."""
        found = {}
        for exercise in self.asked:
            cells = [
                c for c in marked.cells if c.exercise == exercise and not marked.other_homework
            ]
            texts = [PLACEHOLDERS.sub("", self._own_words(cell)).strip() for cell in cells]
            pictures = {name: data for cell in cells for name, data in cell.attachments.items()}
            found[exercise] = Answer("\n\n".join(filter(None, texts)), pictures)
        return found

    def _own_words(self, cell: Cell) -> str:
        if "written" in cell.tags:
            return cell.source
        if cell.kind == "code":  # Nothing but comments is an answer in words.
            words = re.sub(r"(?m)^# hw\..*", "", cell.source)
            return "" if re.search(r"(?m)^\s*[^#\s]", words) else words
        for ours in self._cells:
            if ours.kind == "markdown" and "written" not in ours.tags:
                if cell.source.startswith(ours.source):
                    return cell.source.removeprefix(ours.source)
                if cell.id == ours.id:  # Typed over, or as another release worded it.
                    asks = any(ours.source in texts for texts in self.asked.values())
                    return cell.source if asks else ""
        return cell.source

    def notebook(self, answers: list[tuple[Marked, dict[str, Answer]]]) -> dict[str, Any]:
        """Each question with everyone's answers, as Markdown cells, so that mathematics shows."""
        cells = [v4.new_markdown_cell(f"# Written answers: {self._name}")]
        for exercise, texts in self.asked.items():
            cells.append(v4.new_markdown_cell("\n\n".join([f"## {exercise}", *texts])))
            for marked, found in answers:
                if found[exercise].text:
                    who = " ".join(f"{marked.student or 'No id'} ({marked.file})".split())
                    text = f"---\n**`{who.replace('`', '')}`**\n\n{found[exercise].text}"
                    cells.append(v4.new_markdown_cell(text))
                    if found[exercise].pictures:
                        cells[-1]["attachments"] = found[exercise].pictures
        for number, cell in enumerate(cells):
            cell["id"] = f"cell-{number}"
        kernel = {"name": "python3", "display_name": "Python 3"}  # Or JupyterLab asks for one.
        metadata = {_submission.GATHERED: True, "kernelspec": kernel}
        return {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
