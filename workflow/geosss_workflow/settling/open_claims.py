"""Finding the claims that the runs at the paper's scale leave inconclusive."""

from dataclasses import dataclass

from geosss_workflow.claims.paper import Claim, Paper
from geosss_workflow.claims.quantities import NotChecked
from geosss_workflow.claims.rules import Comparison, Ours, compare, verdict_on
from geosss_workflow.claims.verdicts import INCONCLUSIVE


@dataclass(frozen=True)
class OpenClaim:
    """An inconclusive claim with all its comparisons, of which some may be decided."""

    claim: Claim
    comparisons: list[Comparison]

    @property
    def undecided(self) -> list[Comparison]:
        return [each for each in self.comparisons if each.verdict == INCONCLUSIVE]


def open_claims(paper: Paper, ours: Ours) -> list[OpenClaim]:
    found = []
    for claim in paper.claims:
        try:
            comparisons = compare(claim, ours) if claim.quantity else []
        except NotChecked:
            continue
        if comparisons and verdict_on(claim, (each.verdict for each in comparisons)) == INCONCLUSIVE:
            found.append(OpenClaim(claim, comparisons))
    return found
