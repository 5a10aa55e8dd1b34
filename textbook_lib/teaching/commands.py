"""The instructor's commands. What they need is imported late, so that `textbook` starts quickly."""

import argparse
import math
from pathlib import Path

CHOOSING = "numbers, ranges or names, such as 0-2 bass"


def add_handout(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=_path, metavar="FOLDER")
    add("--chapters", nargs="*", metavar="N", help=f"{CHOOSING}; default: all, unless --homework")
    add("--homework", nargs="*", metavar="N", help="default: the chapters' own; bare, none")
    parser.set_defaults(run=_handout)


def add_grade(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("homework", metavar="HOMEWORK", help="its name or number, such as smoothing or 1")
    add("folder", type=_path, metavar="FOLDER", help="the notebooks, in it or in folders below it")
    add("--out", type=_path, default="marks.csv", metavar="FILE", help="default: marks.csv")
    add(
        "--roster", type=_path, metavar="FILE", help="the class: a list of ids, a CSV or a workbook"
    )
    add("--roster-column", metavar="NAME", help="its column of ids; default: by the heading")
    add("--jobs", type=int, metavar="N", help="notebooks at a time; default: one a core")
    add("--timeout", type=float, default=30, metavar="SECONDS", help="for a cell; default: 30")
    add("--memory", type=float, default=2000, metavar="MB", help="for a kernel; default: 2000")
    add("--separator", choices=",;", default=",", metavar="MARK", help="';' if Excel wants that")
    parser.set_defaults(run=_grade)


def add_nbgrader(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=_path, metavar="FOLDER", help="nbgrader's course folder")
    add("--homework", nargs="+", metavar="N", help=f"{CHOOSING}; default: all")
    add("--written-points", type=float, default=0, metavar="N", help="for each; default: 0")
    parser.set_defaults(run=_nbgrader)


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _handout(options: argparse.Namespace) -> None:
    from textbook_lib.teaching._handout import choose, hand_out

    only_homework = options.homework and options.chapters is None
    chapters = choose([] if only_homework else options.chapters, "notebooks")
    homework = choose(options.homework, "solutions")
    if options.homework is None:
        homework = [name for name in homework if name in chapters]
    if not chapters + homework:
        raise ValueError("Nothing is chosen. Name some --chapters or --homework.")
    changes = hand_out(options.folder, chapters + [f"homework/{name}" for name in homework])
    print(changes.report(f"The handout is in {options.folder.resolve()}"))


def _nbgrader(options: argparse.Namespace) -> None:
    from textbook_lib._files import write_beside
    from textbook_lib.lab.folder import as_bytes
    from textbook_lib.teaching._handout import choose
    from textbook_lib.teaching._nbgrader import source

    if not 0 <= options.written_points < math.inf:
        raise ValueError(f"--written-points must be 0 or more, not {options.written_points:g}.")
    for file in choose(options.homework, "solutions"):
        path = options.folder / "source" / Path(file).stem[3:] / file
        content = as_bytes(source(file, options.written_points))
        if path.exists() and path.read_bytes() != content:
            # nbgrader would take a second notebook for a part of the assignment.
            new = write_beside(path.with_suffix(".new"), content)
            print(f"Kept your {path}. To use the new version, put {new.name} in its place.")
        else:
            print(f"Wrote {write_beside(path, content)}")
    print("These hold the solutions. Give students what `nbgrader generate_assignment` makes.")


def _grade(options: argparse.Namespace) -> None:
    from textbook_lib.teaching._grade import grade

    grade(options)
