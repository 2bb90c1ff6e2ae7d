"""Rank normalisation of many draws, with the long runs of ties that Metropolis chains have."""

import functools
import math

import numpy as np

from geosss.aliases import Array
from geosss.jit import inlined
from geosss.jit.cache import entry_point


class Ranking:
    """Values, sorted once. A normal score is Φ⁻¹((rank - 3/8) / (n + 1/4)), where ties share their mean rank."""

    def __init__(self, values: Array) -> None:
        self._starts_run = np.concatenate([[True], values[1:] != values[:-1]])
        if self._starts_run.all():
            self._order, self._sorted = _sort(values)
            self._run_lengths = np.empty(0, np.int64)  # stands for all ones
        else:
            self._order, self._sorted = _sort(values.compress(self._starts_run))
            self._run_lengths = np.diff(np.flatnonzero(np.append(self._starts_run, True)))[self._order]

    def write_scores(self, out: Array) -> None:
        """The normal scores of the values."""
        if self._run_lengths.size or (self._sorted[1:] == self._sorted[:-1]).any():
            self._write(self._sorted.copy(), 0, out)
            return
        # Without ties the scores are symmetric, which halves the work.
        scores, half = np.arange(1 - 3 / 8, out.size), out.size // 2
        lower = scores[: out.size - half]
        lower /= out.size + 1 / 4
        np.negative(_normal_quantiles(lower)[:half], out=scores[::-1][:half])
        _spread_over_runs(scores, self._order, self._starts_run, out)

    def write_folded_scores(self, out: Array) -> None:
        """The normal scores of the distances from the median."""
        middle = np.array([(out.size - 1) // 2, out.size // 2])
        if self._run_lengths.size:
            middle = np.searchsorted(np.cumsum(self._run_lengths), middle, side="right")
        median = np.sum(self._sorted[middle] / 2)
        with np.errstate(over="ignore"):
            distances = self._sorted - median
        self._write(np.abs(distances, out=distances), int(middle[1]), out)

    def _write(self, values: Array, turn: int, out: Array) -> None:
        _replace_by_shares(values, self._run_lengths, turn, out.size)
        _spread_over_runs(_normal_quantiles(values), self._order, self._starts_run, out)


def _normal_quantiles(shares: Array) -> Array:
    from scipy.special import ndtri

    return ndtri(shares, out=shares)


def _sort(values: Array) -> tuple[Array, Array]:
    """The order, and the values in it.

    Sorting plain integers is several times quicker than an argsort. So each holds the leading bits
    of a value above its position, and the few that tie in those bits are put right afterwards.
    """
    position_bits = values.size.bit_length()
    keys = np.empty(values.size, dtype=np.int64)
    low, high = values.min(), values.max()
    _pack(values, float(low), float(high / 2 - low / 2) or 1.0, position_bits, keys)
    keys.sort()
    _unpack(values, position_bits, keys)
    return keys, values[keys]


@entry_point
def _pack(values: Array, low: float, half_range: float, position_bits: int, keys: Array) -> None:
    levels = 2.0 ** (62 - position_bits)
    for n in range(values.size):
        keys[n] = int((values[n] / 2 - low / 2) / half_range * levels) << position_bits | n


@functools.partial(entry_point, allocates=True)
def _unpack(values: Array, position_bits: int, keys: Array) -> None:
    mask, first = (1 << position_bits) - 1, 0
    while first < keys.size:
        end = first + 1
        while end < keys.size and keys[end] >> position_bits == keys[first] >> position_bits:
            keys[end] &= mask
            end += 1
        keys[first] &= mask
        if end > first + 1:
            keys[first:end] = keys[first:end][np.argsort(values[keys[first:end]], kind="mergesort")]
        first = end


@entry_point
def _replace_by_shares(values: Array, run_lengths: Array, turn: int, total: int) -> None:
    """The values fall until `turn` and rise from there, so a merge outward meets them in order."""
    left, right, below = turn - 1, turn, 0
    while left >= 0 or right < values.size:
        least = min(values[left] if left >= 0 else math.inf, values[right] if right < values.size else math.inf)
        old_left, old_right, count = left, right, 0
        while left >= 0 and values[left] == least:
            left, count = left - 1, count + _length(run_lengths, left)
        while right < values.size and values[right] == least:
            right, count = right + 1, count + _length(run_lengths, right)
        share = (below + (count + 1) / 2 - 3 / 8) / (total + 1 / 4)
        for n in range(left + 1, old_left + 1):
            values[n] = share
        for n in range(old_right, right):
            values[n] = share
        below += count


@inlined
def _length(run_lengths: Array, run: int) -> int:
    return run_lengths[run] if run_lengths.size else 1


@entry_point
def _spread_over_runs(scores: Array, order: Array, starts_run: Array, out: Array) -> None:
    for n in range(order.size):
        out[order[n]] = scores[n]
    run = order.size - 1
    for n in range(out.size - 1, -1, -1):  # backwards, as a run starts at or after its number
        if run == n:
            break
        out[n] = out[run]
        run -= starts_run[n]
