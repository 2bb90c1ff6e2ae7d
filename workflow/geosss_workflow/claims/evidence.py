"""Selecting the claims that a figure's own runs can decide, for that figure's page."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

from geosss_workflow.claims.paper import Claim, Paper, Place
from geosss_workflow.planning.catalogue import Exhibit
from geosss_workflow.planning.departures import departures
from geosss_workflow.planning.plan import Plan


@dataclass(frozen=True)
class Evidence:
    """The claims under one figure, split by whether its runs decide them, and what judging them needs."""

    paper: Paper  # with only the claims that the figure's runs decide
    undecided: tuple[Claim, ...]
    baselines: tuple[str, ...]  # the studies whose exact marginals those claims need
    departures: Mapping[str, str]  # from the paper's settings; only this figure's, so that no other rewrites its page


def evidence_of(figure: Exhibit, paper: Paper, plan: Plan) -> Evidence:
    """Split a figure's claims into those that its own runs decide and those that need other runs.

    A claim whose runs the config omits altogether counts as decided: its verdict is "not checked".
    """
    own = [job.name for job in figure.jobs(plan)]
    others = {(Place(job.study, job.value), job.sampler) for job in plan.jobs.values() if job.name not in own}
    claims = [claim for claim in paper.claims if claim.shown_in == figure.name]
    undecided = tuple(
        claim
        for claim in claims
        if any((place, term.sampler) in others for term in claim.terms() for place in paper.places(term))
    )
    decided = tuple(claim for claim in claims if claim not in undecided)
    terms = [term for claim in decided for term in claim.terms()]
    baselines = sorted({paper.single_run(term) for term in terms if term.measure == "marginal_error"})
    keys = [*own, *(f"baseline/{study}" for study in baselines)]
    if figure.shows == "survey":
        keys.append("grid")
    return Evidence(
        paper=dataclasses.replace(paper, claims=decided, findings=()),
        undecided=undecided,
        baselines=tuple(baselines),
        departures={key: reason for key, reason in departures(plan).items() if key in keys},
    )
