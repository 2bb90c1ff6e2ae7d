"""Rank normalisation of many draws, with the long runs of ties that Metropolis chains have."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.sorting import sort_with_tags
from geosss.jit import jitable
from geosss.jit.cache import entry_point

# A run's tag is its first position times this, plus its length. A longer run is split.
_LONG_RUN = 2**8
_TAYLOR_REACH = 2e-4  # within which the cubic for Φ⁻¹ is good to 1e-13
_NOWHERE = np.empty(0)


class Moments(NamedTuple):
    means: Array  # with the axes (chain, half)
    mean_square: float


def normalise(chains: Array) -> tuple[Array, Moments, Moments]:
    """The normal scores with the axes (chain, half, draw), their moments, and those of the folded scores.

    A normal score is Φ⁻¹((rank - 3/8) / (n + 1/4)), where ties share their mean rank. The folded scores
    are those of the distances from the median. An odd middle draw is left out.
    """
    half = chains.shape[1] // 2
    scores = np.empty((len(chains), 2, half))
    # Fresh memory is slow, so these two hold the runs, then the folded runs, and at last the scores.
    spare, spare_tags = scores.reshape(-1), np.empty(scores.size, np.int64)
    runs = _find_runs(np.require(chains, float, ("C", "A", "W")), spare, spare_tags)
    values, tags = sort_with_tags(spare[:runs], spare_tags[:runs])
    _fold(values, tags, scores.size, spare, spare_tags)
    folded = _moments(spare[:runs], spare_tags, scores.shape, _NOWHERE)
    return scores, _moments(values, tags, scores.shape, spare), folded


def _moments(values: Array, tags: Array, shape: tuple[int, ...], out: Array) -> Moments:
    chains, _, half = shape
    sums = np.zeros(2 * chains)
    squares = _score(values, tags, half, sums, out)
    return Moments(sums.reshape(chains, 2) / half, squares / math.prod(shape))


@entry_point
def _find_runs(chains: Array, values: Array, tags: Array) -> int:
    """Write the value and the tag of each run of equal draws within a half, and return their number."""
    draws = chains.shape[1]
    half, runs = draws // 2, 0
    for row in range(2 * len(chains)):
        previous, length = math.nan, 0
        for n, value in enumerate(chains[row // 2, row % 2 * (draws - half) :][:half]):
            goes_on = int((value == previous) & (length < _LONG_RUN - 1))  # a branch would be mispredicted
            runs += 1 - goes_on
            previous, length = value, length * goes_on + 1
            values[runs - 1], tags[runs - 1] = value, (row * half + n + 1 - length) * _LONG_RUN + length
    return runs


@entry_point
def _fold(values: Array, tags: Array, total: int, distances: Array, out_tags: Array) -> None:
    """Sort the runs by their distance from the median of all `total` draws, which is an even number."""
    middle, below = 0, tags[0] % _LONG_RUN
    while below < total // 2:
        middle += 1
        below += tags[middle] % _LONG_RUN
    median = values[middle] / 2 + values[middle + (below == total // 2)] / 2

    left, right = 0, values.size - 1
    for n in range(values.size - 1, -1, -1):  # the farthest is at one end or the other
        on_left, on_right = abs(values[left] - median), abs(values[right] - median)
        is_left = on_left > on_right
        distances[n], out_tags[n] = max(on_left, on_right), tags[left if is_left else right]
        left, right = left + int(is_left), right - int(not is_left)


@entry_point
def _score(values: Array, tags: Array, half: int, sums: Array, out: Array) -> float:
    """Replace sorted values by their scores, add those to the `sums` of their halves, and return the sum of squares.

    Each draw's score goes to its place in `out`, unless that is empty.
    """
    total, knot = half * sums.size, (0.0, 0.0, math.sqrt(math.tau))
    ranked, below, score, squares = 0, 0, 0.0, 0.0
    for run in range(values.size):
        first, length = tags[run] // _LONG_RUN, tags[run] % _LONG_RUN
        if run == ranked:
            ranked, ties = run + 1, length
            while ranked < values.size and values[ranked] == values[run]:
                ranked, ties = ranked + 1, ties + tags[ranked] % _LONG_RUN
            # The share below, (rank - 3/8) / (n + 1/4), less a half
            score, knot = _normal_quantile((2 * below + ties - total) * (1 / (2 * total + 1 / 2)), knot)
            below += ties
        sums[first // half] += length * score
        squares += length * score * score
        values[run] = score
    if out.size:
        _spread(values, tags, out)
    return squares


@jitable
def _spread(scores: Array, tags: Array, out: Array) -> None:
    """In a loop of its own, where many cache misses overlap."""
    for run in range(scores.size):
        first, length = tags[run] // _LONG_RUN, tags[run] % _LONG_RUN
        out[first] = scores[run]
        for n in range(first + 1, first + length):
            out[n] = scores[run]


@jitable
def _normal_quantile(excess: float, knot: tuple[float, float, float]) -> tuple[float, tuple[float, float, float]]:
    """Φ⁻¹(1/2 + excess), by Taylor's series about a knot, which holds z, Φ(z) - 1/2 and 1 / φ(z).

    A knot that is too far moves closer, and is returned for the next rank.
    """
    while excess:
        z, known, slope = knot
        step = (excess - known) * slope
        if abs(step) < _TAYLOR_REACH:
            return z + step * (1 + step * (z / 2 + step * (1 + 2 * z * z) * (1 / 6))), knot
        z += min(max(step, -0.5), 0.5)
        knot = z, math.erf(z / math.sqrt(2)) / 2, math.sqrt(math.tau) * math.exp(z * z / 2)
    return 0.0, knot
