"""Rank normalisation of many draws, with the long runs of ties that Metropolis chains have."""

import functools

import numpy as np

from geosss.aliases import Array
from geosss.jit import inlined
from geosss.jit.cache import entry_point


def replace_by_normal_scores(values: Array) -> None:
    """Overwrite each value with Φ⁻¹((rank - 3/8) / (n + 1/4)). Ties share their mean rank."""
    from scipy.special import ndtri

    starts = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1], [True]]))
    runs = starts.size - 1
    distinct = values if runs == values.size else values[starts[:-1]]

    # Sorting plain integers is several times quicker than an argsort. So each holds the leading bits
    # of a value above its position, and the few that tie in those bits are put right afterwards.
    position_bits = runs.bit_length()
    keys = np.empty(runs, dtype=np.int64)
    low, high = distinct.min(), distinct.max()
    _pack(distinct, float(low), float(high / 2 - low / 2) or 1.0, position_bits, keys)
    keys.sort()
    shares = _mean_ranks(distinct, starts, position_bits, keys)
    shares -= 3 / 8
    shares /= values.size + 1 / 4
    _spread_over_runs(ndtri(shares, out=shares), keys, starts, values)


@entry_point
def _pack(values: Array, low: float, half_range: float, position_bits: int, keys: Array) -> None:
    levels = 2.0 ** (62 - position_bits)
    for n in range(values.size):
        keys[n] = int((values[n] / 2 - low / 2) / half_range * levels) << position_bits | n


@functools.partial(entry_point, allocates=True)
def _mean_ranks(values: Array, starts: Array, position_bits: int, keys: Array) -> Array:
    """The runs' mean ranks in sorted order. The keys become the runs' positions."""
    mask, ranks = (1 << position_bits) - 1, np.empty(keys.size)
    below, first = 0, 0
    while first < keys.size:
        end = first + 1
        while end < keys.size and keys[end] >> position_bits == keys[first] >> position_bits:
            end += 1
        for n in range(first, end):
            keys[n] &= mask
        if end > first + 1:
            keys[first:end] = keys[first:end][np.argsort(values[keys[first:end]], kind="mergesort")]
        while first < end:
            tied, count = first + 1, _run_length(starts, keys[first])
            while tied < end and values[keys[tied]] == values[keys[first]]:
                tied, count = tied + 1, count + _run_length(starts, keys[tied])
            for n in range(first, tied):
                ranks[n] = below + (count + 1) / 2
            below, first = below + count, tied
    return ranks


@inlined
def _run_length(starts: Array, run: int) -> int:
    return 1 if starts[-1] == starts.size - 1 else starts[run + 1] - starts[run]  # spares a cache miss


@entry_point
def _spread_over_runs(scores: Array, positions: Array, starts: Array, out: Array) -> None:
    for n in range(positions.size):
        out[positions[n]] = scores[n]
    for run in range(positions.size - 1, -1, -1):  # backwards, as a run starts at or after its number
        score = out[run]
        for n in range(starts[run], starts[run + 1]):
            out[n] = score
