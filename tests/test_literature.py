"""The table of models in docs/literature.md points at things that exist."""

import pkgutil
import re

import nbformat
import pytest
from support import CHAPTERS, ROOT

PAGE = ROOT / "docs" / "literature.md"
ROWS = [
    [cell.strip() for cell in line.strip("|").split("|")]
    for line in PAGE.read_text("utf-8").splitlines()
    if line.startswith("|")
][2:]
LINK = re.compile(r"\[(\d+\.\d+)\]\(([^)]+)\)")
each_row = pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])


@each_row
def test_functions_exist(row):
    names = re.findall(r"`(\w+(?:\.\w+)+)`", row[3])
    assert names or row[3] == "In the notebook"
    for name in names:
        found = pkgutil.resolve_name(
            name if name.startswith("sklearn.") else f"textbook_lib.{name}"
        )
        assert callable(found)


@each_row
def test_sections_are_headings(row):
    assert len(row) == 5 and all(row)
    links = LINK.findall(row[2])
    assert len(links) == len(row[2].split(","))
    for number, target in links:
        cells = nbformat.read(PAGE.parent / target, as_version=4).cells
        text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert f"\n## {number} " in text, f"{target} has no section {number}"


def test_every_chapter_is_covered():
    linked = {target.split("/")[-1] for row in ROWS for _, target in LINK.findall(row[2])}
    assert linked == {path.name for path in CHAPTERS[1:]}


def test_links_to_the_benchmarks_name_their_headings():
    headings = re.findall(r"^## (.+)", (PAGE.parent / "benchmarks.md").read_text("utf-8"), re.M)
    anchors = re.findall(r"benchmarks\.md#([\w-]+)", PAGE.read_text("utf-8"))
    assert set(anchors) <= {heading.lower().replace(" ", "-") for heading in headings}
