"""Where the course's notebooks, solutions and data are: inside the wheel, or in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
IN_CHECKOUT = not (_PACKAGE / "_course").is_dir()
COURSE = _PACKAGE.parent if IN_CHECKOUT else _PACKAGE / "_course"
HANDOUT = "HANDOUT.md"  # The students' read-me, which marks a folder as a handout.


def in_handout() -> bool:
    """Whether the folder in use is a handout, or its homework folder."""
    return any((folder / HANDOUT).is_file() for folder in (Path("."), Path("..")))
