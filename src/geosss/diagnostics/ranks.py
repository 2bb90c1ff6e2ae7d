"""Rank normalisation. The ranks are those of `scipy.stats.rankdata`, which needs more time and memory."""

import numpy as np

from geosss.aliases import Array

_DRAWS_TO_A_BIN = 2**15  # on average. So few are sorted within the processor's cache


def normal_scores(values: Array) -> Array:
    """Φ⁻¹((rank - 3/8) / (n + 1/4)) of each value, where ties share their mean rank."""
    from scipy.special import ndtri  # slow to import, and many jobs rank nothing

    draws = values.ravel()
    scores, below = np.empty(draws.size), 0
    for places in _places_by_bin(draws):
        levels = _levels(draws[places])
        ties = np.bincount(levels)
        ranks = below + ties.cumsum() - (ties - 1) / 2
        scores[places] = ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[levels]
        below += places.size
    return scores.reshape(values.shape)


def _places_by_bin(draws: Array) -> list[Array]:
    """The indices of the draws in each bin of equal width, from the lowest bin up."""
    low, high = draws.min() / 2, draws.max() / 2  # halved, or their difference might overflow
    last_bin = min(draws.size // _DRAWS_TO_A_BIN, 255)
    bins = ((draws / 2 - low) / (high - low or 1.0) * last_bin).astype(np.uint8)
    return np.split(bins.argsort(kind="stable"), np.bincount(bins).cumsum()[:-1])


def _levels(draws: Array) -> Array:
    """For each draw, the number of distinct values below it. A Metropolis chain's repeats are sorted as one."""
    is_new = np.ones(draws.size, dtype=bool)
    is_new[1:] = draws[1:] != draws[:-1]
    _, levels = np.unique(draws[is_new], return_inverse=True)
    return levels[is_new.cumsum() - 1]
