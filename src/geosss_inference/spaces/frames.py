"""Orthonormal columns, taken against the uniform distribution. A direction is one, and a rotation is three.

The chart is Householder's QR decomposition: coordinates y stand for the reflections with the normals (1, yⱼ). So each
column is projected stereographically, from the sphere that the earlier columns leave to it, and the Jacobian is that
of those projections. A second, fixed set of reflections then carries the chart's origin to its centre.
"""

import functools
import math

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.checks import whole_number
from geosss.geometry.sphere import unit
from geosss.jit import jitable
from geosss_inference.spaces.base import TOLERANCE, Space

# `numbers` has these, a sign for each column, the centre's reflections, and at its end scratch space.
_P, _K, _IS_AXIAL, _SIGNS = range(4)


class Frame(Space):
    """A p × k matrix with orthonormal columns, or `count` of them. A square one has either determinant.

    `axial` says that the density stays the same if any one column changes its sign.
    """

    has_axes = is_homogeneous = True

    def __init__(self, p: int, k: int, axial: bool = False, count: int | None = None) -> None:
        self.p, self.k = whole_number(p, "the p of Frame", 2), whole_number(k, "the k of Frame", 1)
        if self.k > self.p:
            raise ValueError(f"Frame(p, k) has k columns of length p, so k is at most p: use Frame({k}, {p})")
        if not isinstance(axial, bool | np.bool_):
            raise TypeError(f"axial must be True or False, not {axial!r}")
        self.axial = bool(axial)
        self._set_count(count, (self.p, self.k))
        self.free = self.p * self.k - self.k * (self.k + 1) // 2
        self.moves = _count_turns(self.p, self.k) + (1 if self.k == self.p else 0)

    def __repr__(self) -> str:
        return f"Frame({self.p}, {self.k}, axial={self.axial}, count={self.count})"

    @functools.cached_property
    def log_constant(self) -> float:  # type: ignore[override]
        spheres = range(self.p - 1, max(self.p - 1 - self.k, 0), -1)
        log_areas = [math.log(2) + (m + 1) / 2 * math.log(math.pi) - math.lgamma((m + 1) / 2) for m in spheres]
        # A chart has one of a square frame's two determinants, and in it one sign stands for both of an axial column.
        doublings = sum(spheres) + self.k * self.axial - (self.has_axes and self.k == self.p)
        return doublings * math.log(2) - sum(log_areas)

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        p, k = int(numbers[_P]), int(numbers[_K])
        reflections, log_jacobian = min(k, p - 1), 0.0
        for i in range(x.size):
            x[i] = 0.0
        for j in range(k):
            x[j * k + j] = -1.0 if j < reflections else 1.0
        for j in range(reflections - 1, -1, -1):
            log_jacobian -= (p - 1 - j) * math.log(_reflect(x, k, j, y, 0))
        for j in range(k):
            if numbers[_IS_AXIAL] and j < reflections and x[j * k + j] < 0:
                return -math.inf
            for column in range(k):
                x[j * k + column] *= numbers[_SIGNS + j]
        for j in range(reflections - 1, -1, -1):
            _reflect(x, k, j, numbers, _SIGNS + k)
        return log_jacobian

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        p, k, rest = int(numbers[_P]), int(numbers[_K]), numbers[numbers.size - x.size :]
        reflections, log_jacobian, written = min(k, p - 1), 0.0, 0
        for i in range(x.size):
            rest[i] = x[i]
        for j in range(reflections):
            _reflect(rest, k, j, numbers, _SIGNS + k)
        for i in range(k * k):
            rest[i] *= numbers[_SIGNS + i // k]
        for j in range(k):
            if numbers[_IS_AXIAL] and rest[j * k + j] < 0:
                for i in range(p):
                    rest[i * k + j] = -rest[i * k + j]
        for j in range(reflections):
            stretch = 1 / max(1 + rest[j * k + j], 1e-16)
            for i in range(j + 1, p):
                y[written] = stretch * rest[i * k + j]
                written += 1
            log_jacobian -= (p - 1 - j) * math.log(_reflect(rest, k, j, y, 0))
        has_other_determinant = k == p and not numbers[_IS_AXIAL] and rest[x.size - 1] < 0
        return -math.inf if has_other_determinant else log_jacobian

    @staticmethod
    def follow(out: Array, x: Array, move: int, distance: float, noise: Array, numbers: Array) -> float:
        """Turn a column towards another, or along a random great circle, on which it carries the others along."""
        p, k = int(numbers[_P]), int(numbers[_K])
        if move < _count_turns(p, k):
            heading, is_pair = numbers[numbers.size - p :], move < k * (k - 1) // 2
            for i in range(p):
                heading[i] = x[i * k + (move + 1 + move // k) % k] if is_pair else noise[i]
            _turn(out, x, k, move % k, heading, distance)
        elif distance > 0:  # only a square frame has this move, which offers the other determinant
            column = min(int(k * math.erf(abs(noise[0]) / math.sqrt(2))), k - 1)  # any one
            for i in range(p):
                out[i * k + column] = -x[i * k + column]
        return 0.0

    def centred(self, x: Array) -> Array:
        rest, tails = x.reshape(self.p, self.k).copy(), []
        for j in range(min(self.k, self.p - 1)):
            tails.append(rest[j + 1 :, j] / (rest[j, j] + math.copysign(1.0, rest[j, j])))
            normal = np.append(1.0, tails[-1])
            rest[j:] -= np.outer(normal, np.einsum("i,ij->j", normal, rest[j:])) * (2 / np.square(normal).sum())
        return np.concatenate([[self.p, self.k, self.axial], np.sign(rest.diagonal()), *tails, np.zeros(x.size)])

    def random(self, count: int, spread: float, rng: Generator) -> Array:
        return _orthonormal(rng.standard_normal((count * self.copies, self.p, self.k))).reshape(count, *self.shape)

    def nearest(self, value: Array) -> Array:
        if np.abs(value.swapaxes(-1, -2) @ value - np.eye(self.k)).max() > 2 * TOLERANCE:
            raise ValueError("have orthonormal columns, as the Q of np.linalg.qr has")
        return _orthonormal(value)

    def axes(self, draws: Array) -> Array:
        return draws.reshape(-1, self.copies, self.p, self.k).swapaxes(-1, -2)


class Sphere(Frame):
    """A unit vector of length d, or `count` rows of them. `axial` says that the sign of each does not matter."""

    def __init__(self, d: int, count: int | None = None, axial: bool = False) -> None:
        super().__init__(whole_number(d, "the d of Sphere", 2), 1, axial)
        self._set_count(count, (self.p,))

    def __repr__(self) -> str:
        return f"Sphere({self.p}, count={self.count}, axial={self.axial})"

    def nearest(self, value: Array) -> Array:
        if np.abs(np.linalg.norm(value, axis=-1) - 1).max() > TOLERANCE:
            raise ValueError("have length 1, so divide it by its norm")
        return unit(value)


class Rotation(Frame):
    """A 3 × 3 rotation matrix, or `count` of them."""

    has_axes = False

    def __init__(self, count: int | None = None) -> None:
        super().__init__(3, 3, count=count)
        self.moves = _count_turns(3, 3)

    def __repr__(self) -> str:
        return f"Rotation(count={self.count})"

    def random(self, count: int, spread: float, rng: Generator) -> Array:
        frames = super().random(count, spread, rng)
        frames[..., 2] = np.cross(frames[..., 0], frames[..., 1])
        return frames

    def nearest(self, value: Array) -> Array:
        frames = super().nearest(value)
        if np.min(np.linalg.det(frames)) < 0:
            raise ValueError("have the determinant 1. For reflections too, use Frame(3, 3)")
        return frames


def mean_axes(vectors: Array) -> Array:
    """Return the principal axis of each vector in draws with the shape (draw, ..., coordinate), by the power method."""
    axes = vectors[-1]
    for _ in range(5):
        axes = unit(np.einsum("n...,n...i->...i", np.einsum("n...i,...i->n...", vectors, axes), vectors))
    return axes


def _orthonormal(matrices: Array) -> Array:
    """Return the matrices with their columns made orthonormal in turn, by Gram and Schmidt's method."""
    columns = np.moveaxis(matrices, -1, 0).copy()
    for j, column in enumerate(columns):
        column /= np.sqrt(np.einsum("...i,...i->...", column, column))[..., None]
        columns[j + 1 :] -= np.einsum("j...i,...i->j...", columns[j + 1 :], column)[..., None] * column
    return np.ascontiguousarray(np.moveaxis(columns, 0, -1))


@jitable
def _count_turns(p: int, k: int) -> int:
    """Return a sweep's turns: one for each pair of columns, and for each column as many as it has free directions."""
    return k * (k - 1) // 2 + k * max(p - k, 1)


@functools.partial(jitable, inline=False)
def _reflect(matrix: Array, k: int, j: int, tails: Array, first: int) -> float:
    """Mirror the k columns of a flat matrix in the j-th reflection, and return the squared length of its normal.

    The normal is 1 in row j, and below that has the j-th of the tails that stand one after another from `first` on.
    """
    p = matrix.size // k
    offset = first + j * (2 * p - 1 - j) // 2 - j - 1
    square = 1.0
    for i in range(j + 1, p):
        square += tails[offset + i] * tails[offset + i]
    for column in range(k):
        along = matrix[j * k + column]
        for i in range(j + 1, p):
            along += tails[offset + i] * matrix[i * k + column]
        along *= 2 / square
        matrix[j * k + column] -= along
        for i in range(j + 1, p):
            matrix[i * k + column] -= along * tails[offset + i]
    return square


@jitable
def _turn(out: Array, x: Array, k: int, leader: int, heading: Array, angle: float) -> None:
    """Rotate all k columns of a flat matrix in the plane of the column `leader` and `heading`, which is overwritten.

    No length is taken for 1, so the map is a rotation even if x has rounding errors, and those do not grow.
    """
    square = along = across = 0.0
    for i in range(heading.size):
        square += x[i * k + leader] ** 2
        along += x[i * k + leader] * heading[i]
    for i in range(heading.size):
        heading[i] -= along / square * x[i * k + leader]
        across += heading[i] ** 2
    drop, sin = 2 * math.sin(angle / 2) ** 2, math.sin(angle) / math.sqrt(square * across)
    for column in range(k):
        first = second = 0.0
        for i in range(heading.size):
            first += x[i * k + column] * x[i * k + leader]
            second += x[i * k + column] * heading[i]
        first, second = -first * drop / square - second * sin, first * sin - second * drop / across
        for i in range(heading.size):
            out[i * k + column] += first * x[i * k + leader] + second * heading[i]
