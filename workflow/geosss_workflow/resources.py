"""What jobs need, from their measured use, and whether this machine has it."""

import math
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import psutil

from geosss_workflow.plan import Plan

_BASE_MB = 450  # Python, Numba and a compilation
_BYTES_A_DRAW = 60  # the kept projection, and its ranks and spectra while ESS is computed
_BYTES_A_DRAW_OF_ONE_CHAIN = 100  # a chain's Fourier transform
# Microseconds for a step in up to ten dimensions at the paper's greatest κ, ESS included.
_STEP_MICROSECONDS = {"reject": 1.3, "hmc": 1.3, "other": 0.6}
_REGISTRATION_MICROSECONDS = {"reject": 250, "hmc": 130, "other": 50}
_PYTHON_SLOWDOWN = 200  # a user's function may not be compiled
_SLOWER_NODE = 3
_SMALL_OUTPUT_BYTES = 250_000


def chains_memory(job: dict[str, Any]) -> int:
    draws = job["draws"] * (1 if job["stop_at_success"] else job["chains"])
    matrices = 40 * job["dim"] ** 2 * (job["target"]["kind"] == "bingham")
    return math.ceil(_BASE_MB + (_BYTES_A_DRAW * draws + _BYTES_A_DRAW_OF_ONE_CHAIN * job["draws"] + matrices) / 2**20)


def chains_minutes(job: dict[str, Any]) -> int:
    costs = _REGISTRATION_MICROSECONDS if job["target"]["kind"] == "registration" else _STEP_MICROSECONDS
    step = costs.get(job["sampler"], costs["other"]) * max(job["dim"] / 10, 1)
    if job["sampler"] == "reject":  # its tries grow with the root of the concentration
        step *= math.sqrt(max(job["target"].get("kappa", 0) / 800, 1))
    if "file" in job["target"] or "file" in job["variants"][0]:
        step += _PYTHON_SLOWDOWN
    draws = min(job["draws"], 200) if job["stop_at_success"] else job["draws"]
    steps = len(job["variants"]) * job["chains"] * (job["burnin"] + draws)
    return math.ceil(2 + _SLOWER_NODE * steps * step / 60e6)


def grid_memory(splits: int) -> int:
    return math.ceil(_BASE_MB + 100 * 300 * 8**splits / 2**20)


def on_retry(amount: int) -> Any:
    """A resource that grows with each attempt."""
    return lambda wildcards, attempt: amount * attempt


def machine_memory() -> int:
    """MB, or the limit of the container that we are in."""
    limit = Path("/sys/fs/cgroup/memory.max")
    text = limit.read_text().strip() if limit.is_file() else "max"
    return min(psutil.virtual_memory().total, int(text) if text.isdigit() else 2**63) // 2**20


def check_machine(plan: Plan, jobs: Iterable[Any]) -> None:
    """Raise ValueError if one of the jobs cannot fit in memory, or their outputs cannot fit on the disk."""
    disk = 0.0
    for job in jobs:
        disk += _SMALL_OUTPUT_BYTES * len(job.output)
        memory, name = job.resources.get("mem_mb", 0), job.name
        if "sampler" in job.wildcards_dict and "study" in job.wildcards_dict:
            spec = plan.job(job.wildcards)
            name = f"{spec['study']}, with {spec['chains']:,} chains of {spec['draws']:,} draws,"
            disk += (
                8
                * spec["chains"]
                * spec["draws"]
                * (spec["dim"] + 2)
                * plan.studies[spec["study"]].get("keep_chains", False)
            )
        if memory > machine_memory():
            raise ValueError(
                f"{name} needs about {memory / 1024:,.1f} GB of memory, and this machine has "
                f"{machine_memory() / 1024:,.1f} GB. Ask for less, or run on a cluster."
            )
    results = Path(plan.results).resolve()
    free = shutil.disk_usage(next(folder for folder in (results, *results.parents) if folder.exists())).free
    if disk > free:
        raise ValueError(
            f"The results need about {disk / 2**30:,.2f} GB of disk, and {results} has {free / 2**30:,.2f} GB free. "
            "Make room, set keep_chains to false, or choose another folder with --config results=DIR."
        )
