"""Sums over the pairs of a moved target point yᵢ and a source point pⱼ near it, with lengths in units of σ.

A pair's weight wᵢⱼ, the probability that pⱼ generated yᵢ, is its share of 1 + odds Σⱼ exp(-|yᵢ - pⱼ|² / 2).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.elementary import gaussian
from geosss.jit.lanes import (
    WIDE,
    WIDTH,
    Lanes,
    aligned,
    load,
    load_wide,
    prefetch,
    spread_wide,
    store,
    store_wide,
    total,
)
from geosss_structures.posterior.voxels import BLOCK, NeighbourLists, voxel_of

_BATCH = 32  # points. Finishing them in a second loop keeps chains of dependent operations short.
_AHEAD = 8  # points whose lists are on their way from memory


class PairSums(NamedTuple):
    """The source's neighbour lists, and scratch space for summing over them at one pose."""

    odds: float
    n_points: int
    neighbours: NeighbourLists
    moved: Array  # rows: x, y, z and voxel of each target point
    spans: Array  # the start and the end of each one's list
    partial_sums: Array  # for each point of a batch, Σⱼ (1, pⱼ) times its Gaussian, in wide lanes


def empty_pair_sums(odds: float, n_points: int, neighbours: NeighbourLists) -> PairSums:
    moved, spans = np.zeros((4, n_points + -n_points % WIDTH)), np.zeros(2 * (n_points + _AHEAD), dtype=np.uint32)
    return PairSums(odds, n_points, neighbours, moved, spans, aligned(np.zeros(_BATCH * 4 * WIDE)))


@jitable
def in_source_frame(target: Array, r: Array, t: Array, first: int) -> tuple[Lanes, Lanes, Lanes]:
    """Return R'(q - t) for one SIMD vector of target points q, starting at index `first`."""
    x, y, z = load(target, (0, first)) - t[0], load(target, (1, first)) - t[1], load(target, (2, first)) - t[2]
    return (
        r[0, 0] * x + r[1, 0] * y + r[2, 0] * z,
        r[0, 1] * x + r[1, 1] * y + r[2, 1] * z,
        r[0, 2] * x + r[1, 2] * y + r[2, 2] * z,
    )


@jitable
def locate(pairs: PairSums, target: Array, rotation: Array, translation: Array) -> None:
    """Move the target into the source's frame, and find each point's neighbour list. The sums below need this first."""
    moved, starts = pairs.moved, pairs.neighbours.starts
    for block in range(target.shape[1] // WIDTH):
        i = WIDTH * block
        x, y, z = in_source_frame(target, rotation, translation, i)
        store(moved, (0, i), x)
        store(moved, (1, i), y)
        store(moved, (2, i), z)
        store(moved, (3, i), voxel_of(pairs.neighbours.grid, x, y, z))
    for i in range(pairs.n_points):
        voxel = np.uint32(np.int32(moved[3, i]))
        pairs.spans[2 * i], pairs.spans[2 * i + 1] = starts[voxel], starts[voxel + 1]


@jitable
def sum_of_logs(pairs: PairSums) -> float:
    """Return Σᵢ log(1 + odds Σⱼ exp(-|yᵢ - pⱼ|² / 2)), which is log p but for its constant."""
    logs, factors = 0.0, 1.0
    for first in range(0, pairs.n_points, _BATCH):
        for n in range(_write_partial_sums(pairs, first, 1)):
            factors *= 1.0 + pairs.odds * total(_partial_sum(pairs, n, 0))
            if factors > 1e150:  # one logarithm serves many points
                logs, factors = logs + math.log(factors), 1.0
    return logs + math.log(factors)


@jitable
def torque(pairs: PairSums) -> tuple[float, float, float]:
    """Return Σᵢⱼ wᵢⱼ pⱼ × yᵢ, the gradient of log p with respect to a small rotation of the source."""
    about_x = about_y = about_z = spread_wide(0.0)
    for first in range(0, pairs.n_points, _BATCH):
        for n in range(_write_partial_sums(pairs, first, 4)):
            share = pairs.odds / (1.0 + pairs.odds * total(_partial_sum(pairs, n, 0)))
            px, py, pz = _partial_sum(pairs, n, 1), _partial_sum(pairs, n, 2), _partial_sum(pairs, n, 3)
            x, y, z = _point(pairs, first + n)
            about_x += share * (py * z - pz * y)
            about_y += share * (pz * x - px * z)
            about_z += share * (px * y - py * x)
    return total(about_x), total(about_y), total(about_z)


@jitable
def add_moments(pairs: PairSums, out: Array) -> None:
    """Add Σᵢⱼ wᵢⱼ (1, pⱼ)(1, yᵢ)' to `out`. These are the sufficient statistics for a step of EM."""
    for first in range(0, pairs.n_points, _BATCH):
        for n in range(_write_partial_sums(pairs, first, 4)):
            share = pairs.odds / (1.0 + pairs.odds * total(_partial_sum(pairs, n, 0)))
            point = (1.0, *_point(pairs, first + n))
            for k in range(4):
                weight = share * total(_partial_sum(pairs, n, k))
                for axis in range(4):
                    out[k, axis] += weight * point[axis]


@jitable
def _write_partial_sums(pairs: PairSums, first: int, n_sums: int) -> int:
    """Sum the Gaussians of each point's neighbours, for the batch that starts at `first`, and return its size.

    With `n_sums` = 4 rather than 1, the sums weighted by the neighbours' x, y and z are stored too.
    """
    lists, count = pairs.neighbours.lists, min(_BATCH, pairs.n_points - first)
    for n in range(count):
        start, end = _span(pairs, first + n + _AHEAD)
        for line in range(0, BLOCK, WIDE):  # few lists have more than two blocks
            prefetch(lists, start + line)
            prefetch(lists, end - BLOCK + line)
        x, y, z = _point(pairs, first + n)
        sums = sum_x = sum_y = sum_z = spread_wide(0.0)
        at, end = _span(pairs, first + n)
        while at < end:
            px, py, pz = load_wide(lists, at), load_wide(lists, at + WIDE), load_wide(lists, at + 2 * WIDE)
            dx, dy, dz = x - px, y - py, z - pz
            terms = gaussian(dx * dx + dy * dy + dz * dz)
            sums += terms
            sum_x += terms * px
            sum_y += terms * py
            sum_z += terms * pz
            at += BLOCK
        for k in range(n_sums):
            store_wide(pairs.partial_sums, WIDE * (4 * n + k), (sums, sum_x, sum_y, sum_z)[k])
    return count


@jitable
def _partial_sum(pairs: PairSums, n: int, k: int) -> Lanes:
    return load_wide(pairs.partial_sums, WIDE * (4 * n + k))


@jitable
def _point(pairs: PairSums, i: int) -> tuple[float, float, float]:
    at = np.uint32(i)  # an index that might be negative costs a test
    return pairs.moved[0, at], pairs.moved[1, at], pairs.moved[2, at]


@jitable
def _span(pairs: PairSums, i: int) -> tuple[Any, Any]:
    at = np.uint32(2 * i)
    return np.int64(pairs.spans[at]), np.int64(pairs.spans[at + 1])
