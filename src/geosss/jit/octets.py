"""Eight doubles as one value, for the registration's sums of Gaussians.

A point has about eight neighbours, so this halves the instructions where vectors are that wide. Elsewhere
LLVM splits each operation. As with `Lanes`, a scalar is spread, and the NumPy form runs without the compiler.
Python's operators belong to `Lanes`, and do not apply.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types

from geosss.aliases import Array
from geosss.jit.internals import Operand, VectorType, define

EIGHT = 8
Octet: TypeAlias = Any

_DOUBLES, _INTEGERS = ir.VectorType(ir.DoubleType(), EIGHT), ir.VectorType(ir.IntType(64), EIGHT)
_INDEX = ir.IntType(32)
_OCTET, _VECTOR = VectorType("Octet", _DOUBLES), types.float64[::1]

_NODES = 0.5 * np.cos(np.pi * (np.arange(10) + 0.5) / 10)  # Chebyshev's
_EXP2 = np.linalg.solve(np.vander(_NODES, increasing=True), 2**_NODES).tolist()  # 2**t for |t| ≤ 1/2
_MINUS_HALF_LOG2_E = -0.5 / math.log(2)
_ROUNDER = 2.0**52 + 1023  # adding this leaves a biased exponent in the low bits, from where a shift puts it in place
_LARGEST_SQUARE = 1200.0


def aligned(values: Array) -> Array:
    """A copy that starts on a cache line, so that no octet lies across two."""
    room = np.empty(values.size + EIGHT)
    copy = room[-room.ctypes.data // 8 % EIGHT :][: values.size].reshape(values.shape)
    copy[...] = values
    return copy


def _all(value: float) -> Any:
    return _DOUBLES([value] * EIGHT)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(order))(order))


def _as_vector(builder: Any, operand: Operand) -> Any:
    if operand.type == _OCTET:
        return operand.value
    first = builder.insert_element(_DOUBLES(ir.Undefined), operand.cast(types.float64), _INDEX(0))
    return _shuffle(builder, first, [0] * EIGHT)


def _operation(plain: Callable[..., Any], typer: Callable[..., Any], emit: Callable[..., Any]) -> Any:
    define(plain, typer, lambda builder, *operands: emit(builder, *(_as_vector(builder, each) for each in operands)))
    return plain


def _emit_difference(builder: Any, a: Any, b: Any) -> Any:
    return builder.fsub(a, b, flags=["contract"])


def _emit_product(builder: Any, a: Any, b: Any) -> Any:
    return builder.fmul(a, b, flags=["contract"])


def _emit_add_product(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return builder.fadd(a, _emit_product(builder, b, c), flags=["contract"])


def _emit_sum(builder: Any, a: Any) -> Any:
    for half in (4, 2, 1):
        a = builder.fadd(_shuffle(builder, a, [*range(half)]), _shuffle(builder, a, [*range(half, 2 * half)]))
    return builder.extract_element(a, _INDEX(0))


def _emit_polynomial(builder: Any, coefficients: list[Any], t: Any) -> Any:
    """Estrin's scheme, whose chain of dependent operations is short."""
    if len(coefficients) == 1:
        return coefficients[0]
    pairs = [_emit_add_product(builder, a, b, t) for a, b in zip(coefficients[::2], coefficients[1::2], strict=False)]
    return _emit_polynomial(builder, pairs + coefficients[2 * len(pairs) :], builder.fmul(t, t))


def _emit_gaussian(builder: Any, square: Any) -> Any:
    square = builder.select(builder.fcmp_ordered("<", square, _all(_LARGEST_SQUARE)), square, _all(_LARGEST_SQUARE))
    rounded = _emit_add_product(builder, _all(_ROUNDER), square, _all(_MINUS_HALF_LOG2_E))
    rest = _emit_add_product(builder, builder.fsub(_all(_ROUNDER), rounded), square, _all(_MINUS_HALF_LOG2_E))
    series = _emit_polynomial(builder, [_all(coefficient) for coefficient in _EXP2], rest)
    power = builder.shl(builder.bitcast(rounded, _INTEGERS), _INTEGERS([52] * EIGHT))
    return _emit_product(builder, series, builder.bitcast(power, _DOUBLES))


octet = _operation(lambda a: a, lambda a: _OCTET, lambda builder, a: a)
difference = _operation(lambda a, b: a - b, lambda a, b: _OCTET, _emit_difference)
product = _operation(lambda a, b: a * b, lambda a, b: _OCTET, _emit_product)
add_product = _operation(lambda a, b, c: a + b * c, lambda a, b, c: _OCTET, _emit_add_product)
sum_of = _operation(lambda a: np.sum(a), lambda a: types.float64, _emit_sum)
# exp(-square / 2), to a relative 1e-12 or an absolute 1e-260
gaussian = _operation(lambda square: np.exp(-0.5 * square), lambda square: _OCTET, _emit_gaussian)


def octet_at(array: Array, index: int) -> Octet:
    """The eight doubles from `array[index]` on. Bounds are not checked."""
    return array[index : index + EIGHT]


def put_octet(array: Array, index: int, value: Octet) -> None:
    array[index : index + EIGHT] = value


def prefetch(array: Array, index: int) -> None:
    """Start to bring this element into the cache. Any index is safe."""


def _address(builder: Any, array: Operand, index: Operand) -> Any:
    return builder.bitcast(array.pointer(index.as_indices()), _DOUBLES.as_pointer())


def _emit_load(builder: Any, array: Operand, index: Operand) -> Any:
    return builder.load(_address(builder, array, index), align=8)


def _emit_store(builder: Any, array: Operand, index: Operand, value: Operand) -> None:
    builder.store(value.value, _address(builder, array, index), align=8)


def _emit_prefetch(builder: Any, array: Operand, index: Operand) -> None:
    address = builder.bitcast(_address(builder, array, index), ir.IntType(8).as_pointer())
    signature = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
    to_read, to_keep, as_data = _INDEX(0), _INDEX(3), _INDEX(1)
    function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=signature)
    builder.call(function, [address, to_read, to_keep, as_data])


define(octet_at, lambda array, index: _OCTET if array == _VECTOR else None, _emit_load)
define(put_octet, lambda array, index, value: types.none if (array, value) == (_VECTOR, _OCTET) else None, _emit_store)
define(prefetch, lambda array, index: types.none if array == _VECTOR else None, _emit_prefetch)
