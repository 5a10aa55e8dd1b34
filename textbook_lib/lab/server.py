"""Start JupyterLab: on this computer only, behind its token, and asking nothing of the network."""

import os
import sys
from pathlib import Path
from urllib.parse import quote


def options(folder: Path) -> list[str]:
    first = min((path.name for path in folder.glob("[0-9][0-9]_*.ipynb")), default="homework")
    return [
        f"--ServerApp.root_dir={folder}",
        "--ServerApp.ip=127.0.0.1",
        f"--LabApp.default_url=/lab/tree/{quote(first)}",
        f"--LabApp.app_settings_dir={Path(__file__).with_name('settings')}",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        # In a container the only user may be root, whom Jupyter turns away unless told.
        *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]


def launch(folder: Path, extra: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    # As if the environment were activated, so that kernels and terminals use this Python.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    LabApp.launch_instance(argv=[*options(folder.resolve()), *extra])
