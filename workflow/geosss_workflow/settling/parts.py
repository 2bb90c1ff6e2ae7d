"""The plan of the second look, as it is stored before any of its chains runs.

Snakemake must know its jobs before the first look has chosen what to run. So it always starts the same number of
them, and each runs one part of the plan, which may be empty.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from geosss_workflow.specs.jobs import Job

PARTS = 8


@dataclass(frozen=True)
class Parts:
    """The sampling jobs of the second look, in parts of about equal cost. The first part has the longest job."""

    jobs: list[list[Job]]
    expected_seconds: list[float]  # of each part

    @classmethod
    def of(cls, jobs: Sequence[Job], seconds: Mapping[str, float]) -> Self:
        """Give each job, from the longest down, to the part with the least work so far. `seconds` is by job name."""
        parts: list[list[Job]] = [[] for _ in range(PARTS)]
        for job in sorted(jobs, key=lambda job: (-seconds[job.name], job.name)):
            min(parts, key=lambda part: sum(seconds[each.name] for each in part)).append(job)
        return cls(parts, [sum(seconds[job.name] for job in part) for part in parts])
