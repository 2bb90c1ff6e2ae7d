"""The numbers behind the verdicts, unrounded, for claim_values.csv."""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from geosss_workflow.claims.estimates import Ess, Estimate, Ratio, RHat
from geosss_workflow.claims.notes import Label, labeller, measure_of
from geosss_workflow.claims.paper import Claim, Item, Paper
from geosss_workflow.claims.quantities import NotChecked
from geosss_workflow.claims.rules import RISK_OF_REPRODUCED, Comparison, Ours, compare


@dataclass(frozen=True)
class ClaimValue:
    """One number that a verdict rests on, with its 95% interval."""

    id: str  # the claim's
    quantity: str
    value: float
    low: float
    high: float
    r_hat: float  # NaN, unless the number is of an ESS or an R-hat


def claim_values(paper: Paper, ours: Ours, labels: Mapping[str, str]) -> list[ClaimValue]:
    """Return the numbers of every claim that was checked."""
    found: list[ClaimValue] = []
    for claim in paper.claims:
        if claim.quantity:
            with contextlib.suppress(NotChecked):
                found += values_of(claim, compare(claim, ours), labeller(claim, paper, labels))
    return found


def values_of(claim: Claim, comparisons: Sequence[Comparison], label: Label) -> Iterator[ClaimValue]:
    """Yield our estimates behind these comparisons, and then the ratios or chances that the rule made of them."""

    def value(estimate: Estimate, *names: str) -> ClaimValue:
        quantity = ", ".join(filter(None, names))
        return ClaimValue(claim.id, quantity, estimate.value, *estimate.interval(RISK_OF_REPRODUCED), _r_hat(estimate))

    measure = measure_of(claim, label)
    for (case, item), estimate in estimates_in(claim, comparisons).items():
        yield value(estimate, measure, label(case), label(item))
    for each in comparisons:
        if claim.groups:
            yield value(each.estimate, measure, label(each.case), " / ".join(map(label, each.items)))
        elif claim.rule == "repeats":
            yield value(each.estimate, "chance of the paper's outcome", label(each.case))


def estimates_in(claim: Claim, comparisons: Sequence[Comparison]) -> dict[tuple[Item | None, Item | None], Estimate]:
    """Return each estimate that the comparisons use, by its case and item, in the claim's order."""
    used = {
        (each.case, item): estimate
        for each in comparisons
        for item, estimate in zip(each.items, each.estimates, strict=True)
    }
    return {(case, item): used[case, item] for case in claim.cases for item in claim.items if (case, item) in used}


def _r_hat(estimate: Estimate) -> float:
    if isinstance(estimate, Ratio):
        return max(_r_hat(estimate.top), _r_hat(estimate.bottom))
    if isinstance(estimate, RHat):
        return estimate.value
    return estimate.r_hat if isinstance(estimate, Ess) else math.nan
