"""The few matrix operations that samplers need. A diagonal matrix is stored as its one row.

None calls BLAS, whose rounding depends on the number of threads, and whose threads would compete with the chains'.
"""

import math

import numpy as np

from geosss.aliases import Array
from geosss.jit import compiled_form_of, jitable
from geosss.jit.cache import entry_point
from geosss.jit.lanes import WIDTH, blocks_and_rest, load, spread, total
from geosss.jit.vectors import combine, dot, multiply, scale


def transform(out: Array, matrix: Array, x: Array) -> None:
    """out = matrix x. `out` may not be x."""
    np.einsum("ij,j->j" if len(matrix) == 1 else "ij,j->i", matrix, x, out=out)


@compiled_form_of(transform)
def _transform(out: Array, matrix: Array, x: Array) -> None:
    if len(matrix) == 1:
        multiply(out, matrix[0], x)
    else:
        blocks, rest = blocks_and_rest(x.size)
        for block in range(blocks):
            _four_dots(out, matrix, x, WIDTH * block)
        for i in range(rest):
            out[WIDTH * blocks + i] = dot(matrix[WIDTH * blocks + i], x)


@jitable
def _four_dots(out: Array, matrix: Array, x: Array, i: int) -> None:
    """`dot` of the rows from i on with x, to the same bits. They share x's loads, and no sum waits for another."""
    blocks, rest = blocks_and_rest(x.size)
    a = b = c = d = spread(0.0)
    for block in range(blocks):
        j = WIDTH * block
        part = load(x, j)
        a += load(matrix, (i, j)) * part
        b += load(matrix, (i + 1, j)) * part
        c += load(matrix, (i + 2, j)) * part
        d += load(matrix, (i + 3, j)) * part
    tail_a = tail_b = tail_c = tail_d = 0.0
    for n in range(rest):
        j = WIDTH * blocks + n
        tail_a += matrix[i, j] * x[j]
        tail_b += matrix[i + 1, j] * x[j]
        tail_c += matrix[i + 2, j] * x[j]
        tail_d += matrix[i + 3, j] * x[j]
    out[i], out[i + 1] = total(a) + tail_a, total(b) + tail_b
    out[i + 2], out[i + 3] = total(c) + tail_c, total(d) + tail_d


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


def dot_rows(out: Array, first: Array, second: Array) -> None:
    """out = first second'."""
    np.einsum("ik,jk->ij", first, second, out=out)


@compiled_form_of(dot_rows, inline=False)
def _dot_rows(out: Array, first: Array, second: Array) -> None:
    for i in range(len(first)):
        for j in range(len(second)):
            out[i, j] = dot(first[i], second[j])


def reflect(rows: Array, normal: Array) -> float:
    """Mirror each row in the plane that has this normal. Returns the normal's squared length."""
    square = dot(normal, normal)
    rows -= (rows.dot(normal) * (2 / square))[:, None] * normal
    return square


@compiled_form_of(reflect, inline=False)
def _reflect(rows: Array, normal: Array) -> float:
    square = dot(normal, normal)
    for i in range(len(rows)):
        combine(rows[i], 1.0, rows[i], -2 / square * dot(rows[i], normal), normal)
    return square


def transpose(out: Array, matrix: Array) -> None:
    out[:] = matrix.T


@compiled_form_of(transpose, inline=False)
def _transpose(out: Array, matrix: Array) -> None:
    for i in range(len(matrix)):
        for j in range(len(out)):
            out[j, i] = matrix[i, j]


def product(first: Array, second: Array) -> Array:
    """Of two full matrices."""
    out = np.empty(first.shape)
    _transform_rows(out, second.T.copy(), np.ascontiguousarray(first))
    return out


@entry_point
def _transform_rows(out: Array, matrix: Array, rows: Array) -> None:
    for i in range(len(rows)):
        transform(out[i], matrix, rows[i])


def cholesky(matrix: Array) -> tuple[Array, Array]:
    """The lower triangular root of a full, positive definite matrix, and the root's inverse."""
    dim = len(matrix)
    rows = np.ascontiguousarray(np.hstack([matrix, np.eye(dim)]))
    _eliminate(rows)  # turns them into the root's transpose and its inverse
    return np.tril(rows[:, :dim].T), rows[:, dim:]


@entry_point
def _eliminate(rows: Array) -> None:
    for i in range(len(rows)):
        for k in range(i):
            combine(rows[i], 1.0, rows[i], -rows[k, i], rows[k])
        scale(rows[i], 1 / math.sqrt(rows[i, i]) if rows[i, i] > 0 else math.nan, rows[i])


def outer_sum(rows: Array) -> Array:
    """The sum of x x' over the rows x."""
    out = np.empty((rows.shape[1], rows.shape[1]))
    _dot_pairs(out, rows.T.copy())
    return out


@entry_point
def _dot_pairs(out: Array, rows: Array) -> None:
    for i in range(len(rows)):
        for j in range(i + 1):
            out[i, j] = out[j, i] = dot(rows[i], rows[j])
