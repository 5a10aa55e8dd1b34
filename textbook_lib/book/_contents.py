"""The front page, and the order of the book's parts."""

import re
from pathlib import Path
from string import Template

from textbook_lib.book._reference import MODULES
from textbook_lib.homework._cells import read_notebook

LOOK_UP = ("docs/notation.md", "docs/literature.md", "datasets/README.md")
USING = ("docs/installing.md", "docs/your-data.md", "docs/reading.md", "docs/library.md")
TEACHING = ("docs/teaching.md", "docs/grading.md")  # Any other page of docs/ follows these.


def write_contents(source: Path) -> None:
    def find(*patterns: str) -> list[str]:
        paths = (path for pattern in patterns for path in sorted(source.glob(pattern)))
        return list(dict.fromkeys(path.relative_to(source).as_posix() for path in paths))

    chapters = {name: _title(source / name) for name in find("notebooks/*.ipynb")}
    homework = find("notebooks/homework/*.ipynb")
    others = [name for name in find(*TEACHING, "docs/*.md") if name not in LOOK_UP + USING]
    parts = {
        "Chapters": [f"{title.split(':')[0]} <{name}>" for name, title in chapters.items()],
        "Homework": [
            f"{_title(source / name).removeprefix('Homework ')} <{name}>" for name in homework
        ],
        "Notation and sources": [*find(*LOOK_UP), "licence.md"],
        "Using the library": find(*USING),
        "Library reference": [f"reference/{module}" for module in MODULES],
        "For instructors and authors": others,
    }
    rows = []
    for name, title in chapters.items():
        practice = name.replace("/", "/homework/")
        link = f"[Homework]({practice})" if practice in homework else ""
        rows.append(f"| [{title}]({name}) | {link} |")
    trees = [
        "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *entries, "```"])
        for caption, entries in parts.items()
    ]
    front = Template(Path(__file__).with_name("front.md").read_text("utf-8"))
    page = front.substitute(chapters="\n".join(rows), parts="\n\n".join(trees))
    (source / "index.md").write_text(page, "utf-8")


def _title(path: Path) -> str:
    for cell in read_notebook(path)["cells"]:
        text = cell["source"] if cell["cell_type"] == "markdown" else ""
        if found := re.search(r"^# (.+)", text, re.MULTILINE):
            return found[1].strip()
    raise ValueError(f"{path.name} has no title. Start its first text cell with '# ' and a title.")
