"""A tight upper bound on Σᵢ log(1 + odds Σⱼ exp(-|R'(qᵢ - t) - pⱼ|² / 2)), from a plane over each voxel.

At an offset δ from a voxel's centre, log(odds Σⱼ) + |δ|² / 2 is convex in δ, and linear where one pⱼ is much
the nearest. So a plane that is above it at the voxel's corners is above it throughout, and not by much.
"""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.cache import entry_point
from geosss.jit.lanes import padded
from geosss.targets.voxels import FAR_AWAY, Grid, grid_around, layers_in_reach, reach_of

_SPACING = 0.7
_WIDEST = 4.0  # planes over wider voxels are too high to be of use
_IGNORED = 1e-3  # the most that all points out of reach can add to a term
_ROUNDING = 4e-6  # bounds the error of a position in single precision, relative to the coordinates that made it
_SOFTPLUS_ERROR = 2e-3  # with room for rounding
_PARTS = 1024  # the terms are summed in whole parts of one
_LEVEL = 0x80808000  # the word of a level plane at height zero
_BLOCK = 16  # points in the widest vectors


class Planes(NamedTuple):
    """The bytes of a voxel's word are its plane's height at the centre, and 128 plus each rise from there to a face.

    All are in `unit`s, and heights count from log(_IGNORED).
    """

    grid: Grid
    words: Array
    unit: float
    margin: float  # for all that was ignored or rounded down
    target: Array  # (axis, point), in single precision
    places: Array = np.empty(0)  # scratch: (axis, point), the offset in its voxel
    slots: Array = np.empty(0)  # scratch: each point's voxel, then its word, then its term


def with_scratch(planes: Planes) -> Planes:
    return planes._replace(places=np.empty_like(planes.target), slots=np.empty(planes.target.shape[1], np.uint32))


def mean_distance_limit(count: int, odds: float) -> float:
    """A bound on Σⱼ wⱼ |y - pⱼ| at any y, where wⱼ is pⱼ's share of 1 + odds Σⱼ exp(-|y - pⱼ|² / 2).

    The log of that sum is not negative, and is the shares' entropy plus Σⱼ wⱼ (log odds - |y - pⱼ|² / 2).
    """
    return math.sqrt(2 * math.log1p(count * odds))


def plane_table(target: Array, source: Array, odds: float) -> Planes:
    reach = reach_of(len(source), _IGNORED / odds)
    grid = grid_around(source, reach, _SPACING, 2e6)
    points = padded(target.T, FAR_AWAY, _BLOCK).astype(np.float32)
    if grid.spacing > _WIDEST:
        return Planes(grid._replace(shape=(1, 1, 1)), np.zeros(1, np.uint32), 0.0, math.inf, points)

    heights = np.zeros(np.add(grid.shape, 1))
    _add_at_corners(grid, source, reach, heights, np.empty(grid.shape[2] + 1))
    heights *= odds * math.exp(3 * grid.spacing**2 / 8) / _IGNORED  # at a corner, |δ|² / 2 is 3/8 of a side's square
    np.log1p(heights, out=heights)
    unit = float(heights.max()) / 254
    heights /= unit
    words = np.full(grid.shape, _LEVEL, dtype=np.uint32)
    _fit_planes(heights, words)

    # The slope of a term is at most the mean distance of its pairs.
    radius = np.linalg.norm(np.abs(grid.corner) + grid.spacing * np.array(grid.shape))
    shifts = _ROUNDING * (np.linalg.norm(target, axis=1) + radius).sum()
    margin = len(target) * (_IGNORED + _SOFTPLUS_ERROR + 1 / _PARTS) + shifts * mean_distance_limit(len(source), odds)
    return Planes(grid, words.ravel(), unit, float(margin), points)


@entry_point
def _add_at_corners(grid: Grid, points: Array, reach: float, sums: Array, column: Array) -> None:
    """Add each point's Gaussian at all corners of the voxels in its reach."""
    for x, y, z in points:
        first_i, last_i = layers_in_reach(grid, 0, x, reach)
        first_j, last_j = layers_in_reach(grid, 1, y, reach)
        first_k, last_k = layers_in_reach(grid, 2, z, reach)
        for k in range(first_k, last_k + 1):
            column[k] = math.exp(-0.5 * (grid.corner[2] + k * grid.spacing - z) ** 2)
        for i in range(first_i, last_i + 1):
            for j in range(first_j, last_j + 1):
                dx, dy = grid.corner[0] + i * grid.spacing - x, grid.corner[1] + j * grid.spacing - y
                factor = math.exp(-0.5 * (dx * dx + dy * dy))
                for k in range(first_k, last_k + 1):
                    sums[i, j, k] += factor * column[k]


@entry_point
def _fit_planes(heights: Array, words: Array) -> None:
    """The outermost voxels keep a height of zero."""
    for i in range(1, words.shape[0] - 1):
        for j in range(1, words.shape[1] - 1):
            for k in range(1, words.shape[2] - 1):
                words[i, j, k] = _plane_above(heights, i, j, k)


@jitable
def _plane_above(heights: Array, i: int, j: int, k: int) -> int:
    highest = rise_x = rise_y = rise_z = 0.0
    for corner in range(8):
        a, b, c = corner >> 2, corner >> 1 & 1, corner & 1
        height = heights[i + a, j + b, k + c]
        highest = max(highest, height)
        rise_x, rise_y, rise_z = rise_x + (a - 0.5) * height, rise_y + (b - 0.5) * height, rise_z + (c - 0.5) * height
    if highest <= 1.0:
        return math.ceil(highest) + _LEVEL
    x, y, z = round(rise_x / 4), round(rise_y / 4), round(rise_z / 4)
    centre = 0.0
    for corner in range(8):
        a, b, c = corner >> 2, corner >> 1 & 1, corner & 1
        centre = max(centre, heights[i + a, j + b, k + c] - (2 * a - 1) * x - (2 * b - 1) * y - (2 * c - 1) * z)
    if centre > highest:  # a level plane is lower, and its height fits a byte
        return math.ceil(highest) + _LEVEL
    return math.ceil(centre) + _LEVEL + (x << 8) + (y << 16) + (z << 24)


@jitable
def plane_bound(planes: Planes, rotation: Array, translation: Array) -> float:
    """Short loops in single precision, which the compiler vectorises. The look-ups, by themselves, overlap."""
    grid, target, places, slots = planes.grid, planes.target, planes.places, planes.slots
    along_x = _axis(grid, rotation, translation, 0)
    along_y = _axis(grid, rotation, translation, 1)
    along_z = _axis(grid, rotation, translation, 2)
    rows, columns = np.float32(grid.shape[1]), np.float32(grid.shape[2])
    count = target.shape[1]
    for n in range(count):
        point = target[0, n], target[1, n], target[2, n]
        i, places[0, n] = _place(along_x, point)
        j, places[1, n] = _place(along_y, point)
        k, places[2, n] = _place(along_z, point)
        slots[n] = np.int32((i * rows + j) * columns + k)
    for n in range(count):
        slots[n] = planes.words[np.uint32(slots[n])]
    unit, bend, lowest = np.float32(planes.unit), np.float32(grid.spacing**2 / 2), np.float32(math.log(_IGNORED))
    level = np.float32(128)
    for n in range(count):
        word, dx, dy, dz = slots[n], places[0, n], places[1, n], places[2, n]
        rise = (_byte(word, 1) - level) * dx + (_byte(word, 2) - level) * dy + (_byte(word, 3) - level) * dz
        log_sum = lowest + unit * (_byte(word, 0) + rise + rise) - bend * (dx * dx + dy * dy + dz * dz)
        slots[n] = np.int32(np.float32(_PARTS) * _softplus(log_sum))
    parts = 0
    for n in range(count):
        parts += int(slots[n])
    return planes.margin + parts / _PARTS


@jitable
def _softplus(z: np.float32) -> np.float32:
    """At most `_SOFTPLUS_ERROR` below log(1 + exp(z)), and 0.02 above."""
    base = np.float32(1) - abs(z) * np.float32(1 / 11)
    base = base if base > np.float32(0) else np.float32(0)
    square = base * base
    fourth = square * square
    return np.float32(0.5) * (z + abs(z)) + np.float32(math.log(2)) * fourth * fourth


@jitable
def _axis(grid: Grid, r: Array, t: Array, axis: int) -> tuple[np.float32, ...]:
    """The affine map from a target point to its layer along an axis of the grid, and the last layer."""
    x, y, z = r[0, axis] / grid.spacing, r[1, axis] / grid.spacing, r[2, axis] / grid.spacing
    offset = -grid.corner[axis] / grid.spacing - 0.5 - (x * t[0] + y * t[1] + z * t[2])
    return np.float32(x), np.float32(y), np.float32(z), np.float32(offset), np.float32(grid.shape[axis] - 1)


@jitable
def _place(axis: tuple[np.float32, ...], point: tuple[np.float32, ...]) -> tuple[np.float32, np.float32]:
    """The point's layer, and its offset from the middle of that."""
    x, y, z, offset, last = axis
    position = x * point[0] + (y * point[1] + (z * point[2] + offset))
    position = position if position > np.float32(0) else np.float32(0)
    position = position if position < last else last
    layer = np.rint(position)
    return layer, position - layer


@jitable
def _byte(word: int, place: int) -> np.float32:
    return np.float32(np.int32(word >> 8 * place & 255))
