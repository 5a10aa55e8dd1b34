"""Turn a folder of submissions into marks, by judging the recorded answers again."""

import re
from collections import Counter
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path

from textbook_lib.homework import Feedback, Homework
from textbook_lib.homework._cells import solution_path
from textbook_lib.homework._exercise import folded
from textbook_lib.homework._session import NOT_TRIED
from textbook_lib.teaching import _runner, _submission
from textbook_lib.teaching._records import restore
from textbook_lib.teaching._runner import Event
from textbook_lib.teaching._submission import Cell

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
    imports = re.findall(r"^(?:import|from) ([\w.]+)", _text(ours), re.MULTILINE)
    _runner.prepare([f"textbook_lib.homework._keys.{name}", *imports])

    def sit(path: Path, marked: Marked) -> list[Event]:
        submission = _submission.read(path)
        marked.cells, marked.notes = submission.cells, [submission.damage] * bool(submission.damage)
        code = [cell for cell in marked.cells if cell.kind == "code"]
        if "hw.check(" in _text(code) and not re.search(r"(\bstart|Homework)\(", _text(code)):
            marked.notes.append("The cell that starts the homework is missing, so ours was run.")
            code.insert(0, ours[0])
        sitting = _runner.run([cell.source for cell in code], limits)
        marked.problems = [(code[number - 1], problem) for number, problem in sitting.problems]
        return sitting.events

    with ThreadPoolExecutor(jobs) as pool:
        try:
            pending = {}
            for path in paths:
                marked = Marked(path.relative_to(folder).as_posix())
                pending[pool.submit(sit, path, marked)] = marked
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


def _text(cells: list[Cell]) -> str:
    return "\n".join(cell.source for cell in cells if cell.kind == "code")


def _mark(name: str, everything: list[Event], marked: Marked) -> None:
    if _PRIVATE.search(_text(marked.cells)):
        marked.flags.append("The code reaches into the checker's internals.")
    events = [event for event in everything if event["homework"] == name]
    marked.student = _whose(events or everything)
    if events:
        _judge_all(Homework(name, marked.student), events, marked)
    elif everything:
        marked.other_homework = True
        marked.notes.append(f"Wrong homework: {everything[0]['homework']}, not {name}.")
    elif marked.cells or not marked.notes:
        # The roster should still show that this student handed something in.
        typed = re.search(r"student\s*=\s*[\"'](.*?)[\"']", _text(marked.cells))
        marked.student = typed[1].strip() if typed else ""
        marked.notes.append(f'No cell ran homework.start("{name}", ...) to its end.')
    if not marked.student:
        marked.notes.append(f"No id{', so it is marked on the practice numbers' * bool(events)}.")


def _judge_all(own: Homework, events: list[Event], marked: Marked) -> None:
    others = {folded(e["student"]) for e in events} - {folded(marked.student), ""}
    if others:
        marked.flags.append(f"It uses other ids too: {', '.join(sorted(others)[:5])}.")
    undone = []
    for exercise in own.exercises:
        checks = [event for event in events if event.get("exercise") == exercise]
        # Practice on other numbers undoes nothing, and counts only if it fits the student's own.
        mine = [check for check in checks if folded(check["student"]) == folded(marked.student)]
        verdicts = (_judge(own, check) for check in (mine or checks)[: -MOST_CHECKS - 1 : -1])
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


def _whose(events: list[Event]) -> str:
    """The id under which the most exercises were checked; of equals, the first."""
    uses = dict.fromkeys((e["student"], e.get("exercise")) for e in events if e["student"])
    counts = Counter(student for student, _ in uses)
    return max(counts, key=counts.__getitem__, default="")


def _judge(own: Homework, check: Event) -> Feedback:
    named = {part: restore(kept) for part, kept in check["named"].items()}
    return own._verdict(check["exercise"], tuple(restore(check["answers"])), named)
