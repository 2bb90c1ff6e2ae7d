"""Summaries as figures show them."""

from dataclasses import dataclass
from typing import Any

from geosss_workflow.looks import Look
from geosss_workflow.studies.summary import Summary


@dataclass(frozen=True, kw_only=True)
class Run(Summary):
    look: Look


def load_runs(job: Any) -> list[Run]:
    """Those among a job's inputs, in the order in which figures show their samplers."""
    summaries = map(Summary.load, job.input.runs)
    runs = [Run(**vars(summary), look=job.params.looks[summary.job.sampler]) for summary in summaries]
    return sorted(runs, key=lambda run: run.look.position)
