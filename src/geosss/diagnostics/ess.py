"""Bulk effective sample size and split R-hat (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021).

The numbers are those of ArviZ's ess(method="bulk") and rhat(method="rank"), its defaults,
and the tests hold them to it. ArviZ itself would take longer than all the
sampling: it ranks slowly, and for chains that disagree it walks through every lag in Python.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.diagnostics.covariance import autocovariance
from geosss.diagnostics.ranks import Moments, normalise

FEWEST_DRAWS = 4
_LAGS_PER_TIME = 30  # autocorrelation times, after which the sum has nearly always ended


class Mixing(NamedTuple):
    relative_ess: float
    error: float  # the standard error, by leaving out each chain in turn; NaN for one chain
    r_hat: float


def relative_ess(values: ArrayLike) -> float:
    """The bulk ESS of (chain, draw) values, divided by their number. Chains that never move have none."""
    return mixing(values).relative_ess


def r_hat(values: ArrayLike) -> float:
    """The R-hat of `mixing`, without the cost of the ESS."""
    chains = _as_chains(values)
    return math.inf if _never_move(chains) else _worst_r_hat(*normalise(chains))


def mixing(values: ArrayLike) -> Mixing:
    chains = _as_chains(values)
    if _never_move(chains):
        return Mixing(0.0, 0.0, math.inf)
    scores, bulk, folded = normalise(chains)
    means, half = bulk.means, scores.shape[2]

    # The means scatter by the autocorrelation time over the length, which tells how many lags will be needed.
    guess = int(_LAGS_PER_TIME * (half * means.var(ddof=1) + 100))
    efficiencies = _efficiencies(scores, means, guess) if guess < half // 2 else [math.nan]
    if np.isnan(efficiencies).any():
        efficiencies = _efficiencies(scores, means, half - 1)
    estimate, *without = efficiencies
    error = math.sqrt((len(chains) - 1) * np.var(without)) if without else math.nan
    return Mixing(estimate * 2 * half / chains.shape[1], error, _worst_r_hat(scores, bulk, folded))


def _as_chains(values: ArrayLike) -> Array:
    chains = np.atleast_2d(np.asarray(values, dtype=float))
    if chains.ndim != 2 or chains.shape[1] < FEWEST_DRAWS or not len(chains):
        raise ValueError(f"values must have the shape (chain, draw) with 4 or more draws, not {chains.shape}")
    if not np.isfinite(chains).all():
        raise ValueError("values must be finite, but hold NaN or infinity")
    return chains


def _never_move(chains: Array) -> bool:
    return not any(chain.min() < chain.max() for chain in chains)


def _worst_r_hat(scores: Array, bulk: Moments, folded: Moments) -> float:
    """Two values may be equally far from their median, and then the folded scores say nothing."""
    length = scores.shape[2]
    return max(_split_r_hat(bulk, length), _split_r_hat(folded, length) if folded.mean_square else 0.0)


def _split_r_hat(moments: Moments, length: int) -> float:
    means, mean_square = moments
    within = (mean_square - np.mean(means**2)) * length / (length - 1)
    if within <= 1e-12 * mean_square:  # only rounding error is left
        return math.inf
    return math.sqrt((length - 1) / length + means.var(ddof=1) / within)


def _efficiencies(scores: Array, means: Array, lags: int) -> list[float]:
    """That of all the chains, and then those without each of them in turn."""
    chains, _, length = scores.shape
    covariances = [autocovariance(halves, lags) for halves in scores]
    pooled = functools.reduce(np.add, covariances)
    found = [_efficiency(pooled, length, means)]
    if chains > 1:
        found += [_efficiency(pooled - covariances[n], length, np.delete(means, n, axis=0)) for n in range(chains)]
    return found


def _efficiency(summed_covariance: Array, length: int, means: Array) -> float:
    """One over the autocorrelation time, by Geyer's initial monotone sequence. NaN if that needs more lags."""
    chains = len(means)
    variance = summed_covariance[0] / chains + means.var(ddof=1)
    if variance <= 0:
        return 0.0
    within = summed_covariance[0] / chains * length / (length - 1)
    most_pairs = max((length - 3) // 2, 0) + 1
    known_pairs = min(most_pairs, summed_covariance.size // 2)
    for count in (min(1000, known_pairs), known_pairs):  # a good chain is done long before its last lag
        rho = summed_covariance[: 2 * count] / (chains * variance) + (1 - within / variance)
        rho[0] = 1.0
        pairs = rho[::2] + rho[1::2]
        has_ended = pairs.min() <= 0
        if has_ended:
            break
    if not has_ended and count < most_pairs:
        return math.nan
    last = int(np.argmax(pairs <= 0)) if has_ended else count - 1
    tail = rho[2 * last] if pairs[last] >= 0 else max(rho[2 * last], 0.0)
    time = -1 + 2 * np.minimum.accumulate(pairs[:last]).sum() + tail
    return float(1 / max(time, 1 / math.log10(means.size * length)))
