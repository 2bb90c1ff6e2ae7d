"""The fresh jobs that could decide an open comparison, at any multiple of the paper's draws."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geosss_workflow.claims.measures import MEASURES
from geosss_workflow.claims.paper import Paper, Place, Quantity
from geosss_workflow.claims.rules import Comparison
from geosss_workflow.planning.resources import chains_seconds
from geosss_workflow.settling.open_claims import OpenClaim
from geosss_workflow.specs.jobs import MOST_KEPT_DRAWS, Job, Measured
from geosss_workflow.studies.summary import Summary, merit

# An ESS per step is the same at any length, so it gets longer chains. Every other measure belongs to a run of the
# paper's length, so it gets more runs.
LONGER, REPEATED = "longer", "repeated"
# Keeping every k-th draw adds less than k steps to the autocorrelation time. It may add at most this share.
THINNING_BIAS = 0.02


class Rerun(NamedTuple):
    """One way to run a job of the first look again."""

    kind: str  # LONGER or REPEATED
    original: str  # the job's name


def kind_of(term: Quantity) -> str:
    return LONGER if term.measure == "ess" else REPEATED


class Reruns:
    """Makes the jobs for the claims' open comparisons. Each job runs and measures only what those need."""

    def __init__(
        self, paper: Paper, jobs: Sequence[Job], summaries: Sequence[Summary], claims: Iterable[OpenClaim]
    ) -> None:
        """`jobs` and `summaries` are those of the first look."""
        self._paper = paper
        self._jobs = {job.name: job for job in jobs}
        self._summaries = {summary.job.name: summary for summary in summaries}
        self._names = {(Place(job.study, job.value), job.sampler): job.name for job in jobs}
        self._terms: dict[Rerun, set[Quantity]] = defaultdict(set)
        for comparison in (each for claim in claims for each in claim.undecided):
            for term in comparison.terms():
                for rerun in self._of_term(term):
                    self._terms[rerun].add(term)

    def behind(self, comparison: Comparison) -> list[Rerun]:
        """Return the reruns that a comparison needs."""
        return [rerun for term in comparison.terms() for rerun in self._of_term(term)]

    def job(self, rerun: Rerun, factor: int) -> Job:
        """Return the job with so many times the draws. Its name, and so its random streams, are of no other job."""
        first = self._jobs[rerun.original]
        job = self._longer(rerun, factor) if rerun.kind == LONGER else self._repeated(rerun, factor)
        return dataclasses.replace(job, study=f"{rerun.kind}/{first.study}")

    def greatest_factor(self, rerun: Rerun) -> float:
        """Return the factor beyond which thinning would bias the job's ESS."""
        job, ess = self._jobs[rerun.original], self._summaries[rerun.original].chains.relative_ess
        if rerun.kind == REPEATED or not ess:
            return math.inf
        return max(THINNING_BIAS // ess, 1) * MOST_KEPT_DRAWS / (job.chains * job.draws)

    def seconds(self, factors: Mapping[Rerun, int]) -> float:
        """Return the expected CPU time of these reruns. It is from counts of steps, so the plan is repeatable."""
        total = 0.0
        for rerun, factor in factors.items():
            job = self.job(rerun, factor)
            if job.stop_at_success:  # the first look shows how soon these chains stop
                steps = np.minimum(self._summaries[rerun.original].chains.steps, job.draws).mean()
                job = dataclasses.replace(job, draws=math.ceil(steps), stop_at_success=False)
            total += chains_seconds(job)
        return total

    def _of_term(self, term: Quantity) -> list[Rerun]:
        return [Rerun(kind_of(term), self._names[place, str(term.sampler)]) for place in self._paper.places(term)]

    def _longer(self, rerun: Rerun, factor: int) -> Job:
        """Return longer chains after the same burn-in, for each variant that the first look shows may be the best."""
        job, summary = self._jobs[rerun.original], self._summaries[rerun.original]
        best, best_error = merit(job, summary.chains)
        merits = [merit(job, chains) for chains in summary.variants]
        variants = tuple(
            variant
            for variant, (value, error) in zip(job.variants, merits, strict=True)
            if best - value <= 2 * math.hypot(error, best_error)
        )
        draws = factor * job.draws
        thin = math.ceil(job.chains * draws / MOST_KEPT_DRAWS)
        return dataclasses.replace(job, draws=draws, thin=thin, variants=variants, measures=Measured())

    def _repeated(self, rerun: Rerun, factor: int) -> Job:
        """Return more chains of the paper's length, without the steps that no open measure looks at."""
        job, terms = self._jobs[rerun.original], self._terms[rerun]
        needed = {"measured_draws", *(name for term in terms for name in MEASURES[term.measure].needs)}
        variants = job.variants
        if job.swept_option and job.measures.count_modes:  # each run is taken at the α with its lowest KL divergence
            needed.add("count_modes")
        else:
            variants = (job.variants[self._summaries[rerun.original].best],)
        return dataclasses.replace(
            job,
            chains=factor * job.chains,
            draws=max(_draws_behind(term, job) for term in terms),
            variants=variants,
            measures=Measured(**{name: getattr(job.measures, name) for name in needed}),
            with_ess=False,
        )


def _draws_behind(term: Quantity, job: Job) -> int:
    """Return how many of a chain's first draws a quantity depends on."""
    if term.measure == "success_by_step":
        return min(term.limit or job.draws, job.draws)
    if MEASURES[term.measure].needs and job.measures.measured_draws:
        return min(job.measures.measured_draws, job.draws)
    return job.draws
