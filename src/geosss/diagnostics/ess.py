"""Bulk effective sample size and split R-hat (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021).

The numbers are those of ArviZ's ess(method="bulk") and rhat(method="z_scale"),
and the tests hold them to it. ArviZ itself would take longer than all the
sampling: it ranks slowly, and for chains that disagree it walks through every lag in Python.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.diagnostics.measures import autocovariance
from geosss.diagnostics.ranks import replace_by_normal_scores

FEWEST_DRAWS = 4


class Mixing(NamedTuple):
    relative_ess: float
    error: float  # the standard error, by leaving out each chain in turn; NaN for one chain
    r_hat: float


def relative_ess(values: ArrayLike) -> float:
    """The bulk ESS of (chain, draw) values, divided by their number. Chains that never move have none."""
    return mixing(values).relative_ess


def mixing(values: ArrayLike) -> Mixing:
    chains = np.atleast_2d(np.asarray(values, dtype=float))
    if chains.ndim != 2 or chains.shape[1] < FEWEST_DRAWS or not len(chains):
        raise ValueError(f"values must have the shape (chain, draw) with 4 or more draws, not {chains.shape}")
    lows, highs = chains.min(axis=1), chains.max(axis=1)
    if not np.isfinite([lows, highs]).all():
        raise ValueError("values must be finite, but hold NaN or infinity")
    moving = lows < highs
    if not moving.any():
        return Mixing(0.0, 0.0, math.inf)

    half = chains.shape[1] // 2
    scores = np.stack([chains[:, :half], chains[:, -half:]], axis=1)
    replace_by_normal_scores(scores.reshape(-1))
    means = scores.mean(axis=2)
    covariances = scores[:, 0]  # reuses the memory
    for covariance, halves in zip(covariances, scores, strict=True):
        covariance[:] = autocovariance(halves, half - 1)
    pooled = covariances.sum(axis=0)

    estimate = _efficiency(pooled, len(chains), means) * 2 * half / chains.shape[1]
    error = math.nan
    if len(chains) > 1:
        without = [
            _efficiency(pooled - covariances[n], len(chains) - 1, np.delete(means, n, axis=0))
            for n in range(len(chains))
        ]
        error = math.sqrt((len(chains) - 1) * np.var(without))
    within = pooled[0] / len(chains) * half / (half - 1)
    r_hat = math.sqrt((half - 1) / half + means.var(ddof=1) / within) if within > 0 else math.inf
    return Mixing(estimate, error, r_hat)


def _efficiency(summed_covariance: Array, chains: int, means: Array) -> float:
    """One over the autocorrelation time, by Geyer's initial monotone sequence."""
    length = summed_covariance.size
    variance = summed_covariance[0] / chains + means.var(ddof=1)
    if variance <= 0:
        return 0.0
    within = summed_covariance[0] / chains * length / (length - 1)
    most_pairs = max((length - 3) // 2, 0) + 1
    for count in (min(1000, most_pairs), most_pairs):  # a good chain is done long before its last lag
        rho = summed_covariance[: 2 * count] / (chains * variance) + (1 - within / variance)
        rho[0] = 1.0
        pairs = rho[::2] + rho[1::2]
        if pairs.min() <= 0:
            break
    last = int(np.argmax(pairs <= 0)) if pairs.min() <= 0 else count - 1
    tail = rho[2 * last] if pairs[last] >= 0 else max(rho[2 * last], 0.0)
    time = -1 + 2 * np.minimum.accumulate(pairs[:last]).sum() + tail
    return float(1 / max(time, 1 / math.log10(means.size * length)))
