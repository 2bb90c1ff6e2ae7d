"""Estimates of the memory and time that jobs need, and the check that this machine has enough."""

import math
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from geosss.memory import available_bytes
from geosss_workflow.provenance.triggers import Outdated
from geosss_workflow.specs.contests import Question
from geosss_workflow.specs.jobs import MOST_KEPT_DRAWS, MOST_SERIES_VALUES, Job

BEFORE_CHAINS = 10**12  # the priority of jobs that long ones may wait for

_BASE_MB = 450  # Python, Numba and a compilation
_SMALL_JOB_MB = 200  # a figure, a table or a page
_BYTES_PER_DRAW = 60  # the kept projection, and its ranks and spectra while ESS is computed
_BYTES_PER_DRAW_OF_ONE_CHAIN = 100  # a chain's Fourier transform
_BYTES_PER_CHECKPOINTED_COORDINATE = 5000
# Microseconds per step in up to ten dimensions at the paper's greatest κ, ESS included.
_STEP_MICROSECONDS = {"reject": 0.9, "hmc": 1.2, "rwmh": 0.35, "mixture_mh": 0.25, "tempering": 15, "other": 0.6}
_REGISTRATION_MICROSECONDS = {"reject": 110, "hmc": 110, "rwmh": 10, "tempering": 1500, "other": 50}
_PYTHON_SLOWDOWN = 200  # a user's function may not be compiled
_MODEL_SIZE = 100  # numbers in a state, which only the job will know
_SLOWER_NODE = 3
_SMALL_OUTPUT_BYTES = 500_000


def _state_size(job: Job) -> int:
    return job.dim or _MODEL_SIZE


def chains_memory(job: Job) -> int:
    """Return the expected peak memory of a sampling job, in MB."""
    draws = job.draws * (1 if job.stop_at_success else job.chains)
    matrices = 40 * job.dim**2 * (job.target.kind == "bingham")
    if job.budget:  # no draw is kept
        return math.ceil(
            _BASE_MB + (matrices + _BYTES_PER_CHECKPOINTED_COORDINATE * job.chains * _state_size(job)) / 2**20
        )
    series = 8 * min(draws * (_state_size(job) + 3), MOST_SERIES_VALUES) * job.measures.every_coordinate
    total = _BYTES_PER_DRAW * draws + _BYTES_PER_DRAW_OF_ONE_CHAIN * job.draws + matrices + series
    return math.ceil(_BASE_MB + total / 2**20)


def chains_seconds(job: Job) -> float:
    """Return the CPU time to allow for. It is also the job's priority, so that long jobs start first."""
    if not runs_own_code(job):
        return compiled_seconds(job)
    makes_sweeps = job.target.is_model and job.sampler == "shrink" and not job.budget  # which counts evaluations
    return compiled_seconds(job) + _steps(job) * _PYTHON_SLOWDOWN * (_MODEL_SIZE if makes_sweeps else 1) / 1e6


def compiled_seconds(job: Job) -> float:
    """Return the expected CPU time of a sampling job whose density and step are as quick as ours."""
    costs = _REGISTRATION_MICROSECONDS if job.target.kind == "registration" else _STEP_MICROSECONDS
    step = costs.get("other" if job.budget else job.sampler, costs["other"]) * max(job.dim / 10, 1)
    if job.sampler == "reject" and not job.budget:  # its tries grow with the root of the concentration
        kappa = job.target.parameters.get("kappa", 0)
        step *= math.sqrt(max(*(kappa if isinstance(kappa, list) else [kappa]), 800) / 800)
    return _steps(job) * step / 1e6


def runs_own_code(job: Job) -> bool:
    return job.target.kind == "function" or bool(job.variants[0].file)


def _steps(job: Job) -> int:
    draws = min(job.draws, 200) if job.stop_at_success else job.draws
    return len(job.variants) * job.chains * (job.burnin + draws)


def chains_minutes(job: Job) -> int:
    return math.ceil(2 + _SLOWER_NODE * chains_seconds(job) / 60)


def reference_memory(question: Question) -> int:
    """Return the MB that a reference answer needs. It holds a fortieth of its draws, with copies of x and x²."""
    return math.ceil(_BASE_MB + 2 * question.draws * (question.dim or _MODEL_SIZE) / 2**20)


def grid_memory(splits: int) -> int:
    return math.ceil(_BASE_MB + 100 * 300 * 8**splits / 2**20)


def second_look_memory() -> int:
    """Return the MB for a part of the second look, whose longest jobs keep their draws in ten chains."""
    return math.ceil(_BASE_MB + MOST_KEPT_DRAWS * (_BYTES_PER_DRAW + _BYTES_PER_DRAW_OF_ONE_CHAIN / 10) / 2**20)


def job_memory(params: Mapping[str, Any]) -> int:
    """Return the expected peak memory of any rule's job, in MB."""
    if "job" in params:
        return chains_memory(params["job"])
    if "part" in params:
        return second_look_memory()
    if "question" in params:
        return reference_memory(params["question"])
    return grid_memory(params["splits"]) if "splits" in params else _SMALL_JOB_MB


def on_retry(amount: int) -> Any:
    """Return a Snakemake resource that is `amount` times the number of the attempt."""
    return lambda wildcards, attempt: amount * attempt


def check_machine(results: str, jobs: Iterable[Outdated]) -> None:
    """Raise ValueError if one of the jobs cannot fit in memory, or their outputs cannot fit on the disk."""
    disk, available = 0, available_bytes() // 2**20
    for job in jobs:
        if job.is_in_history:  # and needs only a hard link
            continue
        disk += _SMALL_OUTPUT_BYTES
        memory, name = job_memory(job.params), job.rule
        if asked := job.params.get("job"):
            name = f"{asked.study}, with {asked.chains:,} chains of {asked.draws:,} draws,"
            if job.rule == "sample_and_keep_chains":
                disk += 8 * asked.chains * asked.draws * (_state_size(asked) + 2)
        if memory > available:
            raise ValueError(
                f"{name} needs about {memory / 1024:,.1f} GB of memory, and this machine has "
                f"{available / 1024:,.1f} GB. Ask for less, or run on a cluster."
            )
    folder = Path(results).resolve()
    free = shutil.disk_usage(next(each for each in (folder, *folder.parents) if each.exists())).free
    if disk > free:
        raise ValueError(
            f"The results need about {_size(disk)} of disk, and {folder} has {_size(free)} free. "
            "Make room (history/ there holds earlier results), set keep_chains to false, "
            "or choose another folder with --config results=DIR."
        )


def _size(count: int) -> str:
    for unit, name in ((2**30, "GB"), (2**20, "MB"), (2**10, "kB")):
        if count >= unit:
            return f"{count / unit:,.1f} {name}"
    return f"{count} bytes"
