"""Vector operations that allocate nothing when compiled. Python callers get NumPy, and compiled ones SIMD loops."""

import numpy as np

from geosss.aliases import Array
from geosss.jit import compiled_form_of, jitable
from geosss.jit.lanes import WIDTH, Lanes, blocks_and_rest, load, spread, store, total


def dot(x: Array, y: Array) -> float:
    return float(x.dot(y))


@compiled_form_of(dot)
def _dot(x: Array, y: Array) -> float:
    blocks, rest = blocks_and_rest(x.size)
    sums = spread(0.0)
    for block in range(blocks):
        sums += load(x, WIDTH * block) * load(y, WIDTH * block)
    tail = 0.0
    for i in range(rest):
        tail += x[WIDTH * blocks + i] * y[WIDTH * blocks + i]
    return total(sums) + tail


def gram(x: Array, y: Array) -> tuple[float, float, float]:
    """Return the dot products x · x, x · y and y · y."""
    return dot(x, x), dot(x, y), dot(y, y)


@compiled_form_of(gram)
def _gram(x: Array, y: Array) -> tuple[float, float, float]:
    blocks, rest = blocks_and_rest(x.size)
    xx = xy = yy = spread(0.0)
    for block in range(blocks):
        a, b = load(x, WIDTH * block), load(y, WIDTH * block)
        xx, xy, yy = xx + a * a, xy + a * b, yy + b * b
    tail_xx = tail_xy = tail_yy = 0.0
    for n in range(rest):
        c, d = x[WIDTH * blocks + n], y[WIDTH * blocks + n]
        tail_xx, tail_xy, tail_yy = tail_xx + c * c, tail_xy + c * d, tail_yy + d * d
    return total(xx) + tail_xx, total(xy) + tail_xy, total(yy) + tail_yy


def combine(out: Array, a: float, x: Array, b: float, y: Array) -> None:
    """Set out = a x + b y. `out` may be x or y."""
    np.add(a * x, b * y, out)


@compiled_form_of(combine)
def _combine(out: Array, a: float, x: Array, b: float, y: Array) -> None:
    blocks, rest = blocks_and_rest(x.size)
    for block in range(blocks):
        store(out, WIDTH * block, a * load(x, WIDTH * block) + b * load(y, WIDTH * block))
    for i in range(rest):
        out[WIDTH * blocks + i] = a * x[WIDTH * blocks + i] + b * y[WIDTH * blocks + i]


def mix(x: Array, y: Array, a: float, b: float, c: float, d: float) -> None:
    """Set x, y = a x + b y, c x + d y, in place."""
    x[:], y[:] = np.dot(((a, b), (c, d)), (x, y))


@compiled_form_of(mix)
def _mix(x: Array, y: Array, a: float, b: float, c: float, d: float) -> None:
    blocks, rest = blocks_and_rest(x.size)
    for block in range(blocks):
        old_x, old_y = load(x, WIDTH * block), load(y, WIDTH * block)
        store(x, WIDTH * block, a * old_x + b * old_y)
        store(y, WIDTH * block, c * old_x + d * old_y)
    for n in range(rest):
        i = WIDTH * blocks + n
        x[i], y[i] = a * x[i] + b * y[i], c * x[i] + d * y[i]


def scale(out: Array, a: float, x: Array) -> None:
    """Set out = a x."""
    np.multiply(a, x, out)


@compiled_form_of(scale)
def _scale(out: Array, a: float, x: Array) -> None:
    blocks, rest = blocks_and_rest(x.size)
    for block in range(blocks):
        store(out, WIDTH * block, a * load(x, WIDTH * block))
    for i in range(rest):
        out[WIDTH * blocks + i] = a * x[WIDTH * blocks + i]


def copy(out: Array, x: Array) -> None:
    out[:] = x


@compiled_form_of(copy)
def _copy(out: Array, x: Array) -> None:
    scale(out, 1.0, x)


def fill_normal(out: Array, rng: np.random.Generator) -> None:
    rng.standard_normal(out=out)


@compiled_form_of(fill_normal)
def _fill_normal(out: Array, rng: np.random.Generator) -> None:
    for i in range(out.size):
        out[i] = rng.standard_normal()


@jitable
def multiply(out: Array, x: Array, y: Array) -> None:
    """Set `out` to the elementwise product of x and y."""
    blocks, rest = blocks_and_rest(x.size)
    for block in range(blocks):
        store(out, WIDTH * block, load(x, WIDTH * block) * load(y, WIDTH * block))
    for i in range(rest):
        out[WIDTH * blocks + i] = x[WIDTH * blocks + i] * y[WIDTH * blocks + i]


@jitable
def project(x: Array, columns: Array, first: int) -> tuple[Lanes, Lanes]:
    """Return the dot products of x with eight columns, from column `first` on, as two sets of four lanes."""
    left = right = spread(0.0)  # two independent sums keep the processor's pipeline full
    for j in range(x.size):
        left += x[j] * load(columns, (j, first))
        right += x[j] * load(columns, (j, first + WIDTH))
    return left, right
