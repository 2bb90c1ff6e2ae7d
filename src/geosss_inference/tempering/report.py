"""What finished tempering chains say: log Z, how well the replicas travelled, and whether to trust them."""

import math
from collections.abc import Sequence

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import relative_ess
from geosss.samplers.base import Report
from geosss_inference.tempering.ladder import MOST_REPLICAS
from geosss_inference.tempering.tallies import Tally, rejection_rates, rejection_rates_in_support

_FEWEST_BATCHES = 20
_FEWEST_TRIPS, _FEWEST_TRIPS_OF_A_CHAIN = 100, 5
_SMALL_SUPPORT = 0.05  # as a share of the sphere
_BLOCKED = 0.85  # a pair's rejection rate, which warm-up brings to about a half
_SLOW_SCANS_PER_DIMENSION = 3  # about a round peak, log p is renewed in some d scans
_LEAST_EFFECTIVE_SHARE = 0.1  # of the round trips; nearly a half among modes of one width
_AMPLE_ESS = 1000


def report_on(tallies: Sequence[Tally], dim: int) -> Report:
    log_z, errors = np.array([_log_evidence(tally) for tally in tallies]).T
    trips = np.array([tally.round_trips[0] for tally in tallies])
    barriers = np.array([rejection_rates(tally).sum() for tally in tallies])
    statistics = {
        "replicas": np.array([tally.headings.size for tally in tallies]),
        "barrier": barriers,
        "round_trips": trips,
        "log_evidence": log_z,
        "log_evidence_error": errors,
    }
    warnings = []
    if trips.sum() < _FEWEST_TRIPS or trips.min() < _FEWEST_TRIPS_OF_A_CHAIN:
        barrier = f"The barrier is {barriers.mean():.1f}. " if np.isfinite(barriers).all() else ""  # one scan has none
        warnings.append(
            f"tempering made too few round trips to trust the weights of modes or log Z: {trips.sum()} in all and "
            f"{trips.min()} in the slowest chain, where {_FEWEST_TRIPS} and {_FEWEST_TRIPS_OF_A_CHAIN} are needed. "
            f"{barrier}{_remedy_for_few_trips(tallies)}"
        )
    elif (ess := _ess_left_by_narrow_modes(tallies, trips.sum(), dim)) < _AMPLE_ESS:
        warnings.append(
            f"tempering's {trips.sum()} round trips are worth only {ess:.0f} independent draws. That is the sign of "
            "modes of unequal width, or of poles: narrow parts are seldom reached, and some may have been missed, "
            "so weights and log Z may be wrong by more than their errors. Draw many times more"
        )
    return Report(statistics, warnings)


def _ess_left_by_narrow_modes(tallies: Sequence[Tally], trips: int, dim: int) -> float:
    """Return the ESS if a few replicas seem to be held in narrow modes while the others travel, and else infinity."""
    draws = sum(float(tally.scans[0]) for tally in tallies)
    # A narrow mode is higher, so log p changes more slowly than either the trips or the steps would have it.
    ess = _ess_of_log_p(tallies)
    is_slow = ess < min(trips, draws / (_SLOW_SCANS_PER_DIMENSION * dim))
    # Its replica keeps to the top of the ladder, so a few trips give most draws. This is Kish's effective number.
    effective_trips = draws**2 / sum(tally.squared_stays[0] + tally.stays @ tally.stays for tally in tallies)
    is_held = effective_trips < _LEAST_EFFECTIVE_SHARE * trips
    return min(ess, effective_trips) if is_slow or is_held else math.inf


def _remedy_for_few_trips(tallies: Sequence[Tally]) -> str:
    tries = sum(tally.tries[0] for tally in tallies)
    inside = sum(tally.tries_in_support[0] for tally in tallies)
    if inside < _SMALL_SUPPORT * tries:
        return (
            f"A trip starts from a uniform draw, and the density was positive at only {inside:,.0f} of {tries:,.0f}. "
            "Draw more, or use method='shrink' if the support is in one piece"
        )
    if max(tally.headings.size for tally in tallies) == MOST_REPLICAS:
        return f"That needs more than the limit of {MOST_REPLICAS} replicas. For a single peak, use method='adaptive'"
    if max(rejection_rates_in_support(tally).max() for tally in tallies) > _BLOCKED:
        return "Some replicas hardly ever swap: use a longer warmup, and draw more"
    return "Draw more"


def _ess_of_log_p(tallies: Sequence[Tally]) -> float:
    length = min(tally.scans[0] // tally.thinning[0] for tally in tallies)
    traces = np.array([tally.trace[:length] for tally in tallies])
    if np.ptp(traces) < 1e-6:  # flat on its support, but for rounding
        return math.inf
    return relative_ess(traces) * traces.size


def _log_evidence(tally: Tally) -> tuple[float, float]:
    """Return one chain's log Z and its standard error."""
    batches = tally.bridges[: tally.scans[0] // tally.batch_length[0]]
    whole, error = _bridge(batches)
    # After too short a warm-up, the replicas' way in from their start can outweigh all the rest.
    late, late_error = _bridge(batches[len(batches) // 2 :])
    return (late, late_error) if abs(whole - late) > 2 * late_error else (whole, error)


def _bridge(batches: Array) -> tuple[float, float]:
    """Return log Z and its error, as the sum of log Z(βᵢ₊₁)/Z(βᵢ), each by bridge sampling with a geometric bridge.

    Unlike importance sampling from one rung to the next, that has a finite variance for every proper density.
    """
    if not len(batches):
        return math.nan, math.inf
    totals = np.logaddexp.reduce(batches, axis=0)
    log_z = float((totals[0] - totals[1]).sum())
    if len(batches) < _FEWEST_BATCHES or log_z == -math.inf:
        return log_z, math.inf
    # To first order, log Z errs by the sum of these, which holds the correlation between rungs.
    shares = np.exp(batches - totals)
    influences = (shares[:, 0] - shares[:, 1]).sum(axis=1)
    efficiency = relative_ess(influences) or 1.0  # a flat target's are constant
    return log_z, math.sqrt(len(batches) * influences.var(ddof=1) / efficiency)
