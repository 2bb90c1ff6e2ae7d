"""Which of the claims under a figure its own runs can decide, and what they are judged from."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

from geosss_workflow.claims.paper import Claim, Paper, Place
from geosss_workflow.planning.catalogue import Exhibit
from geosss_workflow.planning.departures import departures
from geosss_workflow.planning.plan import Plan


@dataclass(frozen=True)
class Evidence:
    paper: Paper  # with only the claims that the figure's runs decide
    undecided: tuple[Claim, ...]
    baselines: tuple[str, ...]  # the studies whose exact marginals those claims need
    departures: Mapping[str, str]  # of this figure alone, so that no other's settings rewrite its page


def evidence_of(figure: Exhibit, paper: Paper, plan: Plan) -> Evidence:
    """A claim whose runs the config leaves out altogether is decided here too: it is not checked."""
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
