"""A tight upper bound on Σᵢ log(1 + odds Σⱼ exp(-|yᵢ - pⱼ|² / 2)), from a plane over each voxel around the points p.

At an offset δ from a voxel's centre, log Σⱼ exp(-|y - pⱼ|² / 2) + |δ|² / 2 is convex in δ, and linear where one pⱼ is
much the nearest. So a plane that is above it at the voxel's corners is above it throughout, and not by much.

The bound is evaluated in single precision, which doubles the width of the processor's vectors. A margin covers that.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy import float32

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.lanes import padded
from geosss_structures.posterior.voxels import FAR_AWAY, VoxelGrid, grid_around, reach_of, sums_at_corners

_SPACING = 0.7
_WIDEST = 4.0  # planes over wider voxels are too high to be of use
_IGNORED = 1e-3  # the most that all points out of reach can add to a term
_ROUNDING = 4e-6  # bounds the error of a position in single precision, relative to the coordinates that made it
_SOFTPLUS_ERROR = 2e-3  # with room for rounding
_PARTS = 1024  # terms are summed in whole parts of one, since the compiler vectorises only a sum of integers
_NO_RISE = 128  # the byte that stands for a rise of zero
_WIDEST_VECTOR = 16  # points


class PlaneTable(NamedTuple):
    """A plane for each voxel, as one word of four bytes.

    The lowest byte is its height at the centre, above log(_IGNORED). The others are its rises from there to a face,
    along x, y and z. All are in `unit`s.
    """

    grid: VoxelGrid
    words: Array
    unit: float
    steepest: float  # bounds the slope of a term, and so the effect of a rounded position


class PlaneBound(NamedTuple):
    """The source's planes and the target's points, with scratch space for evaluating the bound."""

    table: PlaneTable
    target: Array  # (axis, point)
    margin: float  # for all that was ignored or rounded down
    offsets: Array  # (axis, point): from the centre of the point's voxel, in sides of a voxel
    voxels: Array  # of each point
    words: Array  # of each point's voxel
    terms: Array  # of each point, in whole parts


def mean_distance_limit(count: int, odds: float) -> float:
    """Return a bound on Σⱼ wⱼ |y - pⱼ| at any y, where wⱼ is pⱼ's share of 1 + odds Σⱼ exp(-|y - pⱼ|² / 2).

    The log of that sum is not negative, and is the shares' entropy plus Σⱼ wⱼ (log odds - |y - pⱼ|² / 2).
    """
    return math.sqrt(2 * math.log1p(count * odds))


def plane_table(source: Array, odds: float) -> PlaneTable:
    """Fit a plane over each voxel around the source. A cloud too sparse for that gets a table that bounds nothing."""
    reach = reach_of(len(source), _IGNORED / odds)
    grid = grid_around(source, reach, _SPACING, 2e6)
    if grid.spacing > _WIDEST:
        return PlaneTable(grid._replace(shape=(1, 1, 1)), np.zeros(1, np.uint32), unit=0.0, steepest=math.inf)
    at_corner = math.exp(3 * grid.spacing**2 / 8)  # exp(|δ|² / 2)
    heights = np.log1p(sums_at_corners(grid, source, reach) * (odds * at_corner / _IGNORED))
    unit = float(heights.max()) / 254
    heights /= unit
    words = np.array([_planes_above(heights[layer : layer + 2]) for layer in range(grid.shape[0])])
    return PlaneTable(grid, words.ravel(), unit, mean_distance_limit(len(source), odds))


def _planes_above(heights: Array) -> Array:
    """Return the words of one layer of voxels, given the heights at its two layers of corners."""
    sides = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))  # (corner, axis)
    corners = np.lib.stride_tricks.sliding_window_view(heights, (2, 2, 2)).reshape(-1, 8).T.copy()  # (corner, voxel)
    rises = np.rint(sides.T @ corners / 8)  # by least squares
    centres, highest = (corners - sides @ rises).max(axis=0), corners.max(axis=0)
    rises[:, centres > highest] = 0  # a level plane is lower there, and its height fits a byte
    as_bytes = np.vstack([np.ceil(np.minimum(centres, highest)), rises + _NO_RISE])
    return (256.0 ** np.arange(4) @ as_bytes).astype(np.uint32)


def plane_bound(table: PlaneTable, target: Array) -> PlaneBound:
    """Prepare the bound for these target points, which are the columns of `target`."""
    count, grid = target.shape[1], table.grid
    grid_extent = sum(map(abs, grid.corner)) + grid.spacing * sum(grid.shape)
    shifts = _ROUNDING * (np.abs(target).sum() + count * grid_extent)
    margin = count * (_IGNORED + _SOFTPLUS_ERROR + 1 / _PARTS) + shifts * table.steepest
    points = padded(target, FAR_AWAY, _WIDEST_VECTOR).astype(float32)
    voxels, words, terms = np.empty((3, points.shape[1]), np.uint32)
    return PlaneBound(table, points, float(margin), np.empty_like(points), voxels, words, terms)


@jitable
def bound_at(bound: PlaneBound, rotation: Array, translation: Array) -> float:
    """Return the upper bound at yᵢ = R'(qᵢ - t). Each stage is its own loop, so that it gets the widest vectors."""
    _find_voxels(bound, rotation, translation)
    for n in range(bound.words.size):
        bound.words[n] = bound.table.words[bound.voxels[n]]
    _write_terms(bound)
    parts = 0
    for n in range(bound.terms.size):
        parts += int(bound.terms[n])
    return bound.margin + parts / _PARTS


@jitable
def _find_voxels(bound: PlaneBound, rotation: Array, translation: Array) -> None:
    """Store the voxel of each moved target point, and its offset from that voxel's centre."""
    grid, target, offsets = bound.table.grid, bound.target, bound.offsets
    along_x = _axis_map(grid, rotation, translation, 0)
    along_y = _axis_map(grid, rotation, translation, 1)
    along_z = _axis_map(grid, rotation, translation, 2)
    rows, columns = float32(grid.shape[1]), float32(grid.shape[2])
    for n in range(target.shape[1]):
        point = target[0, n], target[1, n], target[2, n]
        i, offsets[0, n] = _layer_and_offset(along_x, point)
        j, offsets[1, n] = _layer_and_offset(along_y, point)
        k, offsets[2, n] = _layer_and_offset(along_z, point)
        bound.voxels[n] = np.int32((i * rows + j) * columns + k)


@jitable
def _axis_map(grid: VoxelGrid, r: Array, t: Array, axis: int) -> tuple[float32, ...]:
    """Return the affine map from a target point to its layer along an axis, as four numbers, and the last layer."""
    x, y, z = r[0, axis] / grid.spacing, r[1, axis] / grid.spacing, r[2, axis] / grid.spacing
    constant = -grid.corner[axis] / grid.spacing - 0.5 - (x * t[0] + y * t[1] + z * t[2])
    return float32(x), float32(y), float32(z), float32(constant), float32(grid.shape[axis] - 1)


@jitable
def _layer_and_offset(axis_map: tuple[float32, ...], point: tuple[float32, ...]) -> tuple[float32, float32]:
    x, y, z, constant, last = axis_map
    position = x * point[0] + (y * point[1] + (z * point[2] + constant))
    position = position if position > float32(0) else float32(0)
    position = position if position < last else last
    layer = np.rint(position)
    return layer, position - layer


@jitable
def _write_terms(bound: PlaneBound) -> None:
    """Store each point's log(1 + exp(plane - |δ|² / 2))."""
    unit, half_square = float32(bound.table.unit), float32(bound.table.grid.spacing**2 / 2)
    lowest, no_rise = float32(math.log(_IGNORED)), float32(_NO_RISE)
    for n in range(bound.words.size):
        word, dx, dy, dz = bound.words[n], bound.offsets[0, n], bound.offsets[1, n], bound.offsets[2, n]
        rise = (_byte(word >> 8) - no_rise) * dx + (_byte(word >> 16) - no_rise) * dy
        rise += (_byte(word >> 24) - no_rise) * dz
        plane = lowest + unit * (_byte(word) + float32(2) * rise)  # a face is half a side from the centre
        term = _softplus(plane - half_square * (dx * dx + dy * dy + dz * dz))
        bound.terms[n] = np.int32(float32(_PARTS) * term)


@jitable
def _byte(word: int) -> float32:
    return float32(np.int32(word & 255))


@jitable
def _softplus(z: float32) -> float32:
    """Approximate log(1 + exp(z)), by at most `_SOFTPLUS_ERROR` too little and 0.02 too much."""
    base = float32(1) - abs(z) * float32(1 / 11)
    base = base if base > float32(0) else float32(0)
    square = base * base
    fourth = square * square
    return float32(0.5) * (z + abs(z)) + float32(math.log(2)) * fourth * fourth
