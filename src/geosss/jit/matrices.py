"""A matrix times a vector, for plain and compiled callers. A diagonal matrix is stored as its one row.

It avoids BLAS, whose rounding depends on the number of threads, and whose threads would compete with the chains'.
"""

import numpy as np

from geosss.aliases import Array
from geosss.jit import compiled_form_of, jitable
from geosss.jit.lanes import WIDTH, blocks_and_rest, load, spread, total
from geosss.jit.vectors import dot, multiply


def transform(out: Array, matrix: Array, x: Array) -> None:
    """Write the product of the matrix and x to `out`, which may not be x."""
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
    """Write the dot products of x with the four rows from i on, which share its loads and run side by side."""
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
