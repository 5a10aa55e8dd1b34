"""Copy the course's notebooks and pages to where Sphinx reads them, in the same layout."""

import json
import posixpath
import re
import shutil
from functools import partial
from pathlib import Path
from urllib.parse import unquote, urlsplit

from textbook_lib._files import write
from textbook_lib._paths import IN_CHECKOUT
from textbook_lib.book._alt_text import alt_text
from textbook_lib.book._markdown import to_myst
from textbook_lib.homework._cells import read_notebook

PAGES = ("notebooks/*.ipynb", "notebooks/homework/*.ipynb", "docs/*.md", "datasets/README.md")
FOLDERS = ("notebooks", "docs", "datasets")  # A picture or table in these comes along if linked.
RENAMED = {"README.md": "index.md", "LICENSE": "licence.md"}


def copy_pages(course: Path, source: Path) -> None:
    found = (path for pattern in PAGES for path in course.glob(pattern))
    names = {path.relative_to(course).as_posix() for path in found if path.name[0] != "."}
    for name in sorted(names):
        relink = partial(_relink, course, source, names, name)
        try:
            if name.endswith(".md"):
                text = to_myst((course / name).read_text("utf-8"), relink, notebook=False)
            else:
                text = _notebook(course / name, relink)
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{name} cannot be read: {error}") from None
        write(source / name, text.encode())
    licence = (course / "LICENSE").read_text("utf-8")
    write(source / RENAMED["LICENSE"], f"# Licence\n\n{licence}".encode())


def _notebook(path: Path, relink: partial[str | None]) -> str:
    notebook, heading = read_notebook(path), ""
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            text = cell["source"]
            heading = [heading, *re.findall(r"^#+ (.+)", text, re.MULTILINE)][-1]
            cell["source"] = to_myst(text, relink, notebook=True)
        elif alt := alt_text(cell, heading):
            image = cell["metadata"].setdefault("mystnb", {}).setdefault("image", {})
            image.setdefault("alt", alt)
    return json.dumps(notebook)


def _relink(course: Path, source: Path, pages: set[str], page: str, target: str) -> str | None:
    """A link's target in the book, or None if it is a part of the repository that the book omits.

    A broken link is left as it is, for Sphinx to report.
    """
    link, here = urlsplit(target), posixpath.dirname(page)
    if link.scheme or link.netloc:
        return target
    name = posixpath.normpath(posixpath.join(here, unquote(link.path))) if link.path else page
    if name in pages:
        # JupyterLab's "#4.2-The-peak" is GitHub's and MyST's "#42-the-peak".
        anchor = re.sub(r"[^\w-]", "", unquote(link.fragment).lower())
        return f"{link.path}#{anchor}" if anchor else link.path
    if name in RENAMED:
        return posixpath.relpath(RENAMED[name], here)
    path, nearby = course / name, name.split("/")[0] in FOLDERS
    if nearby and path.is_file() and path.suffix not in (".md", ".ipynb"):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, source / name)
        return target
    # A wheel lacks most of the repository, so there a link to the rest cannot be checked.
    return None if path.exists() or not (nearby or IN_CHECKOUT) else target
