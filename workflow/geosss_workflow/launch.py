"""The environment that jobs start in."""

import os
import shlex
import sys
from pathlib import Path

from geosss.sources import PACKAGE_PARENT
from geosss_workflow import WORKFLOW


def name_python_safely() -> None:
    """Snakemake gives Python's path to the shell unquoted (its issue 2645), so one with spaces goes on the PATH."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, *os.get_exec_path()])


def job_prefix(uses_conda: bool) -> str:
    """Shell commands to run before each job, after its conda environment is activated."""
    core = PACKAGE_PARENT
    if uses_conda and WORKFLOW.parent / "src" != PACKAGE_PARENT:
        # An installed core lies among packages built for another Python, which the job must not see.
        core = Path(".snakemake", "geosss").resolve()
        core.mkdir(parents=True, exist_ok=True)
        if (core / "geosss").resolve() != PACKAGE_PARENT / "geosss":
            (core / "geosss").unlink(missing_ok=True)
            (core / "geosss").symlink_to(PACKAGE_PARENT / "geosss")
    inherited = [] if uses_conda else filter(None, [os.environ.get("PYTHONPATH")])
    paths = os.pathsep.join(map(str, (core, WORKFLOW, *inherited)))
    return (
        f"set -euo pipefail; export PYTHONPATH={shlex.quote(paths)}; "
        # glibc then keeps the buffers of one Fourier transform for the next, which halves their cost.
        "export MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=134217728; "
    )
