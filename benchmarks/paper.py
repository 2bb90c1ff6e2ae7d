"""The whole paper, cold and at full scale, against what the peer would take."""

import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from geosss.samplers.catalogue import make_sampler
from geosss_workflow.plan import CLAIMS_ONLY
from geosss_workflow.provenance import work_done

from common import (
    PLAN,
    ROOT,
    ask_peer,
    duration,
    for_peer,
    paper_target,
    peer_step_cost,
    show,
    step_cost,
    warm_chain,
)

_FIGURES_AND_TABLE = [*(f"fig{number}" for number in range(1, 11)), "bingham", "table1"]


def peer_seconds() -> tuple[float, int]:
    """Its cost a step at each setting, times the steps, and its grid. Its ESS and figures count as free."""
    seconds, steps = 0.0, 0
    for (study, setting, method), job in PLAN.jobs.items():
        if study not in CLAIMS_ONLY:
            target, spec = paper_target(study, setting)
            length = 2000 if study == "registration" else 100_000
            chain = warm_chain(make_sampler(method), target, length // 20)
            count = len(job.variants) * job.chains * (job.burnin + job.draws)
            seconds += count * peer_step_cost(chain, target, spec, method, step_cost(chain, length)[1], 0.25)
            steps += count
    target, spec = paper_target("registration")
    grid = ask_peer("densities", target=spec, points=for_peer(np.eye(4).repeat(50, axis=0), target))
    return seconds + grid["seconds"] / 200 * 300 * 8**4, steps


def snakemake(folder: Path, *arguments: str) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and the peak of all processes' memory, with a compilation cache in the folder."""
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-c8",
        "--snakefile",
        str(ROOT / "workflow/Snakefile"),
        *arguments,
    ]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    before, started, peak = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic(), 0
    with (
        (folder / "snakemake.log").open("a") as log,
        psutil.Popen(command, cwd=folder, env=environment, stderr=log) as process,
    ):
        while process.poll() is None:
            peak = max(peak, sum(map(_memory, [process, *process.children(recursive=True)])))
            time.sleep(0.5)
    if process.returncode:
        raise RuntimeError((folder / "snakemake.log").read_text()[-3000:])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (
        time.monotonic() - started,
        after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime,
        peak / 2**30,
    )


def _memory(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


def main(keep: Path | None) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=not keep)
        figures, rest = snakemake(folder, *_FIGURES_AND_TABLE), snakemake(folder)
        disk = sum(path.stat().st_size for path in (folder / "results").rglob("*"))
        rules = work_done(folder / "results" / "records")
    peer, steps = peer_seconds()
    rows = [
        [name, duration(wall), duration(cpu), f"{memory:.1f} GB"]
        for name, (wall, cpu, memory) in (
            ("All figures and the table, cold", figures),
            ("Then the claims and the page", rest),
        )
    ]
    show("The paper", ["Work", "Wall time", "CPU time", "Peak memory"], rows)
    print(
        f"\nThe peer would take {duration(peer)} of CPU for the {steps:,} steps: "
        f"{peer / figures[1]:,.0f}× ours. The reach is 3,000×."
    )
    print(f"The results take {disk / 2**20:.0f} MB.")
    rows = [[rule.name, str(rule.jobs), f"{rule.cpu_seconds:.0f}", str(rule.peak_mb)] for rule in rules]
    show("By rule", ["Rule", "Jobs", "CPU time (s)", "Peak memory (MB)"], rows)
