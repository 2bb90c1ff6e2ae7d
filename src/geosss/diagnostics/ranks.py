"""Rank normalisation. The ranks are those of `scipy.stats.rankdata`, which needs more time and memory."""

import numpy as np

from geosss.aliases import Array

_DRAWS_TO_A_BIN = 2**15  # on average: few enough to be sorted within the processor's cache


def normal_scores(values: Array) -> Array:
    """Return the normal score of each value's rank. Ties share their mean rank."""
    return normal_score(mean_ranks(values.ravel()), values.size).reshape(values.shape)


def normal_score(ranks: Array, count: int) -> Array:
    """Return Φ⁻¹((rank - 3/8) / (count + 1/4)), which is Blom's estimate of a normal order statistic."""
    from scipy.special import ndtri  # slow to import, and many jobs rank nothing

    shares = (ranks - 3 / 8) / (count + 1 / 4)
    return ndtri(shares, out=shares)


def mean_ranks(draws: Array) -> Array:
    """Return the rank of each draw, counted from 1. Ties share their mean rank."""
    runs, lengths = _runs(draws)
    ranks, below = runs, 0  # a bin's ranks take the place of its values, which saves memory
    for places in _places_by_bin(runs):
        _, levels = np.unique(runs[places], return_inverse=True)
        ties = np.bincount(levels, lengths[places])
        ranks[places] = (below + ties.cumsum() - (ties - 1) / 2)[levels]
        below += ties.sum()
    return np.repeat(ranks, lengths)


def _runs(draws: Array) -> tuple[Array, Array]:
    """Return the value and length of each run of equal draws, so that a Metropolis chain's repeats are sorted once."""
    is_new = np.ones(draws.size + 1, dtype=bool)
    is_new[1:-1] = draws[1:] != draws[:-1]
    edges = np.flatnonzero(is_new)
    return draws[edges[:-1]], np.diff(edges)


def _places_by_bin(draws: Array) -> list[Array]:
    """Sort the draws into bins of equal width, and return the indices in each bin, from the lowest bin up."""
    low, high = draws.min() / 2, draws.max() / 2  # halved, or their difference might overflow
    last_bin = min(draws.size // _DRAWS_TO_A_BIN, 255)
    bins = ((draws / 2 - low) / (high - low or 1.0) * last_bin).astype(np.uint8)
    return np.split(bins.argsort(kind="stable"), np.bincount(bins).cumsum()[:-1])
