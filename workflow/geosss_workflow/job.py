"""What every script does around its work: keep a log, and record what made its output."""

import contextlib
import ctypes
import platform
import resource
import subprocess
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, TextIO

from geosss_workflow.records import Record, Usage, digest, settings_of
from geosss_workflow.stored import save_json

FILES_READ: dict[str, str] = {}  # by a user's code, with their contents' digests


class Snakemake(Protocol):
    """What a script gets of its rule."""

    input: Any
    output: Any
    log: Any
    params: Any
    wildcards: Any
    config: Any


class _Tee:
    def __init__(self, *streams: TextIO) -> None:
        self._streams = streams

    def write(self, text: str) -> None:
        for stream in self._streams:
            stream.write(text)
        self.flush()

    def flush(self) -> None:
        for stream in self._streams:
            stream.flush()


def script(main: Callable[[Snakemake], None]) -> None:
    """Run a script's last function as the job, unless its file was only imported."""
    if main.__module__ == "__main__":
        _run(main, sys.modules["__main__"].snakemake)


def _run(main: Callable[[Snakemake], None], job: Snakemake) -> None:
    """Warnings and the cause of a failure go to the terminal and the log; the traceback goes to the log."""
    _keep_freed_memory()
    terminal, inputs = sys.stderr, list(map(digest, job.input))
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    with Path(job.log[0]).open("w", encoding="utf-8") as log:
        sys.stdout, sys.stderr = log, _Tee(terminal, log)
        try:
            main(job)
            save_json(job.log.record, _record(job, inputs))
        except Exception as error:
            print(f"{type(error).__name__}: {error}", file=terminal)
            traceback.print_exc(file=log)
            sys.exit(1)
        finally:
            sys.stdout, sys.stderr = sys.__stdout__, terminal


def _keep_freed_memory() -> None:
    """glibc then keeps large arrays' memory for the next ones. Fresh pages cost as much as the work on them."""
    trim_threshold, most_mappings = -1, -4
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).mallopt(trim_threshold, 2**30)
        ctypes.CDLL(None).mallopt(most_mappings, 0)


def _record(job: Snakemake, inputs: list[str]) -> Record:
    code, usage = job.params.code, resource.getrusage(resource.RUSAGE_SELF)
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Record(
        script=code.script,
        code="edited during the run" if code.was_edited() else code.fingerprint,
        settings=settings_of(job.params),
        inputs=inputs,
        outputs=list(map(digest, job.output)),
        files_read={file: was for file, was in FILES_READ.items() if str(Path(file).resolve()) not in code.files},
        usage=Usage(round(usage.ru_utime + usage.ru_stime, 2), round(peak)),
    )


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
