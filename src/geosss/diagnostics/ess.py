"""Bulk effective sample size and split R-hat (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021).

The numbers are those of ArviZ's ess(method="bulk") and rhat(method="rank"), its defaults,
and the tests hold them to it. ArviZ itself would take longer than all the
sampling: it ranks slowly, and for chains that disagree it walks through every lag in Python.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.diagnostics.covariance import autocovariance
from geosss.diagnostics.ranks import normal_scores

FEWEST_DRAWS = 4
_LAGS_PER_TIME = 30  # Geyer's sum nearly always ends within this many autocorrelation times
Scoring: TypeAlias = Callable[[Array], Array]  # from values to the normal scores of their ranks


class Mixing(NamedTuple):
    """The convergence diagnostics of one scalar quantity over several chains."""

    relative_ess: float
    error: float  # the jackknife standard error of the relative ESS, over chains; NaN for one chain
    r_hat: float


def relative_ess(values: ArrayLike) -> float:
    """Return the bulk ESS per draw, of values with the shape (chain, draw). It is 0 if no chain ever moves."""
    chains = _as_chains(values)
    if _never_move(chains):
        return 0.0
    scores = normal_scores(_halves(chains))
    return _efficiencies(scores)[0] * scores.size / chains.size


def r_hat(values: ArrayLike) -> float:
    """Return the rank-normalised split R-hat of (chain, draw) values: the greater of its bulk and folded forms."""
    return max(folded_r_hat(values), _split_r_hat(normal_scores(_halves(_as_chains(values)))))


def mixing(values: ArrayLike, scores_of: Scoring = normal_scores) -> Mixing:
    """Return the bulk ESS per draw, its standard error and R-hat, of values with the shape (chain, draw)."""
    bulk = bulk_mixing(values, scores_of)
    return bulk._replace(r_hat=max(bulk.r_hat, folded_r_hat(values, scores_of)))


def bulk_mixing(values: ArrayLike, scores_of: Scoring = normal_scores) -> Mixing:
    """Return what `mixing` does, but with only the bulk form of R-hat, which needs no second ranking."""
    chains = _as_chains(values)
    if _never_move(chains):
        return Mixing(0.0, 0.0, math.inf)
    scores = scores_of(_halves(chains))
    estimate, *without = _efficiencies(scores)
    error = math.sqrt((len(chains) - 1) * np.var(without)) if without else math.nan
    return Mixing(estimate * scores.size / chains.size, error, _split_r_hat(scores))


def folded_r_hat(values: ArrayLike, scores_of: Scoring = normal_scores) -> float:
    """Return the R-hat of the distances from the median, or 0 if all are equal, as they can be for two values."""
    halves = _halves(_as_chains(values))
    distances = halves - _median(halves.ravel())
    np.abs(distances, out=distances)
    return _split_r_hat(scores_of(distances)) if np.ptp(distances) > 0 else 0.0


def _as_chains(values: ArrayLike) -> Array:
    chains = np.atleast_2d(np.asarray(values, dtype=float))
    if chains.ndim != 2 or chains.shape[1] < FEWEST_DRAWS or not len(chains):
        raise ValueError(f"values must have the shape (chain, draw) with 4 or more draws, not {chains.shape}")
    if not np.isfinite(chains).all():
        raise ValueError("values must be finite, but hold NaN or infinity")
    return chains


def _never_move(chains: Array) -> bool:
    return not any(chain.min() < chain.max() for chain in chains)


def _halves(chains: Array) -> Array:
    """Split each chain in two, giving the axes (chain, half, draw). The middle draw of an odd number is dropped."""
    if chains.shape[1] % 2:
        chains = np.delete(chains, chains.shape[1] // 2, axis=1)
    return chains.reshape(len(chains), 2, -1)


def _median(draws: Array) -> float:
    """Return the median of an even number of draws, in a third of the time of `np.median`."""
    lower, upper = np.split(np.partition(draws, draws.size // 2), 2)
    return (lower.max() + upper[0]) / 2


def _split_r_hat(scores: Array) -> float:
    if not np.ptp(scores, axis=2).any():
        return math.inf
    length = scores.shape[2]
    within = np.mean([halves.var(axis=1, ddof=1) for halves in scores], dtype=float)
    between = scores.mean(axis=2, dtype=float).var(ddof=1)
    return math.sqrt((length - 1) / length + between / within)


def _efficiencies(scores: Array) -> list[float]:
    """Return the ESS per draw of all chains, followed by its leave-one-chain-out values for the jackknife."""
    length, means = scores.shape[2], scores.mean(axis=2, dtype=float)
    # The variance of the means is about the autocorrelation time over the length, which predicts the lags needed.
    guess = int(_LAGS_PER_TIME * (length * means.var(ddof=1) + 100))
    found = _efficiencies_within(guess, scores, means) if guess < length // 2 else [math.nan]
    return _efficiencies_within(length - 1, scores, means) if np.isnan(found).any() else found


def _efficiencies_within(lags: int, scores: Array, means: Array) -> list[float]:
    chains, _, length = scores.shape
    covariances = [autocovariance(halves, lags) for halves in scores]
    pooled = sum(covariances, np.zeros(lags + 1))
    found = [_efficiency(pooled, length, means)]
    if chains > 1:
        found += [_efficiency(pooled - covariances[n], length, np.delete(means, n, axis=0)) for n in range(chains)]
    return found


def _efficiency(summed_covariance: Array, length: int, means: Array) -> float:
    """Return 1 / the autocorrelation time, by Geyer's initial monotone sequence, or NaN if that needs more lags."""
    chains = len(means)
    variance = summed_covariance[0] / chains + means.var(ddof=1)
    if variance <= 0:
        return 0.0
    within = summed_covariance[0] / chains * length / (length - 1)
    most_pairs = max((length - 3) // 2, 0) + 1
    count = min(most_pairs, summed_covariance.size // 2)
    rho = summed_covariance[: 2 * count] / (chains * variance) + (1 - within / variance)
    rho[0] = 1.0
    pairs = rho[::2] + rho[1::2]
    has_ended = pairs.min() <= 0
    if not has_ended and count < most_pairs:
        return math.nan
    last = int(np.argmax(pairs <= 0)) if has_ended else count - 1
    tail = rho[2 * last] if pairs[last] >= 0 else max(rho[2 * last], 0.0)
    time = -1 + 2 * np.minimum.accumulate(pairs[:last]).sum() + tail
    return float(1 / max(time, 1 / math.log10(means.size * length)))
