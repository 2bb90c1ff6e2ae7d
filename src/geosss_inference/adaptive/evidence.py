"""log Z by bridge sampling between a chain's states and its fresh draws from the atlas, at no further evaluation."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import FEWEST_DRAWS, relative_ess
from geosss.jit import jitable

_LENGTH = 8192
_COUNT, _THINNING = range(2)
_MOST_ITERATIONS = 100


class RatioTrace(NamedTuple):
    """log(p/q) at each step's state and at its fresh draw. It is thinned by half whenever it is full."""

    ratios: Array
    counts: Array

    @property
    def kept(self) -> Array:
        """The two series, as rows."""
        return self.ratios[:, : self.counts[_COUNT] // self.counts[_THINNING]]


def empty_trace() -> RatioTrace:
    return RatioTrace(np.zeros((2, _LENGTH)), np.array([0, 1]))


@jitable
def record(trace: RatioTrace, at_state: float, at_fresh_draw: float) -> None:
    ratios, counts = trace
    if counts[_COUNT] == _LENGTH * counts[_THINNING]:
        for n in range(_LENGTH // 2):
            ratios[0, n], ratios[1, n] = ratios[0, 2 * n + 1], ratios[1, 2 * n + 1]
        counts[_THINNING] *= 2
    place = counts[_COUNT] // counts[_THINNING]
    ratios[0, place], ratios[1, place] = at_state, at_fresh_draw
    counts[_COUNT] += 1


def bridge(at_states: Array, at_fresh_draws: Array, independent_share: float = 1.0) -> float:
    """Return log Z by Meng and Wong's (1996) optimal bridge, from log(p/q) at draws from p and at draws from q."""
    log_z = float(np.median(at_states))
    if not (math.isfinite(log_z) and np.isfinite(at_fresh_draws).any()):
        return math.nan
    for _ in range(_MOST_ITERATIONS):
        of_states, of_draws = _log_terms(at_states, at_fresh_draws, log_z, independent_share)
        change = log_mean_exp(of_draws) - log_mean_exp(of_states) - math.log(independent_share)
        log_z += change / 2 if abs(change) > 1 else change  # where the two hardly overlap, a full step overshoots
        if abs(change) < 1e-6:
            break
    return log_z


def log_evidence_of(trace: RatioTrace) -> tuple[float, float]:
    """Return one chain's log Z and its standard error."""
    at_states, at_fresh_draws = trace.kept
    if at_states.size < FEWEST_DRAWS or math.isnan(first := bridge(at_states, at_fresh_draws)):
        return math.nan, math.inf
    share = min(relative_ess(np.exp(_log_terms(at_states, at_fresh_draws, first, 1.0)[0])) or 1.0, 1.0)
    log_z = bridge(at_states, at_fresh_draws, share)
    log_terms = _log_terms(at_states, at_fresh_draws, log_z, share)
    of_states, of_draws = (np.exp(each - log_mean_exp(each)) for each in log_terms)
    # To first order, log Z errs by the mean of this series. It holds the dependence of the states on the fresh draws.
    influences = of_draws - of_states
    return log_z, math.sqrt(influences.var() / influences.size / min(relative_ess(influences) or 1.0, 1.0))


def log_mean_exp(values: Array) -> float:
    top = values.max()
    return float(top + np.log(np.exp(values - top).mean())) if math.isfinite(top) else float(top)


def _log_terms(at_states: Array, at_fresh_draws: Array, log_z: float, share: float) -> tuple[Array, Array]:
    shift = math.log(share) - log_z
    return -np.logaddexp(0, at_states + shift), -np.logaddexp(0, -at_fresh_draws - shift)
