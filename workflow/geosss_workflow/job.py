"""What every script does around its work: keep a log, and note what the job used."""

import json
import platform
import resource
import subprocess
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

USAGE_PREFIX = "usage: "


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


def run(main: Callable[[Any], None], job: Any) -> None:
    """Warnings and the cause of a failure go to the terminal and the log; the traceback goes to the log."""
    terminal = sys.stderr
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    with Path(job.log[0]).open("w", encoding="utf-8") as log:
        sys.stdout, sys.stderr = log, _Tee(terminal, log)
        try:
            main(job)
        except Exception as error:
            print(f"{type(error).__name__}: {error}", file=terminal)
            traceback.print_exc(file=log)
            sys.exit(1)
        finally:
            sys.stdout, sys.stderr = sys.__stdout__, terminal
        print(USAGE_PREFIX + json.dumps({"rule": job.rule, **_usage()}), file=log)


def _usage() -> dict[str, float]:
    usage = resource.getrusage(resource.RUSAGE_SELF)
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return {"cpu_seconds": round(usage.ru_utime + usage.ru_stime, 2), "peak_mb": round(peak)}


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
