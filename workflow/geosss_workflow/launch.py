"""The environment that jobs start in."""

import os
import shlex
import sys
from collections.abc import Callable
from pathlib import Path

from geosss_workflow import CORE, WORKFLOW

IS_CHECKOUT = WORKFLOW.parent / "src" == CORE.parent


def prepare_jobs() -> None:
    """Tell jobs where our packages are. Under conda, envs/geosss.post-deploy.sh reads GEOSSS_PATH."""
    os.environ["MPLBACKEND"] = "agg"  # Jupyter names a backend that Matplotlib cannot import outside a notebook
    # Snakemake gives Python's path to the shell unquoted (its issue 2645), so one with spaces goes on the PATH.
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, *os.get_exec_path()])
    os.environ["GEOSSS_PATH"] = os.pathsep.join([str(CORE.parent), str(WORKFLOW)])
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, map(os.environ.get, ("GEOSSS_PATH", "PYTHONPATH"))))


def check_remote_source(fetch: Callable[[str], str]) -> None:
    """A remote module's rules and scripts run on the installed package, so the two must be of one version."""
    for path in sorted(WORKFLOW.rglob("*")):
        name = path.relative_to(WORKFLOW).as_posix()
        if path.suffix in (".smk", ".py", ".yaml") and _lines(Path(fetch(name))) != _lines(path):
            raise ValueError(
                f"The module's workflow/{name} is not that of the installed geosss-workflow. Install the package "
                "from the same tag or commit as the module: pip install --force-reinstall git+URL@TAG"
            )


def _lines(path: Path) -> list[bytes]:
    """A file from GitHub or GitLab arrives without its last newline."""
    return path.read_bytes().rstrip().splitlines()
