"""Rotations as scalar-first unit quaternions."""

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.jit import jitable


@jitable
def write_rotation(out: Array, x: Array) -> None:
    """Write the rotation matrix R(x / |x|) of the quaternion x to `out`."""
    a, b, c, d = x[0], x[1], x[2], x[3]
    s = 2.0 / (a * a + b * b + c * c + d * d)
    out[0, 0], out[0, 1], out[0, 2] = 1 - s * (c * c + d * d), s * (b * c - a * d), s * (b * d + a * c)
    out[1, 0], out[1, 1], out[1, 2] = s * (b * c + a * d), 1 - s * (b * b + d * d), s * (c * d - a * b)
    out[2, 0], out[2, 1], out[2, 2] = s * (b * d - a * c), s * (c * d + a * b), 1 - s * (b * b + c * c)


def rotation_matrix(quaternion: ArrayLike) -> Array:
    matrix = np.empty((3, 3))
    write_rotation(matrix, np.asarray(quaternion, dtype=float))
    return matrix


def best_quaternion(cross: Array) -> Array:
    """Return the quaternion of the rotation R that maximises Σ q · Rp, given `cross` = Σ p qᵀ (Horn, 1987).

    Of the two quaternions of that rotation, it is the one whose scalar part is not negative.
    """
    skew = cross - cross.T
    form = np.empty((4, 4))
    form[0, 0] = np.trace(cross)
    form[0, 1:] = form[1:, 0] = skew[1, 2], skew[2, 0], skew[0, 1]
    form[1:, 1:] = cross + cross.T - form[0, 0] * np.eye(3)
    quaternion = np.linalg.eigh(form)[1][:, -1]
    return np.copysign(1.0, quaternion[0]) * quaternion
