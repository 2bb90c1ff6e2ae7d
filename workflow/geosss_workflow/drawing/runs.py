"""Summaries as figures show them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss_workflow.looks import Look
from geosss_workflow.studies.summary import Summary
from geosss_workflow.tables import Rows, table


@dataclass(frozen=True, kw_only=True)
class Run(Summary):
    look: Look

    @property
    def option_value(self) -> float | None:
        return self.job.variants[self.best].options.get(self.job.swept_option or "")


def load_runs(job: Any) -> list[Run]:
    """Those among a job's inputs, in the order in which figures show their samplers."""
    summaries = map(Summary.load, job.input.runs)
    runs = [Run(**vars(summary), look=job.params.looks[summary.job.sampler]) for summary in summaries]
    return sorted(runs, key=lambda run: run.look.position)


def load_repeats(job: Any, runs: Sequence[Run], measure: str) -> list[Array]:
    """For each run, the measure of its first chain and then of all like it.

    If this measure chose the variant that the run shows, each repeat chooses its own, as it does for the verdicts.
    """
    others, found = list(map(Summary.load, job.input.repeats)), []
    for run in runs:
        alike = [run, *(each for each in others if each.job.sampler == run.job.sampler)]
        values = np.hstack([[getattr(chains, measure) for chains in each.variants] for each in alike])
        repeats = values.min(axis=0) if run.job.choose_alpha_by == measure else values[run.best]
        found.append(np.append(values[run.best, 0], repeats[1:]))
    return found


def repeat_rows(runs: Sequence[Run], repeats: Sequence[Array]) -> Rows:
    """Repeat 0 is the chain that the bar shows."""
    return [
        row
        for run, values in zip(runs, repeats, strict=True)
        for row in table(sampler=run.job.sampler, repeat=np.arange(values.size), kl=values)
    ]
