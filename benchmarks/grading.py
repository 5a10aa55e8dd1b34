"""`textbook grade` beside nbgrader, and a class of 200. Linux only; needs the nbgrader extra.

python benchmarks/grading.py [HOMEWORK]
"""

import csv
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

from textbook_lib.homework._cells import BLOCK

HOMEWORK = sys.argv[1] if len(sys.argv) > 1 else "smoothing"
TIMED, CLASS, CORES = 20, 200, os.sched_getaffinity(0)
TEXTBOOK, NBGRADER = ([sys.executable, "-m", name] for name in ("textbook_lib", "nbgrader"))
MISHAPS = ["while True: pass", "import os; os._exit(1)", "input()", "x = [0] * 10**9", "1 / 0"]


def side_by_side(commands: list[tuple[list[str], Path]]) -> float:
    """The seconds until all have ended."""
    quiet, start = subprocess.DEVNULL, time.perf_counter()
    running = [subprocess.Popen(c, cwd=cwd, stdout=quiet, stderr=quiet) for c, cwd in commands]
    if any(process.wait() for process in running):
        raise SystemExit(f"This failed: {commands}")
    return time.perf_counter() - start


def submit(source: Path, folder: Path, student: str, mishap: str = "") -> int:
    """Hand in the solution with about a fifth of the answers left out. Return its true score."""
    notebook, dice, score = nbformat.read(source, as_version=4), random.Random(student), 0
    for cell in notebook.cells:
        cell.source = cell.source.replace('student=""', f'student="{student}"')
        block = BLOCK.search(cell.source)
        if block and block[2] and dice.random() < 0.2:  # Not a function: later answers may call it.
            cell.source = BLOCK.sub(f"{block[2].strip().replace(',', ' =')} = ...", cell.source)
        elif block:
            score += 1
    if mishap:
        notebook.cells.insert(len(notebook.cells) // 2, nbformat.v4.new_code_cell(mishap))
    path = folder / student / HOMEWORK / source.name
    path.parent.mkdir(parents=True)
    nbformat.write(notebook, path)
    return score


def scores(path: Path, column: str) -> dict[str, float]:
    with path.open(encoding="utf-8-sig") as file:
        return {row[column]: float(row["score"]) for row in csv.DictReader(file)}


def compare(course: Path, source: Path, cores: int) -> None:
    """nbgrader marks one notebook at a time, so each core gets a course and a share of its own."""
    home = course.with_name(f"cores_{cores}")
    shares = [shutil.copytree(course, home / str(core)) for core in range(cores)]
    true = {f"s{n}": submit(source, shares[n % cores] / "submitted", f"s{n}") for n in range(TIMED)}
    for share in shares:
        shutil.copytree(share / "submitted", home / "all", dirs_exist_ok=True)
    theirs = side_by_side([([*NBGRADER, "autograde", HOMEWORK], share) for share in shares])
    ours = side_by_side([([*TEXTBOOK, "grade", HOMEWORK, "all", f"--jobs={cores}"], home)])
    side_by_side([([*NBGRADER, "export"], share) for share in shares])
    by_them = {k: v for s in shares for k, v in scores(s / "grades.csv", "student_id").items()}
    agree = by_them == scores(home / "marks.csv", "student") == true
    print(
        f"{cores} core(s), {TIMED} submissions: nbgrader {theirs / TIMED:.2f} s each, "
        f"textbook grade {ours / TIMED:.2f} s, ratio {theirs / ours:.1f}. Same, true marks: {agree}",
        flush=True,
    )


def whole_class(source: Path, home: Path) -> None:
    mishaps = {n: MISHAPS[n // 20 % len(MISHAPS)] for n in range(0, CLASS, 20)}
    true = {
        f"s{n}": submit(source, home / "all", f"s{n}", mishaps.get(n, "")) for n in range(CLASS)
    }
    taken = side_by_side([([*TEXTBOOK, "grade", HOMEWORK, "all"], home)])
    marks = scores(home / "marks.csv", "student")
    print(
        f"{CLASS} submissions, {len(mishaps)} with a mishap, in {taken:.0f} s: {len(marks)} rows, "
        f"{sum(marks.get(student) == score for student, score in true.items())} with the true mark, "
        f"{len(list(home.glob('marks_feedback/**/*.html')))} pages of feedback"
    )


if __name__ == "__main__":
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    os.environ["OMP_NUM_THREADS"] = "1"  # For both.
    with tempfile.TemporaryDirectory() as scratch:
        (course := Path(scratch, "course")).mkdir()
        side_by_side([([*TEXTBOOK, "nbgrader", ".", "--homework", HOMEWORK], course)])
        side_by_side([([*NBGRADER, "generate_assignment", HOMEWORK], course)])
        source = next(course.glob("source/*/*.ipynb"))
        for cores in (1, 2):
            os.sched_setaffinity(0, sorted(CORES)[:cores])
            compare(course, source, cores)
        whole_class(source, Path(scratch, "class"))
