"""The sentence with which a run starts: about how much CPU time and memory its jobs need."""

from collections.abc import Collection

from geosss_workflow.planning.resources import compiled_seconds, job_memory, runs_own_code
from geosss_workflow.provenance.triggers import Outdated

_SECONDS_PER_JOB = 3.0  # to start Python, and then to draw a figure or to measure short chains


def forecast(jobs: Collection[Outdated]) -> str:
    """Return what these jobs will cost, at the speed of the machine in docs/performance.md."""
    sampling = [job.params["job"] for job in jobs if "job" in job.params]
    seconds = _SECONDS_PER_JOB * len(jobs) + sum(map(compiled_seconds, sampling))
    memory = max(map(job_memory, jobs), default=0)
    sentence = (
        f"What is missing or outdated needs about {_duration(seconds)} of CPU time, "
        f"and up to {memory / 1024:.1f} GB of memory for a job."
    )
    if any(map(runs_own_code, sampling)):
        sentence += " The time that your own functions take comes on top: each job's log shows how much is left."
    return sentence


def _duration(seconds: float) -> str:
    """Return a time to two digits, in the largest unit of which it has two."""
    units = (("days", 86_400), ("hours", 3600), ("minutes", 60))
    unit, length = next(((unit, length) for unit, length in units if seconds >= 2 * length), ("seconds", 1))
    return f"{float(f'{seconds / length:.2g}'):,.0f} {unit}"
