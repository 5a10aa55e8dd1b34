"""Set up the course in .venv, then open it, teach it or test it.

python run.py lab [FOLDER]    open JupyterLab on your own copy of the course
python run.py test [...]      run the tests; further arguments go to pytest
python run.py COMMAND ...     `textbook` handout, grade, nbgrader, book or forecast
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
COMMANDS = dict.fromkeys(["lab", "forecast", "handout", "grade", "nbgrader"], ".") | {
    "book": ".[book]"
}


def set_up(target: str) -> None:
    """Install `target` with the pinned versions, unless that is done already."""
    recipe = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    digest = hashlib.sha256(b"".join(recipe) + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / "installed.txt"
    done = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if digest in done and (target in [".", *done] or ".[dev]" in done):
        return
    print("Installing the course into .venv. This takes a minute or two, once.", flush=True)
    uv = shutil.which("uv")
    installer = [str(PYTHON), "-m", "pip", "install"]
    if uv:  # Much quicker, where it is present.
        installer = [uv, "pip", "install", "--compile-bytecode", "--python", str(PYTHON)]
    if not done and subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Could not make .venv. On Debian or Ubuntu, install python3-venv and try again.")
    if subprocess.call([*installer, "-q", "-c", "constraints.txt", "-e", target], cwd=ROOT):
        sys.exit("The installation failed; the reason is above. Check your network and try again.")
    stamp.write_text(f"{digest} {target}")


def main(arguments: list[str]) -> int:
    if tuple(sys.version_info) < (3, 11):
        sys.exit(f"The course needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    if arguments and arguments[0] in COMMANDS:
        set_up(COMMANDS[arguments[0]])
        command = [str(PYTHON), "-m", "textbook_lib", *arguments]
        if os.name != "nt":
            os.execv(PYTHON, command)
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for the command to answer.
        return subprocess.call(command)
    if arguments[:1] == ["test"]:
        set_up(".[dev]")
        parallel = ["-n", "2", "--dist", "loadscope"]  # A notebook's cells stay in one process.
        return subprocess.call([str(PYTHON), "-m", "pytest", *parallel, *arguments[1:]], cwd=ROOT)
    print(__doc__)
    return 0 if arguments[:1] in (["-h"], ["--help"]) else 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
