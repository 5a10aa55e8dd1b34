"""`textbook grade`: check the options, mark the folder, save the results and sum them up."""

import argparse
import math
import os
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from textbook_lib.homework import Homework
from textbook_lib.teaching import _gradebook, _marking, _roster, _runner, _submission
from textbook_lib.teaching._handout import choose


def grade(options: argparse.Namespace) -> None:
    name, folder = _check_options(options), options.folder
    roster = _roster.read(options.roster, options.roster_column) if options.roster else None
    paths, others = _submission.find(folder)
    if not paths:
        unpack = " Unpack the zip file first." * any(p.suffix == ".zip" for p in others)
        raise ValueError(f"There is no .ipynb file in {folder} or below it.{unpack}")
    _check_writable(options.out)

    limits = _runner.Limits(options.timeout, options.memory)
    try:
        with closing(
            _marking.mark_all(name, folder, paths, limits, options.jobs or _cores())
        ) as each:
            results = list(tqdm(each, "Marking", len(paths), unit=" notebook"))
    except KeyboardInterrupt:
        raise ValueError("Stopped. No marks were written.") from None
    results.sort(key=lambda marked: marked.file)
    missing = _roster.compare(results, roster)
    where = _gradebook.free_names(options.out)
    _gradebook.save(name, results, missing if roster else None, where, options.separator)

    noted = sum(bool(_gradebook.note(marked)) for marked in results)
    mean = sum(marked.score for marked in results) / len(results)
    possible = len(Homework(name, "").exercises)
    _say(
        f"Marked {len(results)} file(s); the mean is {mean:.1f} of {possible}. Notes to read: {noted}."
    )
    if where["marks"].stem != options.out.stem:
        _say(f"Earlier results have the name {options.out}, and are left as they were.")
    _say(f"Wrote {', '.join(str(path) for path in where.values() if path.exists())}")
    if roster:
        who = ", ".join(missing) or "nobody"
        _say(f"Not submitted, or not under their id ({len(missing)} of {len(roster)}): {who}")
        if missing == roster:
            _say("No id matches the roster. If those are the wrong ids, set --roster-column.")
    if others:
        listed = ", ".join(path.relative_to(folder).as_posix() for path in others[:20])
        _say(
            f"Not notebooks, so not marked ({len(others)}): {listed}{', ...' * (len(others) > 20)}"
        )


def _say(text: str) -> None:
    """A file's name may hold what the terminal would take for a command."""
    print("".join(letter if letter.isprintable() else "?" for letter in text))


def _check_options(options: argparse.Namespace) -> str:
    """Return the homework's name."""
    for flag, least in [("jobs", 1), ("timeout", 1), ("memory", 300)]:
        value = getattr(options, flag)
        if value is not None and not least <= value < math.inf:
            raise ValueError(f"--{flag} must be at least {least}, not {value:g}.")
    if options.roster_column and not options.roster:
        raise ValueError("--roster-column needs --roster.")
    files = choose([options.homework], "solutions")
    if len(files) != 1:
        raise ValueError(f"Name one homework to mark, not {options.homework!r}.")
    return Path(files[0]).stem[3:]


def _check_writable(out: Path) -> None:
    """Now, and not after the whole batch has run."""
    if out.is_dir() or out.suffix.lower() not in ("", ".csv"):
        raise ValueError(f"--out must name a CSV file, such as marks.csv, not {out}.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out.parent).close()
    except OSError as error:
        raise ValueError(
            f"The marks cannot be written in {out.parent}: {error.strerror}."
        ) from None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
