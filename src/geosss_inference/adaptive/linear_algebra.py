"""Matrix products and Cholesky's factor, without BLAS, whose rounding depends on the number of threads.

Large ones are computed in pieces, between which Python can see Ctrl-C.
"""

import math
from collections.abc import Iterator

import numpy as np

from geosss.aliases import Array
from geosss.jit.cache import entry_point
from geosss.jit.vectors import combine, dot

_OPERATIONS_A_PIECE = 10**8


def pieces(count: int, operations_each: int) -> Iterator[slice]:
    """Yield slices of `range(count)` that each take about a tenth of a second."""
    length = _OPERATIONS_A_PIECE // (operations_each + 1) + 1
    return (slice(first, min(first + length, count)) for first in range(0, count, length))


def row_products(first: Array, second: Array) -> Array:
    """Return first @ second.T."""
    first, second = np.ascontiguousarray(first), np.ascontiguousarray(second)
    out = np.empty((len(first), len(second)))
    for rows in pieces(len(first), second.size):
        _write_row_products(out[rows], first[rows], second)
    return out


def product(first: Array, second: Array) -> Array:
    """Return first @ second."""
    return row_products(first, second.T)


def transformed(matrix: Array, rows: Array) -> Array:
    """Return the matrix times each row. A diagonal matrix is given as its one row."""
    return rows * matrix if len(matrix) == 1 else row_products(rows, matrix)


def cholesky(matrix: Array) -> tuple[Array, Array]:
    """Return a matrix's lower triangular root and that root's inverse. They hold NaN unless it is positive definite."""
    size = len(matrix)
    rows = np.hstack([matrix, np.eye(size)]).copy(order="C")
    for piece in pieces(size, 2 * size**2):
        _eliminate(rows, piece.start, piece.stop)  # turns them into the root's transpose and its inverse
    return np.tril(rows[:, :size].T), rows[:, size:]


def triangular_inverse(lower: Array) -> Array:
    inverse = np.eye(len(lower))
    for i, row in enumerate(lower):
        inverse[i] = (inverse[i] - np.einsum("j,jk->k", row[:i], inverse[:i])) / row[i]
    return inverse


@entry_point
def _write_row_products(out: Array, first: Array, second: Array) -> None:
    for i in range(len(first)):
        for j in range(len(second)):
            out[i, j] = dot(first[i], second[j])


@entry_point
def _eliminate(rows: Array, first: int, end: int) -> None:
    for i in range(first, end):
        row = rows[i]
        for k in range(i):
            combine(row, 1.0, row, -rows[k, i], rows[k])
        factor = 1 / math.sqrt(row[i]) if row[i] > 0 else math.nan
        for j in range(row.size):
            row[j] *= factor
