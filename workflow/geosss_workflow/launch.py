"""The environment that jobs start in."""

import contextlib
import os
import shlex
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from geosss.sources import PACKAGE_PARENT
from geosss_workflow import WORKFLOW
from geosss_workflow.forks import ForkServer
from geosss_workflow.snakemake_internals import extend_shell_prefix, run_scripts_with

IS_CHECKOUT = WORKFLOW.parent / "src" == PACKAGE_PARENT
_FEWEST_FORKS = 5  # that repay the server's start
# Snakemake sets these for a job in a process of its own.
_THREAD_POOLS = ("OMP_NUM", "GOTO_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMEXPR_NUM")
_TEMPORARY_FOLDERS = ("TMPDIR", "TMP", "TEMPDIR", "TEMP")


def prepare_jobs(uses_conda: bool) -> None:
    """Tell jobs where our two packages are."""
    os.environ["MPLBACKEND"] = "agg"  # Jupyter names a backend that Matplotlib cannot import outside a notebook
    # Snakemake gives Python's path to the shell unquoted (its issue 2645), so one with spaces goes on the PATH.
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, *os.get_exec_path()])

    paths = [str(_core_alone() if uses_conda else PACKAGE_PARENT), str(WORKFLOW)]
    if uses_conda:  # Snakemake then keeps our PYTHONPATH from the jobs
        extend_shell_prefix(f"export PYTHONPATH={shlex.quote(os.pathsep.join(paths))}; ")
    else:
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [*paths, os.environ.get("PYTHONPATH")]))


def _core_alone() -> Path:
    """An installed core lies among packages built for another Python, which a job under conda must not see."""
    if IS_CHECKOUT:
        return PACKAGE_PARENT
    link = Path(".snakemake", "geosss", "geosss").absolute()
    link.parent.mkdir(parents=True, exist_ok=True)
    if link.resolve() != PACKAGE_PARENT / "geosss":
        link.unlink(missing_ok=True)
        link.symlink_to(PACKAGE_PARENT / "geosss")
    return link.parent


def fork_jobs(count: int) -> None:
    """Start the jobs of a local run from a fork server. macOS's own libraries do not survive a fork."""
    if sys.platform != "linux" or count < _FEWEST_FORKS:
        return
    environment = os.environ | {f"{pool}_THREADS": "1" for pool in _THREAD_POOLS}
    environment |= dict.fromkeys(_TEMPORARY_FOLDERS, tempfile.gettempdir())
    server, planned = ForkServer("geosss_workflow.preload", environment), _state()

    def run(script: str, tmpdir: str) -> bool:
        is_alike = tmpdir == tempfile.gettempdir() and _state() == planned
        if is_alike:
            server.run(script)
        return is_alike

    run_scripts_with(run)


def _state() -> tuple[Path, dict[Path, int]]:
    """What the server cannot follow: the working folder, and edits to the modules that it holds."""
    times = {}
    for package in (PACKAGE_PARENT / "geosss", WORKFLOW / "geosss_workflow"):
        for path in package.rglob("[!.]*.py"):
            with contextlib.suppress(FileNotFoundError):
                times[path] = path.stat().st_mtime_ns
    return Path.cwd(), times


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
