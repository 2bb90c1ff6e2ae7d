"""Orthonormal columns, taken against the uniform distribution. A direction is one, and a rotation is three.

The chart is Householder's QR decomposition, in a basis whose first vectors are the centre. So each column is projected
stereographically, from the sphere that the earlier columns leave to it, and the Jacobian is that of those projections.
"""

import math

import numpy as np

from geosss.aliases import Array
from geosss.checks import whole_number
from geosss.geometry.sphere import unit
from geosss.jit import jitable
from geosss.jit.matrices import dot_rows, reflect, transpose
from geosss.jit.vectors import combine, copy, dot, scale
from geosss_inference.spaces.base import TOLERANCE, Space

_P, _K, _IS_AXIAL, _LAST_SIGN, _ARRAYS = range(5)  # in `numbers`


class Frame(Space):
    """A p × k matrix with orthonormal columns. `axial` says that the density is the same if a column changes sign."""

    has_axes = True

    def __init__(self, p: int, k: int, axial: bool = False) -> None:
        self.p, self.k = whole_number(p, "the p of Frame", 2), whole_number(k, "the k of Frame", 1)
        if self.k > self.p:
            raise ValueError(f"Frame(p, k) has k columns of length p, so k is at most p: use Frame({k}, {p})")
        if not isinstance(axial, bool | np.bool_):
            raise TypeError(f"axial must be True or False, not {axial!r}")
        self.shape, self.axial = (self.p, self.k), bool(axial)
        self.free = self.p * self.k - self.k * (self.k + 1) // 2
        self.moves = _count_turns(self.p, self.k) + (1 if self.k == self.p else 0)

    def __repr__(self) -> str:
        return f"Frame({self.p}, {self.k}, axial={self.axial})"

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        basis, _, columns, _, normal = _arrays(numbers)
        k, p = columns.shape
        columns[:], normal[:] = 0.0, 0.0
        columns[k - 1, k - 1] = numbers[_LAST_SIGN]  # which stays only in a square frame
        log_jacobian, end = 0.0, y.size
        for j in range(min(k, p - 1) - 1, -1, -1):
            free = p - 1 - j
            columns[j, j], normal[j] = -1.0, 1.0
            copy(normal[j + 1 :], y[end - free : end])
            log_jacobian -= free * math.log(reflect(columns[j:], normal))
            end -= free
        for j in range(min(k, p - 1)):
            if numbers[_IS_AXIAL] and columns[j, j] < 0:
                return -math.inf  # one sign stands for both
        dot_rows(x.reshape((p, k)), basis, columns)
        return log_jacobian

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        _, inverse_basis, columns, given, normal = _arrays(numbers)
        k, p = columns.shape
        transpose(given, x.reshape((p, k)))
        dot_rows(columns, given, inverse_basis)
        for j in range(k):
            if numbers[_IS_AXIAL] and columns[j, j] < 0:
                for i in range(p):
                    columns[j, i], x[i * k + j] = -columns[j, i], -given[j, i]
        log_jacobian, start = 0.0, 0
        for j in range(min(k, p - 1)):
            free = p - 1 - j
            scale(normal, 1 / max(1 + columns[j, j], 1e-16), columns[j])
            normal[:j], normal[j] = 0.0, 1.0
            copy(y[start : start + free], normal[j + 1 :])
            log_jacobian -= free * math.log(reflect(columns[j + 1 :], normal))
            start += free
        numbers[_LAST_SIGN] = math.copysign(1.0, columns[k - 1, k - 1])  # a square frame keeps its determinant
        return log_jacobian

    @staticmethod
    def follow(out: Array, x: Array, move: int, theta: float, noise: Array, numbers: Array) -> float:
        """A column turns towards another, or along a random great circle, on which it carries the others along."""
        _, _, columns, _, normal = _arrays(numbers)
        k, p = columns.shape
        transpose(columns, x.reshape((p, k)))
        if move < _count_turns(p, k):
            column, heading = columns[move % k], noise[:p]
            if move < k * (k - 1) // 2:  # each pair once
                copy(heading, columns[(move + 1 + move // k) % k])
            combine(heading, 1.0, heading, -dot(column, heading), column)
            length = math.sqrt(dot(heading, heading))
            combine(normal, math.cos(theta / 2) / length, heading, -math.sin(theta / 2), column)
            reflect(columns, heading)  # two reflections are a rotation, whose rounding errors do not grow
            reflect(columns, normal)
        elif theta > 0:  # only a square frame has this move, which offers the other determinant
            column = columns[np.argmax(noise[:k])]  # any one
            scale(column, -1.0, column)
        transpose(out.reshape((p, k)), columns)
        return 0.0

    def centred(self, draws: Array, before: Array | None) -> Array:
        basis = np.eye(self.p) if before is None else _arrays(before)[0].copy()
        columns = Frame.axes(self, draws)
        basis[:, : self.k] = (mean_axes(columns, basis.T[: self.k]) if self.axial else columns.mean(axis=0)).T
        basis = _orthonormal(basis)
        scratch = np.zeros((2 * self.k + 1, self.p))
        return np.concatenate([[self.p, self.k, self.axial, 1.0], basis.ravel(), basis.T.ravel(), scratch.ravel()])

    def random(self, count: int, spread: float, rng: np.random.Generator) -> Array:
        frames = _orthonormal(rng.standard_normal((count * self.copies, self.p, self.k)))
        return frames.reshape(count, *self.shape)

    def nearest(self, value: Array) -> Array:
        if np.abs(value.T @ value - np.eye(self.k)).max() > 2 * TOLERANCE:
            raise ValueError("have orthonormal columns, as the Q of np.linalg.qr has")
        return _orthonormal(value)

    def axes(self, draws: Array) -> Array:
        return draws.reshape(-1, self.p, self.k).transpose(0, 2, 1)


class Sphere(Frame):
    """A unit vector of length d, or `count` rows of them. `axial` says that the sign of each does not matter."""

    def __init__(self, d: int, count: int | None = None, axial: bool = False) -> None:
        super().__init__(whole_number(d, "the d of Sphere", 2), 1, axial)
        self.count = None if count is None else whole_number(count, "the count of Sphere", 1)
        self.shape = (self.p,) if self.count is None else (self.count, self.p)
        self.copies = self.count or 1

    def __repr__(self) -> str:
        return f"Sphere({self.p}, count={self.count}, axial={self.axial})"

    def nearest(self, value: Array) -> Array:
        if np.abs(np.linalg.norm(value, axis=-1) - 1).max() > TOLERANCE:
            raise ValueError("have length 1, so divide it by its norm")
        return unit(value)

    def axes(self, draws: Array) -> Array:
        return draws.reshape(-1, self.copies, self.p)


class Rotation(Frame):
    """A 3 × 3 rotation matrix."""

    has_axes = False

    def __init__(self) -> None:
        super().__init__(3, 3)
        self.moves = _count_turns(3, 3)

    def __repr__(self) -> str:
        return "Rotation()"

    def random(self, count: int, spread: float, rng: np.random.Generator) -> Array:
        frames = super().random(count, spread, rng)
        return frames * np.sign(np.linalg.det(frames))[:, None, None]

    def nearest(self, value: Array) -> Array:
        frame = super().nearest(value)
        if np.linalg.det(frame) < 0:
            raise ValueError("have the determinant 1. For reflections too, use Frame(3, 3)")
        return frame


def mean_axes(vectors: Array, side: Array) -> Array:
    """The principal axes of vectors with the shape (draw, axis, coordinate), each with the sign nearer to `side`."""
    axes = vectors[-1]
    for _ in range(5):  # the power method
        axes = unit(np.einsum("na,nai->ai", np.einsum("nai,ai->na", vectors, axes), vectors))
    return axes * np.copysign(1.0, np.einsum("ai,ai->a", axes, side))[:, None]


def _orthonormal(matrices: Array) -> Array:
    """What Gram and Schmidt would give."""
    q, r = np.linalg.qr(matrices)
    return q * np.copysign(1.0, np.diagonal(r, axis1=-2, axis2=-1))[..., None, :]


@jitable
def _count_turns(p: int, k: int) -> int:
    """One for each pair of columns, and then for each column about as many as it has directions to turn in."""
    return k * (k - 1) // 2 + k * max(p - k, 1)


@jitable
def _arrays(numbers: Array) -> tuple[Array, Array, Array, Array, Array]:
    """The basis and its inverse. Then scratch space, twice for the columns as rows, and for a mirror's normal."""
    p, k = int(numbers[_P]), int(numbers[_K])
    rows = numbers[_ARRAYS:].reshape((2 * (p + k) + 1, p))
    return rows[:p], rows[p : 2 * p], rows[2 * p : 2 * p + k], rows[2 * p + k : -1], rows[-1]
