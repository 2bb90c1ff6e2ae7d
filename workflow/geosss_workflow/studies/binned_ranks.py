"""The normal scores of long chains' ranks, from a histogram in place of a sort, and in single precision.

Sorting ten million draws costs more than most samplers take to make them. An ESS or R-hat from these scores is within
a relative 1e-4 of ArviZ's, and the tests hold it to that.
"""

import math
import sys

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ranks import mean_ranks, normal_score, normal_scores

_FEWEST_TO_BIN = 10**5  # draws. Fewer are quick to sort.
_BINS = 2**16
_WIDEST_SPAN = 1e-3  # of the exact scores of draws that share one
_CHUNK = 2**18  # draws at a time, which stay in the processor's cache


def binned_normal_scores(values: Array) -> Array:
    """Return the normal scores of the values' ranks, each to within `_WIDEST_SPAN`.

    The draws in a bin share their mean rank, as ties do. Where that would be too coarse, the bin is crowded, and its
    draws are ranked exactly. So heavy tails and stuck chains cost time, and no accuracy.
    """
    draws, size = values.ravel(), values.size
    low = float(draws.min())
    width = (float(draws.max()) - low) / (_BINS - 1)
    if size < _FEWEST_TO_BIN or not sys.float_info.min < width < math.inf:
        return normal_scores(values)

    chunks = [slice(first, first + _CHUNK) for first in range(0, size, _CHUNK)]
    bins, counts = np.empty(size, np.uint16), np.zeros(_BINS, np.int64)
    for chunk in chunks:
        bins[chunk] = (draws[chunk] - low) / width
        counts += np.bincount(bins[chunk], minlength=_BINS)

    last_ranks = counts.cumsum()
    first_ranks = last_ranks - counts + 1
    is_crowded = normal_score(last_ranks, size) - normal_score(first_ranks, size) > _WIDEST_SPAN
    shared_scores = np.where(is_crowded, np.nan, normal_score((first_ranks + last_ranks) / 2, size)).astype(np.float32)
    scores = np.empty(size, np.float32)
    for chunk in chunks:
        scores[chunk] = shared_scores.take(bins[chunk])

    if is_crowded.any():
        unranked = np.isnan(scores)
        ranks = mean_ranks(draws[unranked])
        ranks += np.where(is_crowded, 0, counts).cumsum()[bins[unranked]]  # the other draws that are lower
        scores[unranked] = normal_score(ranks, size)
    return scores.reshape(values.shape)
