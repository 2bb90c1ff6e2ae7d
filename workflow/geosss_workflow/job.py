"""What every script does around its work: keep a log, and record what made its output."""

import contextlib
import ctypes
import importlib.metadata
import os
import platform
import resource
import subprocess
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, TextIO

from geosss_workflow import WORKING_FOLDER
from geosss_workflow.provenance import records
from geosss_workflow.provenance.contents import EDITED, content_of, digest, output_digest
from geosss_workflow.provenance.files_read import FILES_READ
from geosss_workflow.stored import save_json

_PACKAGES = ("numpy", "scipy", "numba")


class Snakemake(Protocol):
    """What a script gets of its rule."""

    input: Any
    output: Any
    log: Any
    params: Any
    wildcards: Any
    config: Any


def script(main: Callable[[Snakemake], None]) -> None:
    """Run a script's last function as the job, unless its file was only imported."""
    if main.__module__ != "__main__":
        return
    job = sys.modules["__main__"].snakemake
    terminal = _log_to(job.log[0])
    try:
        _run(main, job)
    except (Exception, SystemExit) as error:
        cause = _why_it_exited(error) if isinstance(error, SystemExit) else error
        print(f"{type(error).__name__}: {cause}", *getattr(error, "__notes__", ()), sep="\n", file=terminal)
        traceback.print_exc()
        sys.exit(1)


def _why_it_exited(exited: SystemExit) -> str:
    place = traceback.extract_tb(exited.__traceback__)[-1]
    return (
        f"line {place.lineno} of {place.filename} ended the job, with sys.exit({exited.code!r}). "
        'Put what a script does under `if __name__ == "__main__":`'
    )


def _log_to(path: str) -> TextIO:
    """All output goes to the log, and warnings also to the terminal, which is returned."""
    terminal = os.fdopen(os.dup(sys.stderr.fileno()), "w", buffering=1, errors="backslashreplace")
    with Path(path).open("wb") as log:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log.fileno(), stream.fileno())

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        for stream in (terminal, sys.stderr):
            print(f"Warning: {message}", file=stream)

    warnings.showwarning = show_warning
    return terminal


def _run(main: Callable[[Snakemake], None], job: Snakemake) -> None:
    if Path(job.input.trigger) != records.trigger_of(job.output.record):
        raise ValueError("the rule's trigger is that of another rule: give when_outdated() the rule's own name")
    _keep_freed_memory()
    for output in map(Path, job.output):  # what a killed job left
        for partial in output.parent.glob(".partial-*"):
            if partial.name.split("-", 2)[2:] == [output.name]:
                partial.unlink(missing_ok=True)
    inputs = records.recorded_files(job.input)
    changed, (name, text) = [Path(file).stat().st_ctime_ns for file in inputs], _running_script()
    versions = {"python": platform.python_version()} | {each: importlib.metadata.version(each) for each in _PACKAGES}

    FILES_READ.listen(ignored=[*inputs, *job.output])
    main(job)
    os.chdir(WORKING_FOLDER)

    with FILES_READ.paused():
        code, usage = FILES_READ.ours | {f"scripts/{name}": text}, resource.getrusage(resource.RUSAGE_SELF)
        peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        record = records.Record(
            script=name,
            code=records.code_digest(code),
            code_files=sorted(code),
            settings=records.settings_of(job.params),
            inputs=[
                digest(file) if Path(file).stat().st_ctime_ns == then else EDITED
                for file, then in zip(inputs, changed, strict=True)
            ],
            outputs=list(map(output_digest, records.recorded_files(job.output))),
            files_read=dict(FILES_READ.others),
            usage=records.Usage(round(usage.ru_utime + usage.ru_stime, 2), round(peak_mb)),
            versions=versions,
        )
        save_json(job.output.record, record)


def _running_script() -> tuple[str, str]:
    """Its name and digest. Snakemake runs a copy behind a preamble, and that copy may be older than the file."""
    running, folder = Path(sys.argv[0]).read_bytes().rstrip(), records.PROJECT["scripts"]
    for path in folder.rglob("[!.]*.py"):
        if (text := path.read_bytes().replace(b"\r\n", b"\n").rstrip()) and running.endswith(text):
            return path.relative_to(folder).as_posix(), content_of(str(path))
    return EDITED, ""


def _keep_freed_memory() -> None:
    """glibc then keeps large arrays' memory for the next ones. Fresh pages cost as much as the work on them."""
    trim_threshold, most_mappings = -1, -4
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).mallopt(trim_threshold, 2**30)
        ctypes.CDLL(None).mallopt(most_mappings, 0)


def processor() -> str:
    if sys.platform == "darwin":
        return subprocess.run(
            ["sysctl", "-n", "machdep.cpu.brand_string"], capture_output=True, text=True
        ).stdout.strip()
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next(
        (line.partition(":")[2].strip() for line in lines if line.startswith("model name")),
        platform.machine(),
    )
