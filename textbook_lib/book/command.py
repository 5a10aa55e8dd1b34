"""`textbook book`: the course as a searchable book that opens without a network."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("book"),
        metavar="FOLDER",
        help="a new or empty folder, or an earlier book; default: book",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from textbook_lib.book._build import build, check  # Here, so that other commands start quickly.

    folder = options.folder.expanduser()
    check(folder)
    print("Building the book. This takes up to a minute.", flush=True)
    build(folder)
    print(f"Open {(folder.resolve() / 'index.html').as_uri()}")
