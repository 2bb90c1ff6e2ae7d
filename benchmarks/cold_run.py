"""One run of Snakemake in a folder, with a compilation cache of its own, and what it used."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from common import ROOT


class Used(NamedTuple):
    wall_seconds: float
    cpu_seconds: float
    peak_gb: float  # of all its processes together


def snakemake(folder: Path, *arguments: str) -> Used:
    folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "snakemake", "-c8", "--snakefile", ROOT / "workflow" / "Snakefile", *arguments]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    environment.pop("PYTHONPATH", None)
    started, peak = time.monotonic(), 0
    with (folder / "snakemake.log").open("a") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stderr=log)
    while True:
        ended, status, usage = os.wait4(process.pid, os.WNOHANG)
        if ended:
            break
        family = psutil.Process(process.pid)
        peak = max(peak, sum(map(_memory, [family, *family.children(recursive=True)])))
        time.sleep(1)
    if status:
        raise RuntimeError((folder / "snakemake.log").read_text()[-3000:])
    return Used(time.monotonic() - started, usage.ru_utime + usage.ru_stime, peak / 2**30)


def _memory(process: psutil.Process) -> int:
    """Where the system tells, a page that processes share counts once in all."""
    try:
        memory = process.memory_full_info()
    except psutil.Error:
        return 0
    return getattr(memory, "pss", memory.rss)
