"""One submission's kernel: a process of its own, with a new IPython shell.

It reports to the runner through a log, one JSON object a line, so that all that it has said
outlives it. The shell needs no Jupyter messaging, since nobody is there to see its output.
"""

import ast
import builtins
import getpass
import json
import multiprocessing
import os
import re
import sys
import textwrap
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from textbook_lib import homework
from textbook_lib.teaching._records import keep

Say = Callable[..., None]
LARGEST_FILE = 500_000_000  # Bytes, where the system can enforce it.
MOST_INPUTS = 100
SETTINGS = Config(
    HistoryManager={"enabled": False}, DisplayFormatter={"active_types": ["text/plain"]}
)


class Shell(InteractiveShell):
    def enable_matplotlib(self, gui: str | None = None) -> tuple[None, str]:
        return None, "agg"  # %matplotlib is allowed, and changes nothing.

    def ask_exit(self) -> None:
        raise SystemExit  # exit() ends its cell only.

    def _nothing(self, *_: Any, **__: Any) -> None:
        """Tracebacks are slow to format."""

    showtraceback = showsyntaxerror = _nothing


@dataclass
class Task:
    """A cell whose number, from 1, is in `stops` runs only that many of its statements."""

    cells: list[str]
    student: str | None  # Replaces whatever id the cells give.
    stops: dict[int, int] = field(default_factory=dict)


def main(task: Task, folder: Path, log: Path) -> None:
    _detach(folder)
    with log.open("a", encoding="ascii", buffering=1) as file:
        own = os.getpid()

        def say(**event: Any) -> None:
            if os.getpid() == own:  # The student's code may have forked.
                file.write(json.dumps(event) + "\n")

        shell = Shell.instance(config=SETTINGS)
        _record_checks(task.student, say)
        _answer_prompts(say)
        for number, source in enumerate(task.cells, 1):
            if task.stops.get(number) != 0:
                say(cell=number, statement=0)
                _run_cell(shell, source, task.stops.get(number), say)
                plt.close("all")  # As Jupyter does after each cell.
        say(done=True)
    os._exit(0)  # Without waiting for the student's threads.


def _detach(folder: Path) -> None:
    """Leave the instructor's terminal and folder, and do not outlive the grader."""
    os.chdir(folder)
    sys.path.insert(0, "")
    os.environ.update(IPYTHONDIR=str(folder.parent), PYTHONBREAKPOINT="0", MPLBACKEND="agg")
    plt.switch_backend("agg")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: SIM115
    if sys.platform != "win32":
        import resource

        os.setsid()
        if resource.getrlimit(resource.RLIMIT_FSIZE)[0] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_FSIZE, (LARGEST_FILE, LARGEST_FILE))

    def follow_the_grader() -> None:
        if grader := multiprocessing.parent_process():
            grader.join()
            os._exit(1)

    threading.Thread(target=follow_the_grader, daemon=True).start()


def _run_cell(shell: Shell, source: str, stop: int | None, say: Say) -> None:
    """A statement at a time, so that the runner knows which one never came back."""
    source = re.sub(r"(?m)^ (?=hw\.hint\()", "", source)  # The # was removed, but not its space.
    try:
        statements = ast.parse(shell.transform_cell(source), "the cell").body
    except (SyntaxError, ValueError, RecursionError) as error:
        return say(problem=f"was not run: {_describe(error)}")
    for count, statement in enumerate(statements[:stop]):
        say(statement=count)
        outcome = shell.run_cell(ast.unparse(statement))
        failure = outcome.error_before_exec or outcome.error_in_exec
        if failure is None:
            continue
        # Setting up may fail only here, for want of a package or a folder that the student has.
        if not (isinstance(statement, ast.Import | ast.ImportFrom) or "homework.start(" in source):
            return say(problem=f"raised {_describe(failure)}")
        say(problem=f"went on after {_describe(failure)}")


def _describe(error: BaseException) -> str:
    text = textwrap.shorten(str(error)[:1000], 120, placeholder=" [...]").rstrip(".?")
    return f"{type(error).__name__}{': ' * bool(text)}{text}"


def _record_checks(student: str | None, say: Say) -> None:
    kind: Any = homework.Homework
    start, check = kind.__init__, kind.check

    def recorded_start(self: Any, *arguments: Any, **options: Any) -> None:
        start(self, *arguments, **options)
        self.student = self.student if student is None else student
        say(homework=self.name, student=self.student)

    def recorded_check(self: Any, exercise: str, /, *answers: Any, **named: Any) -> Any:
        listed, by_name = [keep(a) for a in answers], {k: keep(a) for k, a in named.items()}
        feedback = check(
            self, exercise, *(a for _, a in listed), **{k: a for k, (_, a) in by_name.items()}
        )
        say(
            homework=self.name,
            student=self.student,
            exercise=str(exercise),
            answers=[kept for kept, _ in listed],
            named={name: kept for name, (kept, _) in by_name.items()},
        )
        return feedback

    kind.__init__, kind.check = recorded_start, recorded_check


def _answer_prompts(say: Say) -> None:
    """As if Enter were pressed, which lets the rest of the cell run."""
    asked = iter(range(MOST_INPUTS))

    def press_enter(*_: Any, **__: Any) -> str:
        if next(asked, None) is None:
            raise EOFError("there is nobody to answer input()")
        say(problem="asked for input(), and got an empty line")
        return ""

    builtins.input = getpass.getpass = press_enter
