"""The sentence with which a run starts: about how much CPU time and memory its jobs need."""

from collections.abc import Collection, Mapping
from typing import Any

from geosss_workflow.planning.resources import compiled_seconds, job_memory, runs_own_code
from geosss_workflow.specs.jobs import Job

_SECONDS_PER_JOB = 2.5  # to start Python, and then to draw a figure or to measure short chains
_EVALUATIONS_PER_STEP = 5  # on average over the leaderboard's samplers


def forecast(jobs: Collection[Mapping[str, Any]]) -> str:
    """Return what the jobs with these params will cost, at the speed of the machine in docs/performance.md."""
    sampling = [params["job"] for params in jobs if "job" in params]
    sampling += [job for params in jobs for job in params.get("from_exact_draws", ())]
    seconds = _SECONDS_PER_JOB * len(jobs) + sum(map(_likely_seconds, sampling))
    memory = max(map(job_memory, jobs), default=0)
    sentence = (
        f"This run needs about {_duration(seconds)} of CPU time, and up to {memory / 1024:.1f} GB of memory for a job."
    )
    if any(map(runs_own_code, sampling)):
        sentence += " The time that your own functions take comes on top: a long job's log says how much is left."
    for minutes in (params["cpu_minutes"] for params in jobs if "cpu_minutes" in params):
        sentence += f" The open claims may take up to {minutes:g} minutes more."
    return sentence


def _likely_seconds(job: Job) -> float:
    """Return a job's likely CPU time. A budget counts evaluations, so it is converted to steps."""
    return compiled_seconds(job) / (_EVALUATIONS_PER_STEP if job.budget else 1)


def _duration(seconds: float) -> str:
    """Return a time to two digits, in the largest unit of which it has two."""
    units = (("days", 86_400), ("hours", 3600), ("minutes", 60))
    unit, length = next(((unit, length) for unit, length in units if seconds >= 2 * length), ("seconds", 1))
    return f"{float(f'{seconds / length:.2g}'):,.0f} {unit}"
