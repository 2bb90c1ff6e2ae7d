"""What a run settles before its first job: a sound command line, and the environment that jobs start in."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from geosss_workflow import CORE, WORKFLOW

IS_CHECKOUT = WORKFLOW.parent / "src" == CORE.parent
_CONFIG_FLAGS = {"--config": r"--config(=|$)|-[fFknp]*C", "--configfile": r"--configf"}  # and their other spellings


def refuse_repeated_flags(arguments: Sequence[str]) -> None:
    """Raise ValueError if a flag that sets the config comes twice, since Snakemake would drop the first."""
    for flag, spellings in _CONFIG_FLAGS.items():
        if sum(bool(re.match(spellings, argument)) for argument in arguments) > 1:
            raise ValueError(
                f"{flag} is given twice, and Snakemake would drop the first. Put all its values after one: {flag} A B"
            )


def forces_all(arguments: Sequence[str]) -> bool:
    """Return whether the command line has --forceall, in any spelling."""
    return any(re.match(r"--forcea|-[knp]*F", argument) for argument in arguments)


def forces_any(arguments: Sequence[str]) -> bool:
    """Return whether the command line has --force, --forceall or --forcerun, in any spelling."""
    return any(re.match(r"--force|-[a-zA-Z]*[fFR]", argument) for argument in arguments)


def prepare_jobs() -> None:
    """Set the environment variables by which jobs find our packages."""
    os.environ["MPLBACKEND"] = "agg"  # Jupyter names a backend that Matplotlib cannot import outside a notebook
    # Snakemake gives Python's path to the shell unquoted (its issue 2645), and has no setting for that path.
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, *os.get_exec_path()])
    os.environ["GEOSSS_PATH"] = os.pathsep.join(
        [str(CORE.parent), str(WORKFLOW)]
    )  # envs/geosss.post-deploy.sh reads it
    # The rules of a host workflow get PYTHONPATH too, and may run another Python. So it never names site-packages.
    folders = [CORE.parent, WORKFLOW] if IS_CHECKOUT else [WORKFLOW]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [*map(str, folders), os.environ.get("PYTHONPATH")]))


def check_remote_source(fetch: Callable[[str], str]) -> None:
    """Raise ValueError unless a remote module's files equal those of the installed package, on which it runs."""
    for path in sorted(WORKFLOW.rglob("*")):
        name = path.relative_to(WORKFLOW).as_posix()
        if path.suffix in (".smk", ".py", ".yaml") and _lines(Path(fetch(name))) != _lines(path):
            raise ValueError(
                f"The module's workflow/{name} is not that of the installed geosss-workflow. Install the package "
                "from the same tag or commit as the module: pip install --force-reinstall git+URL@TAG"
            )


def _lines(path: Path) -> list[bytes]:
    """Return a file's lines but for blank ones at the end, since GitHub and GitLab drop the last newline."""
    return path.read_bytes().rstrip().splitlines()
