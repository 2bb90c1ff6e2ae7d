"""Loading the runs at the paper's scale, for a job that judges claims by them."""

from dataclasses import dataclass
from typing import Self

from geosss_workflow.claims.quantities import Estimator
from geosss_workflow.job import Snakemake
from geosss_workflow.studies.summary import Summary
from geosss_workflow.studies.surveys import Baseline, Survey

_WITH_BASELINES = ("mixture", "bingham_d10", "bingham_d50")


@dataclass(frozen=True)
class FirstLook:
    summaries: list[Summary]
    baselines: dict[str, Baseline]  # by study
    ours: Estimator

    @classmethod
    def load(cls, job: Snakemake) -> Self:
        """Load the files that the rule has from FIRST_LOOK. Its params must have the paper and the departures."""
        summaries, survey = list(map(Summary.load, job.input.runs)), Survey.load(job.input.survey)
        baselines = {study: Baseline.load(job.input[study]) for study in _WITH_BASELINES}
        return cls(
            summaries, baselines, Estimator(job.params.paper, summaries, baselines, survey, job.params.departures)
        )
