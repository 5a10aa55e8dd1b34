"""Turn a folder of submissions into marks, by judging the recorded answers again."""

import re
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path

from textbook_lib.homework import Feedback, Homework
from textbook_lib.homework._cells import solution_path
from textbook_lib.homework._session import NOT_TRIED
from textbook_lib.teaching import _runner, _submission
from textbook_lib.teaching._records import restore
from textbook_lib.teaching._runner import Event
from textbook_lib.teaching._sitting import Sitting, sit
from textbook_lib.teaching._submission import Cell, code_of

MOST_CHECKS = 20  # Of one exercise that are judged, counting back from its last.
_PRIVATE = re.compile(r"\b(hw|homework)\._[a-z]|\b_keys\b")


@dataclass
class Marked:
    """One file's result. `notes` are for the student too; `flags` for the instructor alone."""

    file: str
    student: str = ""
    other_homework: bool = False
    checks: dict[str, Feedback] = field(default_factory=dict)
    cells: list[Cell] = field(default_factory=list)
    problems: list[tuple[Cell, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)

    @property
    def score(self) -> int:
        return sum(map(bool, self.checks.values()))


def mark_all(
    name: str, folder: Path, paths: list[Path], limits: _runner.Limits, jobs: int
) -> Generator[Marked, None, None]:
    """Yield each file's result as it is ready. Kernels run side by side; judging is done here."""
    ours = [cell for cell in _submission.read(solution_path(name)).cells if cell.kind == "code"]
    imports = re.findall(r"^(?:import|from) ([\w.]+)", code_of(ours), re.MULTILINE)
    _runner.prepare([f"textbook_lib.homework._keys.{name}", *imports])

    def run(path: Path, marked: Marked) -> Sitting:
        submission = _submission.read(path)
        marked.cells, marked.notes = submission.cells, [submission.damage] * bool(submission.damage)
        return sit(name, marked.cells, ours[0], limits)

    with ThreadPoolExecutor(jobs) as pool:
        try:
            pending = {}
            for path in paths:
                marked = Marked(path.relative_to(folder).as_posix())
                pending[pool.submit(run, path, marked)] = marked
            for future in as_completed(pending):
                marked = pending.pop(future)
                try:
                    _mark(name, future.result(), marked)
                except Exception as error:  # No file may stop the batch.
                    marked.notes.append(f"It could not be marked: {type(error).__name__}: {error}.")
                yield marked
        finally:
            limits.cancelled.set()
            pool.shutdown(cancel_futures=True)


def _mark(name: str, sitting: Sitting, marked: Marked) -> None:
    marked.student, marked.problems = sitting.student, sitting.problems
    marked.notes += sitting.notes
    if _PRIVATE.search(code_of(marked.cells)):
        marked.flags.append("The code reaches into the checker's internals.")
    if sitting.other_ids:
        marked.flags.append(f"It uses other ids too: {', '.join(sitting.other_ids[:5])}.")
    if not marked.student:
        practice = ", so it is marked on the practice numbers" * (name in sitting.started)
        marked.notes.append(f"No id{practice}.")
    if name in sitting.started:
        _judge_all(Homework(name, marked.student), sitting.checks, marked)
    elif sitting.started:
        marked.other_homework = True
        marked.notes.append(f"Wrong homework: {sitting.started[0]}, not {name}.")
    elif marked.cells:
        marked.notes.append("It does not start this homework, or any other.")


def _judge_all(own: Homework, events: list[Event], marked: Marked) -> None:
    undone = []
    for exercise in own.exercises:
        checks = [event for event in events if event["exercise"] == exercise]
        verdicts = (_judge(own, check) for check in checks[: -MOST_CHECKS - 1 : -1])
        tried = (verdict for verdict in verdicts if verdict.status != NOT_TRIED)
        if checks:
            marked.checks[exercise] = next(tried, Feedback(exercise, NOT_TRIED, ""))
            if not marked.checks[exercise] and any(tried):
                undone.append(exercise)
    if undone:
        marked.notes.append(
            f"Right, but wrong at a later check, which counts: {', '.join(undone)}."
        )
    if unchecked := [exercise for exercise in own.exercises if exercise not in marked.checks]:
        marked.notes.append(f"Never checked: {', '.join(unchecked)}.")


def _judge(own: Homework, check: Event) -> Feedback:
    named = {part: restore(kept) for part, kept in check["named"].items()}
    return own._verdict(check["exercise"], tuple(restore(check["answers"])), named)
