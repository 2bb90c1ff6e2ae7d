"""The few matrix operations that samplers need. A diagonal matrix is stored as its one row.

None calls BLAS, whose rounding depends on the number of threads, and whose threads would compete with the chains'.
"""

import math

import numpy as np

from geosss.aliases import Array
from geosss.jit import compiled_form_of
from geosss.jit.vectors import combine, dot, multiply


def transform(out: Array, matrix: Array, x: Array) -> None:
    """out = matrix x. `out` may not be x."""
    np.einsum("ij,j->j" if len(matrix) == 1 else "ij,j->i", matrix, x, out=out)


@compiled_form_of(transform)
def _transform(out: Array, matrix: Array, x: Array) -> None:
    if len(matrix) == 1:
        multiply(out, matrix[0], x)
    else:
        for i in range(x.size):
            out[i] = dot(matrix[i], x)


def add_outer(matrix: Array, weight: float, x: Array) -> None:
    """matrix += weight x x', or its diagonal."""
    matrix += weight * (x if len(matrix) == 1 else x[:, None]) * x


@compiled_form_of(add_outer)
def _add_outer(matrix: Array, weight: float, x: Array) -> None:
    if len(matrix) == 1:
        for i in range(x.size):
            matrix[0, i] += weight * x[i] * x[i]
    else:
        for i in range(x.size):
            combine(matrix[i], 1.0, matrix[i], weight * x[i], x)


def product(first: Array, second: Array) -> Array:
    """Of two full matrices."""
    return np.einsum("ij,jk->ik", first, second)


def cholesky(matrix: Array) -> tuple[Array, Array]:
    """The lower triangular root of a full, positive definite matrix, and the root's inverse."""
    dim = len(matrix)
    rows = np.hstack([matrix, np.eye(dim)])  # elimination turns these into the root's transpose and its inverse
    for i, row in enumerate(rows):
        row -= np.einsum("k,kj->j", rows[:i, i], rows[:i])
        row /= math.sqrt(row[i])
    return np.tril(rows[:, :dim].T), rows[:, dim:]
