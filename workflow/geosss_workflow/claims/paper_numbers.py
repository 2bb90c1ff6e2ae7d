"""Selecting the paper's own numbers that a figure can show beside ours."""

import math
from collections.abc import Iterator

from geosss_workflow.claims.paper import Claim, Paper, Quantity
from geosss_workflow.planning.catalogue import Exhibit
from geosss_workflow.planning.departures import paper_plan
from geosss_workflow.planning.plan import Plan
from geosss_workflow.specs.figures import PaperNumber
from geosss_workflow.specs.jobs import Job

_PLOTTED = ("grid_maximum", "success_by_step", "best_alpha", "rejections", "hopping")


def paper_numbers(figure: Exhibit, paper: Paper, plan: Plan) -> list[PaperNumber]:
    """Return the numbers that the paper's claims give for this figure's studies.

    A number is left out unless this run has its sampler and its very target, since it would mislead beside another.
    """
    studies = [study for study in figure.studies if study in paper.studies]
    if not studies:
        return []
    papers_jobs = paper_plan(plan).jobs
    comparable = [
        job
        for key, job in plan.jobs.items()
        if job.study in studies and key in papers_jobs and _problem(job) == _problem(papers_jobs[key])
    ]
    return [
        _number(claim, term) for claim, term in _stated(paper) if any(_is_about(term, job, paper) for job in comparable)
    ]


def _problem(job: Job) -> tuple[object, ...]:
    return job.target, job.success_above


def _stated(paper: Paper) -> Iterator[tuple[Claim, Quantity]]:
    """Yield the claims that quote a value of a plotted measure. The limits of the rule "between" are our own."""
    for claim in paper.claims:
        if claim.rule in ("number", "about", "repeats"):
            yield from ((claim, term) for term in claim.terms() if term.measure in _PLOTTED)


def _is_about(term: Quantity, job: Job, paper: Paper) -> bool:
    if term.study is None:  # a measure of the grid
        return job.study == "registration"
    return (paper.single_run(term), term.sampler, term.at) == (job.study, job.sampler, job.value)


def _number(claim: Claim, term: Quantity) -> PaperNumber:
    low, high = (float(claim.number),) * 2 if claim.number else claim.range
    at = term.limit or term.at
    return PaperNumber(term.measure, term.sampler, at, low, high if math.isfinite(high) else None, claim.published)
