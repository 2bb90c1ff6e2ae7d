"""Choosing the second look's jobs and their lengths, from the first look alone."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from geosss_workflow.claims.estimates import EssOfDisagreeingChains, RHat
from geosss_workflow.claims.forecasts import Forecast, deciding, why_open, with_more_draws
from geosss_workflow.claims.paper import Paper
from geosss_workflow.claims.verdicts import NOT_BY_COUNTS
from geosss_workflow.settling.open_claims import OpenClaim
from geosss_workflow.settling.parts import Parts
from geosss_workflow.settling.reruns import Rerun, Reruns

# With just the draws of its forecast, a claim is decided about half the time. Four times those halve its error.
_MARGINS = (1, 2, 4)


class _Request(NamedTuple):
    """The reruns that one claim asks for. Requests are granted in the order of their ranks, while time is left."""

    rank: tuple[float, ...]
    factors: dict[Rerun, int]


def plan_second_look(paper: Paper, claims: Sequence[OpenClaim], reruns: Reruns, most: int, seconds: float) -> Parts:
    """Return the jobs to run: none with over `most` times the paper's draws, and all within about so many seconds."""
    requests = [request for each in claims for request in _requests(each, paper, reruns, most)]
    granted: dict[Rerun, int] = {}
    for request in sorted(requests, key=lambda request: request.rank):
        both = merged(granted, request.factors)
        if reruns.seconds(both) <= seconds:
            granted = both
    jobs = {rerun: reruns.job(rerun, factor) for rerun, factor in granted.items()}
    costs = {job.name: reruns.seconds({rerun: granted[rerun]}) for rerun, job in jobs.items()}
    return Parts.of(list(jobs.values()), costs)


def merged(one: Mapping[Rerun, int], other: Mapping[Rerun, int]) -> dict[Rerun, int]:
    """Return the factors that serve both. Claims share a job, which is then as long as either needs."""
    return {rerun: max(one.get(rerun, 0), other.get(rerun, 0)) for rerun in {**one, **other}}


def _requests(open_claim: OpenClaim, paper: Paper, reruns: Reruns, most: int) -> Iterator[_Request]:
    """Yield the reruns that could decide a claim, once for each safety factor on the draws that are forecast.

    Yield none if `most` times the draws could not decide it.
    """
    claim, forecasts = open_claim.claim, deciding(open_claim.comparisons, most)
    if why_open(claim, open_claim.comparisons) == NOT_BY_COUNTS:
        return
    if not all(each.is_within(most) or _could_go_either_way(each, most) for each in forecasts):
        return
    is_long_shot = not all(each.is_within(most) for each in forecasts)
    is_in_finding = any(claim.id in finding.claims for finding in paper.findings)
    for margin in _MARGINS[1:] if is_long_shot else _MARGINS:
        factors: dict[Rerun, int] = {}
        for each in forecasts:
            wanted = min(margin * (each.factor or most), most)
            needed = reruns.behind(each.comparison)
            factors = merged(factors, {rerun: int(min(wanted, reruns.greatest_factor(rerun))) for rerun in needed})
        rank = (not is_in_finding, not claim.published, margin, is_long_shot, reruns.seconds(factors))
        yield _Request(rank, factors)


def _could_go_either_way(forecast: Forecast, most: int) -> bool:
    """Return whether more draws may decide a comparison that sits at its threshold, since our estimate may be off.

    They cannot if the chains would still disagree. Nor can they for an R-hat, which is of the paper's length.
    """
    estimates = with_more_draws(forecast.comparison, most).estimates
    is_stuck = any(isinstance(estimate, EssOfDisagreeingChains | RHat) for estimate in estimates)
    return not is_stuck and not forecast.comparison.leans_against
