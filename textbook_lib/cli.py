"""The `textbook` command."""

import argparse
import io
import sys
from importlib.metadata import version
from pathlib import Path

from textbook_lib import _forecast_command
from textbook_lib._paths import HANDOUT
from textbook_lib.book import command as book
from textbook_lib.lab import folder, server
from textbook_lib.teaching import commands as teaching


def main(arguments: list[str] | None = None) -> int:
    _print_any_name()
    parser = argparse.ArgumentParser(
        prog="textbook", description="A course on demand forecasting and new-product planning."
    )
    parser.add_argument("--version", action="version", version=version("textbook-lib"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str, more: str) -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}. {more}"
        return commands.add_parser(name, help=summary, description=description)

    safe = "A file that you have changed is never overwritten."
    lab = command("lab", "copy the course into a folder and open JupyterLab there", safe)
    lab.add_argument("folder", nargs="?", type=Path, metavar="FOLDER", help="default: my-course")
    lab.add_argument("--no-browser", action="store_true", help="print the address only")
    lab.add_argument("--port", type=int, help="default: 8888, or the next that is free")
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    lab.set_defaults(run=_lab)
    summary = "backtest, forecast and size an order for each series in a spreadsheet"
    _forecast_command.add_arguments(command("forecast", summary, "No file is overwritten."))
    summary = "write chapters and homework for a class, with the solutions switched off"
    teaching.add_handout(command("handout", summary, safe))
    risk = "This runs the students' code with your rights. docs/grading.md says how to isolate it."
    teaching.add_grade(command("grade", "run and mark a folder of submitted homework", risk))
    teaching.add_nbgrader(command("nbgrader", "write the homework as nbgrader source", safe))
    book.add_arguments(command("book", "build the course as a static book", "It opens offline."))
    options = parser.parse_args(arguments)
    try:
        options.run(options)
    except (ValueError, OSError) as error:
        print(f"textbook: {error}", file=sys.stderr)
        return 1
    return 0


def _print_any_name() -> None:
    """Piped output on Windows has a code page that lacks most letters. Escape them, and go on."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper) and stream.errors in ("strict", "surrogateescape"):
            stream.reconfigure(errors="backslashreplace")


def _lab(options: argparse.Namespace) -> None:
    inside = Path(folder.RECORD).exists() or Path(HANDOUT).exists()
    target = (options.folder or Path("." if inside else "my-course")).expanduser()
    if (target / HANDOUT).exists():
        print(f"{target.resolve()} is a handout, so nothing is added to it.", flush=True)
    else:
        changes = folder.copy_course(target)
        print(changes.report(f"Your copy of the course is in {target.resolve()}"), flush=True)
    if not options.copy_only:
        print("Starting JupyterLab. To stop it, press Ctrl+C twice here.", flush=True)
        extra = ["--no-browser"] * options.no_browser
        server.launch(target, extra + ([f"--port={options.port}"] if options.port else []))
