"""Why a claim is open, and how many more draws would decide it if our estimates are right."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from geosss_workflow.claims.estimates import EssOfDisagreeingChains, Unknown
from geosss_workflow.claims.paper import Claim
from geosss_workflow.claims.rules import FEW, Comparison
from geosss_workflow.claims.verdicts import DIFFERS, INCONCLUSIVE, NEAR_THRESHOLD, NOT_BY_COUNTS, TOO_FEW_DRAWS, overall

FACTORS = tuple(2**power for power in range(1, 11))  # the multiples of the draws that a forecast tries


@dataclass(frozen=True)
class Forecast:
    """The least multiple of the draws that would decide an open comparison, and the verdict that it would give."""

    comparison: Comparison
    factor: int | None  # None if even the greatest of FACTORS would leave it open
    verdict: str

    def is_within(self, factor: int) -> bool:
        return self.factor is not None and self.factor <= factor


def with_more_draws(comparison: Comparison, factor: int) -> Comparison:
    """Return the comparison that so many times the draws would give, if they gave the same values."""
    estimates = tuple(estimate.with_more_draws(factor) for estimate in comparison.estimates)
    return dataclasses.replace(comparison, estimates=estimates)


def forecast(comparison: Comparison) -> Forecast:
    for factor in FACTORS:
        if (verdict := with_more_draws(comparison, factor).verdict) != INCONCLUSIVE:
            return Forecast(comparison, factor, verdict)
    return Forecast(comparison, None, INCONCLUSIVE)


def deciding(comparisons: Sequence[Comparison], most: int) -> list[Forecast]:
    """Return the forecasts for the comparisons of an open claim that must be decided for the claim to be.

    One that would fail within `most` times the draws is enough. Otherwise all that are open must hold.
    """
    forecasts = [forecast(each) for each in comparisons if each.verdict == INCONCLUSIVE]
    failing = [each for each in forecasts if each.verdict == DIFFERS and each.is_within(most)]
    return [min(failing, key=lambda each: each.factor or 0)] if failing else forecasts


def why_open(claim: Claim, comparisons: Sequence[Comparison]) -> str:
    """Return which of the three reasons leaves an inconclusive claim open."""
    ahead = [with_more_draws(each, FEW) if each.verdict == INCONCLUSIVE else each for each in comparisons]
    verdict = overall(each.verdict for each in ahead)
    if verdict != INCONCLUSIVE:
        return NOT_BY_COUNTS if claim.of_time and verdict == DIFFERS else TOO_FEW_DRAWS
    still_open = [now for now, later in zip(comparisons, ahead, strict=True) if later.verdict == INCONCLUSIVE]
    estimates = [estimate for each in still_open for estimate in each.estimates]
    has_no_value = any(isinstance(estimate, EssOfDisagreeingChains | Unknown) for estimate in estimates)
    return TOO_FEW_DRAWS if has_no_value else NEAR_THRESHOLD
