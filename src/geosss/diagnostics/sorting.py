"""A bucket sort of values with their tags. On millions of draws, NumPy's argsort takes several times as long."""

import math

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.cache import entry_point

_FEW = 24  # values in a bucket, which an insertion sort puts in order
_FIT_IN_CACHE = 2**16  # so many values get a bucket each,
_STREAMS = 2**10  # and more are dealt into as many buckets as the cache can be filling at once


def sort_with_tags(values: Array, tags: Array) -> tuple[Array, Array]:
    """The finite values in rising order, and their tags. The arguments are overwritten."""
    sorted_values, sorted_tags = np.empty_like(values), np.empty_like(tags)
    edges, crowded = np.empty(_FIT_IN_CACHE + 1, np.int64), np.empty((values.size // _FEW + 1, 2), np.int64)
    _sort(values, tags, sorted_values, sorted_tags, np.empty(values.size, np.uint16), edges, crowded)
    return sorted_values, sorted_tags


@entry_point
def _sort(values: Array, tags: Array, out: Array, out_tags: Array, labels: Array, edges: Array, crowded: Array) -> None:
    """`crowded` is a stack of the buckets that have to be dealt again."""
    first, size, waiting = 0, values.size, 0
    while True:
        buckets = _deal(values[:size], tags, out[first:], out_tags[first:], labels, edges)
        for bucket in range(buckets):
            count = edges[bucket + 1] - edges[bucket]
            if count > _FEW:
                crowded[waiting, 0], crowded[waiting, 1] = first + edges[bucket], count
                waiting += 1
        if not waiting:
            break
        waiting -= 1
        first, size = crowded[waiting, 0], crowded[waiting, 1]
        for n in range(size):
            values[n], tags[n] = out[first + n], out_tags[first + n]
    _insertion_sort(out, out_tags)


@jitable
def _deal(values: Array, tags: Array, out: Array, out_tags: Array, labels: Array, edges: Array) -> int:
    """Deal into buckets of equal width, and write their edges. Returns their number, or 0 if all values tie."""
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    scale = 1.0 if high - low < math.inf else 0.5
    width = scale * high - scale * low if low < high else 1.0
    buckets = values.size if values.size <= _FIT_IN_CACHE else _STREAMS
    for n in range(values.size):
        labels[n] = int((scale * values[n] - scale * low) / width * (buckets - 0.5))

    for bucket in range(buckets + 1):
        edges[bucket] = 0
    for n in range(values.size):
        edges[labels[n]] += 1
    for bucket in range(buckets):
        edges[bucket + 1] += edges[bucket]
    for n in range(values.size):
        place = np.uint64(edges[labels[n]] - 1)
        edges[labels[n]], out[place], out_tags[place] = place, values[n], tags[n]
    return buckets if low < high else 0


@jitable
def _insertion_sort(values: Array, tags: Array) -> None:
    for n in range(1, values.size):
        value, tag, place = values[n], tags[n], n
        while place and values[place - 1] > value:
            values[place], tags[place] = values[place - 1], tags[place - 1]
            place -= 1
        values[place], tags[place] = value, tag
