"""The map from standardised values w to a chart's coordinates y, which gives one component its shape.

eᵢ = wᵢ exp(sᵢ w_d(i))        the first few w, the drivers, may set the scale of the others, as in a funnel
y' = mean + factor e
y  = y' + Σⱼ cⱼ (y'ⱼ - aⱼ)²     and the drivers' own coordinates may curve the others, as in a banana
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.cache import entry_point
from geosss.jit.matrices import transform
from geosss_inference.adaptive.linear_algebra import pieces
from geosss_inference.compilation import compiled_once, keep_apart

MOST_FULL = 128  # free parameters. With more, a map is diagonal unless the peak is seen to be correlated.
REACH = 10.0  # of a driver on a scale, in its own standard deviations


class Map(NamedTuple):
    """One map, or with one more leading axis on each field, a stack of them. A diagonal matrix is its one row."""

    mean: Array
    factor: Array
    inverse: Array
    log_determinant: Array  # of the factor
    scaled_by: Array  # d(i)
    slopes: Array  # s
    drivers: Array  # the index in y of each of the first w
    vertices: Array  # a
    curvatures: Array  # c, with a row for each driver, and zeros in the drivers' own columns

    @property
    def is_diagonal(self) -> bool:
        return self.factor.shape[-2] < self.factor.shape[-1]

    @property
    def deviations(self) -> Array:
        """The standard deviation of each coordinate, by the linear part alone."""
        return np.abs(self.factor[0]) if self.is_diagonal else np.sqrt(np.square(self.factor).sum(axis=1))


def linear_map(mean: Array, factor: Array, inverse: Array, log_determinant: float) -> Map:
    no_drivers = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, mean.size))
    no_slopes = np.zeros(mean.size, np.int64), np.zeros(mean.size)
    return Map(mean, factor, inverse, np.array(log_determinant), *no_slopes, *no_drivers)


def diagonal_map(mean: Array, scales: Array) -> Map:
    return linear_map(mean, scales[None], 1 / scales[None], np.log(scales).sum())


def as_full(each: Map) -> Map:
    """Return the same map with square matrices."""
    return each._replace(factor=np.diag(each.factor[0]), inverse=np.diag(each.inverse[0])) if each.is_diagonal else each


def stacked(maps: Sequence[Map]) -> Map:
    """Return the maps as one stack, which is the form that compiled code takes."""
    if not all(each.is_diagonal for each in maps):
        maps = list(map(as_full, maps))
    most = max(each.drivers.size for each in maps)
    return Map(*map(np.array, zip(*(_with_idle_drivers(each, most) for each in maps), strict=True)))


def _with_idle_drivers(each: Map, count: int) -> Map:
    missing = count - each.drivers.size
    if not missing:
        return each
    return each._replace(
        drivers=np.pad(each.drivers, (0, missing)),
        vertices=np.pad(each.vertices, (0, missing)),
        curvatures=np.pad(each.curvatures, ((0, missing), (0, 0))),
    )


@compiled_once
def unwhiten(maps: Map, k: int, y: Array, w: Array) -> float:
    """Write the y that the k-th map gives for w, which is overwritten. Return the map's log Jacobian."""
    keep_apart()
    log_jacobian = maps.log_determinant[k] + _rescale(maps.scaled_by[k], maps.slopes[k], w, 1.0)
    multiply(y, maps.factor[k], w)
    for i in range(y.size):
        y[i] += maps.mean[k, i]
    _shear(maps.drivers[k], maps.vertices[k], maps.curvatures[k], y, 1.0)
    return log_jacobian


@compiled_once
def whiten(maps: Map, k: int, w: Array, y: Array) -> float:
    """Write the w that the k-th map takes to y, which is overwritten. Return the log Jacobian of `unwhiten` there."""
    keep_apart()
    _shear(maps.drivers[k], maps.vertices[k], maps.curvatures[k], y, -1.0)
    for i in range(y.size):
        y[i] -= maps.mean[k, i]
    multiply(w, maps.inverse[k], y)
    return maps.log_determinant[k] + _rescale(maps.scaled_by[k], maps.slopes[k], w, -1.0)


@compiled_once
def multiply(out: Array, matrix: Array, x: Array) -> None:
    """Write the product of the matrix and x to `out`, in a function of its own that is compiled only once."""
    keep_apart()
    transform(out, matrix, x)


@jitable
def _rescale(scaled_by: Array, slopes: Array, w: Array, sign: float) -> float:
    total = 0.0
    for i in range(w.size):
        if slopes[i] != 0:
            log_scale = slopes[i] * min(max(w[scaled_by[i]], -REACH), REACH)
            w[i] *= math.exp(sign * log_scale)
            total += log_scale
    return total


@jitable
def _shear(drivers: Array, vertices: Array, curvatures: Array, y: Array, sign: float) -> None:
    for j in range(drivers.size):
        square = sign * (y[drivers[j]] - vertices[j]) ** 2
        for i in range(y.size):
            y[i] += curvatures[j, i] * square


def map_rows(maps: Map, rows: Array, to_white: bool, map_of_row: Array | None = None) -> tuple[Array, Array]:
    """Return each row whitened or unwhitened, by default by the stack's first map, and its log Jacobian."""
    out, rows, log_jacobians = np.empty(rows.shape), rows.copy(order="C"), np.empty(len(rows))
    map_of_row = np.zeros(len(rows), np.int64) if map_of_row is None else map_of_row
    for piece in pieces(len(rows), maps.factor[0].size):
        _map_rows(maps, map_of_row[piece], to_white, out[piece], rows[piece], log_jacobians[piece])
    return out, log_jacobians


@entry_point
def _map_rows(maps: Map, map_of_row: Array, to_white: bool, out: Array, rows: Array, log_jacobians: Array) -> None:
    for n in range(len(rows)):
        if to_white:
            log_jacobians[n] = whiten(maps, map_of_row[n], out[n], rows[n])
        else:
            log_jacobians[n] = unwhiten(maps, map_of_row[n], out[n], rows[n])
