"""What every script does around its work: keep a log, look into the history, and record what made its outputs."""

import gc
import importlib.metadata
import os
import platform
import resource
import shutil
import subprocess
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TextIO, TypeAlias

from geosss_workflow import WORKING_FOLDER
from geosss_workflow.provenance.contents import EDITED, content_of, digest
from geosss_workflow.provenance.density_check import DensityValues
from geosss_workflow.provenance.files_read import FILES_READ, shipped_name
from geosss_workflow.provenance.forcing import forced_from
from geosss_workflow.provenance.history import History
from geosss_workflow.provenance.job_files import TRIGGER_FOLDER, JobFiles, flattened, is_shipped, recorded
from geosss_workflow.provenance.ownership import LOG_HEADING
from geosss_workflow.provenance.records import PROJECT, Record, Usage, settings_of
from geosss_workflow.stored import save_json

_PACKAGES = ("numpy", "scipy", "numba")


class Snakemake(Protocol):
    """The object through which Snakemake tells a script of its job."""

    input: Any
    output: Any
    log: Any
    params: Any
    wildcards: Any
    config: Any


class _Script(NamedTuple):
    name: str  # its path under scripts/
    digest: str


# A script that runs a user's density returns some of its values, for the record.
Main: TypeAlias = Callable[[Snakemake], DensityValues | None]


def script(main: Main) -> None:
    """Run a script's last function as the job, unless its file was only imported."""
    if main.__module__ != "__main__":
        return
    gc.freeze()  # the collector would search all imported libraries again and again, most of all at the exit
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
    """Send all output to the log, and warnings also to the terminal. Return the terminal."""
    terminal = os.fdopen(os.dup(sys.stderr.fileno()), "w", buffering=1, errors="backslashreplace")
    with Path(path).open("wb") as log:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log.fileno(), stream.fileno())
    print(LOG_HEADING, flush=True)

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        for stream in (terminal, sys.stderr):
            print(f"Warning: {message}", file=stream)

    warnings.showwarning = show_warning
    return terminal


def _run(main: Main, job: Snakemake) -> None:
    files = _files_of(job)
    running = _running_script()
    history = History(files)
    _remove_partial_files(files)
    if history.restore(running.name, job.params, forced_from(files)):
        print(f"Nothing was sampled: the results are from {history.folder}.")
        return
    try:
        record = _work(main, job, files, running)
        save_json(files.record, record)
    except BaseException:
        _remove_outputs(files)
        raise
    try:
        history.add(record)
    except OSError as error:  # if the job failed now, Snakemake would delete its results
        warnings.warn(f"{history.folder} could not keep these results: {error}", stacklevel=1)


def _files_of(job: Snakemake) -> JobFiles:
    name = Path(job.input.trigger).parent.relative_to(TRIGGER_FOLDER).as_posix()
    if not job.output.record.endswith(f"/records/{name}.json"):
        raise ValueError("the rule's trigger is that of another rule: give when_outdated() the rule's own name")
    inputs = [Path(file) for file in flattened(recorded(job.input))]
    outputs = {key: Path(file) for key, file in recorded(job.output).items()}
    return JobFiles(name, inputs, outputs, Path(job.output.record), Path(job.log[0]))


def _work(main: Main, job: Snakemake, files: JobFiles, running: _Script) -> Record:
    """Run the script's function, and return the record of what it read and made."""
    change_times = {path: path.stat().st_ctime_ns for path in files.inputs}
    versions = {"python": platform.python_version()} | {each: importlib.metadata.version(each) for each in _PACKAGES}

    FILES_READ.listen(ignored=[*files.inputs, *files.outputs.values()])
    try:
        density = main(job)
    finally:
        os.chdir(WORKING_FOLDER)  # a user's code may have left it
    code = FILES_READ.ours | {f"scripts/{running.name}": running.digest}
    files_read = dict(FILES_READ.others)

    inputs = {path: digest(path) if path.stat().st_ctime_ns == then else EDITED for path, then in change_times.items()}
    given = [path for path in inputs if not path.is_relative_to(files.results)]
    return Record(
        script=running.name,
        settings=settings_of(job.params),
        code=code,
        inputs=[inputs[path] for path in files.inputs],
        given_files={shipped_name(path) if is_shipped(path) else str(path): inputs[path] for path in given},
        files_read=files_read,
        density=density,
        outputs=files.output_digests(),
        usage=_usage(),
        versions=versions,
    )


def _running_script() -> _Script:
    """Find the script by its text. Snakemake runs a copy behind a preamble, which may be older than the file."""
    running, folder = Path(sys.argv[0]).read_bytes().rstrip(), PROJECT["scripts"]
    for path in folder.rglob("[!.]*.py"):
        if (text := path.read_bytes().replace(b"\r\n", b"\n").rstrip()) and running.endswith(text):
            return _Script(path.relative_to(folder).as_posix(), content_of(str(path)))
    return _Script(EDITED, EDITED)


def _usage() -> Usage:
    usage = resource.getrusage(resource.RUSAGE_SELF)
    peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(round(usage.ru_utime + usage.ru_stime, 2), round(peak_mb))


def _remove_partial_files(files: JobFiles) -> None:
    """Remove what an earlier job left when it was killed in the middle of a write."""
    for output in (*files.outputs.values(), files.record):
        for partial in output.parent.glob(".partial-*"):
            if partial.name.split("-", 2)[2:] == [output.name]:
                partial.unlink(missing_ok=True)


def _remove_outputs(files: JobFiles) -> None:
    """Leave no output without a record, which the next run would take for a file of the user's."""
    for output in files.outputs.values():
        if output.is_dir():
            shutil.rmtree(output)
        else:
            output.unlink(missing_ok=True)


def processor() -> str:
    """Return the model name of this machine's processor."""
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
