"""Random numbers, drawn in blocks.

A NumPy Generator hands compiled code one number for each call through a pointer. Here the loops that fill a block have
no branches, so LLVM gives them the processor's widest vector instructions.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import types
from numba.extending import overload

from geosss.aliases import Array
from geosss.jit import compiled_form_of, inlined, not_inlined, with_methods
from geosss.jit.cache import entry_point
from geosss.jit.elementary import cos_sin, log
from geosss.jit.internals import options
from geosss.jit.vectors import copy

_GENERATORS, _STEPS = 64, 8  # so many of the kind SFC64 run side by side, for so many steps at a time
_BLOCK = _GENERATORS * _STEPS
_UNIFORM, _EXPONENTIAL, _NORMAL = range(3)
_BITS_OF_ONE = np.float64(1.0).view(np.uint64)


@with_methods
class Randoms(NamedTuple):
    """Stands in for a Generator, with the few of its methods that samplers call."""

    states: Array  # a column for each generator
    uniforms: Array
    exponentials: Array
    normals: Array
    used: Array  # of each block

    def random(self) -> float:
        return float(self.uniforms[_take(self, self.uniforms, _UNIFORM, 1)])

    def standard_exponential(self) -> float:
        return float(self.exponentials[_take(self, self.exponentials, _EXPONENTIAL, 1)])

    def standard_gamma(self, shape: float) -> float:
        """For a shape of at least 1 (Marsaglia and Tsang, 2000)."""
        centre = shape - 1 / 3
        while True:
            z, u = float(self.normals[_take(self, self.normals, _NORMAL, 1)]), 1.0 - self.random()
            cube = (1 + z * (1 / math.sqrt(9 * centre))) ** 3
            if cube > 0 and (u < 1 - 0.0331 * z**4 or log(u) < z * z / 2 + centre * (1 - cube + log(cube))):
                return centre * cube


Rng: TypeAlias = Randoms | np.random.Generator


def seeded_randoms(rng: np.random.Generator, dim: int) -> Randoms:
    """`dim` is the length of the longest vector that they will fill."""
    states = rng.integers(2**64, size=(4, _GENERATORS), dtype=np.uint64)
    sizes = _BLOCK * np.array([1, 1, math.ceil(dim / _BLOCK)])
    uniforms, exponentials, normals = map(np.zeros, sizes)
    return Randoms(states, uniforms, exponentials, normals, used=sizes)


def fill_normal(out: Array, rng: Rng) -> None:
    if isinstance(rng, Randoms):
        _copy_normals(out, rng)
    else:
        rng.standard_normal(out=out)


@overload(fill_normal, jit_options=options(allocates=False, inline=True), strict=False)
def _choose_fill_normal(out: Any, rng: Any) -> Any:
    return _draw_normals if isinstance(rng, types.NumPyRandomGeneratorType) else _copy_normals


def _copy_normals(out: Array, rng: Randoms) -> None:
    first = _take(rng, rng.normals, _NORMAL, out.size)
    copy(out, rng.normals[first : first + out.size])


def _draw_normals(out: Array, rng: np.random.Generator) -> None:
    for i in range(out.size):
        out[i] = rng.standard_normal()


@inlined
def _take(randoms: Randoms, block: Array, kind: int, count: int) -> int:
    """The place of so many fresh numbers in a block."""
    first = int(randoms.used[kind])  # in Python, NumPy's scalars are slow
    if first + count > block.size:
        _refill(block, kind, randoms.states)
        first = 0
    randoms.used[kind] = first + count
    return first


def _refill(block: Array, kind: int, states: Array) -> None:
    with np.errstate(over="ignore"):  # the generators' sums wrap round
        _fill_from_python(block, kind, states)


@compiled_form_of(_refill)
def _call_fill(block: Array, kind: int, states: Array) -> None:
    _fill(block, kind, states)


@not_inlined
def _fill(block: Array, kind: int, states: Array) -> None:
    for first in range(0, block.size, _BLOCK):
        _fill_uniform(block[first:], states)
    if kind == _EXPONENTIAL:
        _to_exponential(block)
    elif kind == _NORMAL:
        _to_exponential(block[: block.size // 2])
        _to_normal(block[: block.size // 2], block[block.size // 2 :])


_fill_from_python = entry_point(_fill)


@inlined
def _fill_uniform(out: Array, states: Array) -> None:
    """The 52 leading bits of a generator's output become the fraction of a number in [1, 2)."""
    for n in range(_GENERATORS):
        a, b, c, count = states[0, n], states[1, n], states[2, n], states[3, n]
        for step in range(_STEPS):
            bits, count = a + b + count, count + np.uint64(1)
            rotated = c << np.uint64(24) | c >> np.uint64(40)
            a, b, c = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + bits
            out[step * _GENERATORS + n] = np.uint64(bits >> np.uint64(12) | _BITS_OF_ONE).view(np.float64) - 1.0
        states[0, n], states[1, n], states[2, n], states[3, n] = a, b, c, count


@inlined
def _to_exponential(uniforms: Array) -> None:
    for n in range(uniforms.size):
        uniforms[n] = -log(1.0 - uniforms[n])


@inlined
def _to_normal(first: Array, second: Array) -> None:
    """Box and Muller's transform of exponentials and uniforms."""
    for n in range(first.size):
        radius = math.sqrt(2.0 * first[n])
        cos, sin = cos_sin(2 * math.pi * second[n])
        first[n], second[n] = radius * cos, radius * sin
