"""Tables over the space around a point cloud, which is given in units of σ.

For a sum of unit Gaussians about the points, they hold the points that matter in each voxel, a coarse upper bound on
the sum there, and the sum at the voxels' corners.
"""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.cache import entry_point
from geosss.jit.lanes import WIDE, Lanes, aligned, maximum, minimum, round_nearest

_SLACK = 1e-6  # voxels overlap by this, so a point that rounds into the next one is still covered
_FAR = 1e100  # fills a list up to whole blocks
FAR_AWAY = 1e12  # fills a cloud up to whole lanes with points that match nothing.
BLOCK = 3 * WIDE  # x, y and z of eight neighbours


class VoxelGrid(NamedTuple):
    """A grid of cubic voxels. The outermost layer is out of every point's reach, and stands for all space beyond it."""

    corner: tuple[float, ...]
    spacing: float
    shape: tuple[int, ...]


def grid_around(points: Array, reach: float, spacing: float, most_voxels: float) -> VoxelGrid:
    """Return a grid that covers all within `reach` of the points, widening `spacing` to keep to `most_voxels`."""
    while True:
        margin = reach + 1.01 * spacing
        shape = np.ceil((np.ptp(points, axis=0) + 2 * margin) / spacing)
        if shape.prod() <= most_voxels:
            return VoxelGrid(tuple(map(float, points.min(axis=0) - margin)), spacing, tuple(map(int, shape)))
        spacing *= 1.1


@jitable
def voxel_of(grid: VoxelGrid, x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    """Return the flat index of the voxel that holds each point."""
    row = _layer(grid, 0, x) * grid.shape[1] + _layer(grid, 1, y)
    return row * grid.shape[2] + _layer(grid, 2, z)


@jitable
def _layer(grid: VoxelGrid, axis: int, values: Lanes) -> Lanes:
    layer = round_nearest(values * (1.0 / grid.spacing) - (grid.corner[axis] / grid.spacing + 0.5))
    return minimum(maximum(layer, 0.0), grid.shape[axis] - 1)


@jitable
def layers_in_reach(grid: VoxelGrid, axis: int, value: float, reach: float) -> tuple[int, int]:
    """Return the range of voxel layers along an axis that come within `reach` of this coordinate."""
    offset = value - grid.corner[axis]
    return int((offset - reach) / grid.spacing), int((offset + reach) / grid.spacing) + 1


@jitable
def _squared_gap(grid: VoxelGrid, axis: int, layer: int, value: float, side: float) -> float:
    """Return the squared distance along one axis from a coordinate to a slab `side` thick, in the middle of a layer."""
    centre = grid.corner[axis] + (layer + 0.5) * grid.spacing
    return max(abs(value - centre) - 0.5 * side - _SLACK, 0.0) ** 2


@entry_point
def _fill_lists(grid: VoxelGrid, points: Array, reach: float, allowances: Array, slots: Array, lists: Array) -> None:
    """Append each point to the neighbour list of every voxel in its reach. With empty `lists`, only count in `slots`.

    Each voxel has an allowance of truncation error. A point is left out if the most that its Gaussian can add there is
    well within what remains of that.
    """
    for x, y, z in points:
        for i in range(*layers_in_reach(grid, 0, x, reach)):
            for j in range(*layers_in_reach(grid, 1, y, reach)):
                across = _squared_gap(grid, 0, i, x, grid.spacing) + _squared_gap(grid, 1, j, y, grid.spacing)
                for k in range(*layers_in_reach(grid, 2, z, reach)):
                    square = across + _squared_gap(grid, 2, k, z, grid.spacing)
                    if square >= reach**2:
                        continue
                    voxel, most = (i * grid.shape[1] + j) * grid.shape[2] + k, math.exp(-0.5 * square)
                    if most < 0.7 * allowances[voxel]:
                        allowances[voxel] -= most
                        continue
                    if len(lists):
                        block, lane = divmod(slots[voxel], WIDE)
                        lists[block, 0, lane], lists[block, 1, lane], lists[block, 2, lane] = x, y, z
                    slots[voxel] += 1


def reach_of(count: int, error: float) -> float:
    """Return the distance beyond which `count` unit Gaussians together add less than `error`."""
    return math.sqrt(2 * math.log(max(count / error, math.e)))


class NeighbourLists(NamedTuple):
    """The points near each voxel. Those of voxel n are `lists[starts[n]:starts[n + 1]]`, padded to whole blocks."""

    grid: VoxelGrid
    starts: Array
    lists: Array


def neighbour_lists(points: Array, error: float) -> NeighbourLists:
    """List the points near each voxel, so that those left out add at most `error` to the sum of Gaussians anywhere."""
    reach, spacing = reach_of(len(points), 0.1 * error), 1.25
    while len(points) * 4 * (reach / spacing + 1) ** 3 > 3e6 and spacing < reach:  # about 100 MB at most
        spacing *= 1.1
    grid = grid_around(points, reach, spacing, 8e5)
    counts, allowances = np.zeros(math.prod(grid.shape), dtype=np.int64), np.full(math.prod(grid.shape), 0.9 * error)
    _fill_lists(grid, points, reach, allowances.copy(), counts, np.empty((0, 3, WIDE)))
    starts = np.concatenate([[0], np.cumsum(-(-counts // WIDE))])
    lists = aligned(np.broadcast_to(_FAR, (starts[-1], 3, WIDE)))
    _fill_lists(grid, points, reach, allowances, WIDE * starts, lists)
    return NeighbourLists(grid, (BLOCK * starts).astype(np.uint32), lists.ravel())


@entry_point
def _add_greatest_values(grid: VoxelGrid, points: Array, reach: float, side: float, sums: Array, column: Array) -> None:
    """Add to each voxel the maximum of each point's Gaussian, over a cube of this side about the voxel's centre."""
    for x, y, z in points:
        first, end = layers_in_reach(grid, 2, z, reach)
        for k in range(first, end):
            column[k] = math.exp(-0.5 * _squared_gap(grid, 2, k, z, side))
        for i in range(*layers_in_reach(grid, 0, x, reach)):
            for j in range(*layers_in_reach(grid, 1, y, reach)):
                factor = math.exp(-0.5 * (_squared_gap(grid, 0, i, x, side) + _squared_gap(grid, 1, j, y, side)))
                for k in range(first, end):
                    sums[i, j, k] += factor * column[k]


def sums_at_corners(grid: VoxelGrid, points: Array, reach: float) -> Array:
    """Return the sum of Gaussians at each corner of the grid, over at least the points in reach of its voxels."""
    half = grid.spacing / 2
    centred_on_corners = VoxelGrid(
        tuple(value - half for value in grid.corner), grid.spacing, tuple(layers + 1 for layers in grid.shape)
    )
    sums = np.zeros(centred_on_corners.shape)
    _add_greatest_values(centred_on_corners, points, reach + half, 0.0, sums, np.empty(sums.shape[2]))
    return sums


class BoundTable(NamedTuple):
    """Upper bounds of one byte each. Throughout voxel n, log(1 + odds · sum of Gaussians) ≤ unit · steps[n]."""

    grid: VoxelGrid
    steps: Array
    unit: float


def bound_table(points: Array, odds: float) -> BoundTable:
    """Tabulate an upper bound on one target point's term of log p, for each voxel around the source."""
    ignored = 1e-3
    reach = reach_of(len(points), ignored / odds)
    grid = grid_around(points, reach, 0.9, 8e6)
    sums = np.zeros(grid.shape)
    _add_greatest_values(grid, points, reach, grid.spacing, sums, np.empty(grid.shape[2]))
    sums *= odds
    sums += ignored  # the most that all points out of reach can add
    bounds = np.log1p(sums, out=sums).ravel()
    unit = bounds.max() / 254
    return BoundTable(grid, (bounds / unit + 1).astype(np.uint8), float(unit))
