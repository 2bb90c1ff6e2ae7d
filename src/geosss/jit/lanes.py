"""Four doubles as one value.

Our inner loops run over 5 components, 9 arcs or a dozen neighbours, which is too short for the loop
vectoriser. These are LLVM's portable vector types: the compiler picks the instructions for the
processor at hand. Arithmetic and comparisons work lane by lane, and spread a scalar over the lanes.
Each operation is defined in NumPy, which is what runs without the compiler, and then in LLVM's code.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types

from geosss.aliases import Array
from geosss.jit.internals import Operand, VectorType, define

WIDTH = 4
Lanes: TypeAlias = Any

_DOUBLES, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)
_LANES, _MASK = VectorType("Lanes", _DOUBLES), VectorType("Mask", ir.VectorType(ir.IntType(1), WIDTH))


def padded(values: Array, fill: float = 0.0, width: int = WIDTH) -> Array:
    """A C-ordered copy whose last axis is a multiple of the width long."""
    result = np.full((*values.shape[:-1], -(-values.shape[-1] // width) * width), fill)
    result[..., : values.shape[-1]] = values
    return result


def _as_vector(builder: Any, operand: Operand) -> Any:
    if isinstance(operand.type, VectorType):
        return operand.value
    first = builder.insert_element(_DOUBLES(ir.Undefined), operand.cast(types.float64), _INDEX(0))
    return _shuffle(builder, first, [0] * WIDTH)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, WIDTH)(order))


def _on_vectors(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda builder, *operands: emit(builder, *(_as_vector(builder, operand) for operand in operands))


def _operation(plain: Callable[..., Any], typer: Callable[..., Any], emit: Callable[..., Any]) -> Any:
    define(plain, typer, _on_vectors(emit))
    return plain


def _extend(python_operator: Callable[..., Any], result: VectorType, emit: Callable[..., Any]) -> None:
    def typer(a: Any, b: Any) -> Any:
        return result if isinstance(a, VectorType) or isinstance(b, VectorType) else None

    signatures = [(VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)]
    define(python_operator, typer, _on_vectors(emit), signatures)


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        symbol = f"llvm.{name}.{f'v{WIDTH}' if a.type == _DOUBLES else ''}f64"
        return builder.call(builder.module.declare_intrinsic(symbol, fnty=ir.FunctionType(a.type, [a.type])), [a])

    return emit


def _reduction(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
            a = combine(builder, a, _shuffle(builder, a, order))
        return builder.extract_element(a, _INDEX(0))

    return emit


def _emit_power_of_two(builder: Any, whole: Any) -> Any:
    # Adding 2**52 leaves the biased exponent in the low bits, from where a shift puts it in place.
    integers = ir.VectorType(ir.IntType(64), WIDTH)
    bits = builder.bitcast(builder.fadd(whole, _DOUBLES([2.0**52 + 1023] * WIDTH)), integers)
    return builder.bitcast(builder.shl(bits, integers([52] * WIDTH)), _DOUBLES)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul"}.items():
    for _prefix in ("", "i"):
        _extend(getattr(operator, _prefix + _name), _LANES, _arithmetic(_instruction))
for _name, _symbol in {"gt": ">", "lt": "<", "eq": "=="}.items():
    _extend(getattr(operator, _name), _MASK, _comparison(_symbol))

spread = _operation(lambda a: a, lambda a: _LANES, lambda builder, a: a)
where = _operation(lambda mask, a, b: np.where(mask, a, b), lambda mask, a, b: _LANES, ir.IRBuilder.select)
maximum = _operation(lambda a, b: np.maximum(a, b), lambda a, b: _LANES, _choice(">"))
minimum = _operation(lambda a, b: np.minimum(a, b), lambda a, b: _LANES, _choice("<"))
absolute = _operation(lambda a: np.abs(a), lambda a: _LANES, _llvm_function("fabs"))
square_root = _operation(lambda a: np.sqrt(a), lambda a: _LANES, _llvm_function("sqrt"))
reciprocal = _operation(lambda a: 1 / a, lambda a: _LANES, lambda builder, a: builder.fdiv(_DOUBLES([1.0] * WIDTH), a))
power_of_two = _operation(lambda a: np.exp2(a), lambda a: _LANES, _emit_power_of_two)
total = _operation(lambda a: np.sum(a), lambda a: types.float64, _reduction(_arithmetic("fadd")))
least = _operation(lambda a: np.min(a), lambda a: types.float64, _reduction(_choice("<")))
greatest = _operation(lambda a: np.max(a), lambda a: types.float64, _reduction(_choice(">")))


def round_nearest(values: Any) -> Any:
    """For lanes, or for one double."""
    return np.rint(values)


def load(array: Array, index: Any) -> Lanes:
    """The four doubles from `array[index]` on, along the last axis. Bounds are not checked."""
    return _four(array, index).copy()


def store(array: Array, index: Any, value: Lanes) -> None:
    _four(array, index)[:] = value


def sum_at(table: Array, indices: Lanes) -> int:
    """The sum of a vector of bytes at four whole, non-negative indices. Bounds are not checked."""
    return int(table[indices.astype(int)].sum())


def _four(array: Array, index: Any) -> Array:
    *row, first = np.atleast_1d(index)
    return array[tuple(row)][first : first + WIDTH]


def _is_packed(array: Any, dtype: Any = types.float64) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == dtype


def _address(builder: Any, array: Operand, index: Operand) -> Any:
    return builder.bitcast(array.pointer(index.as_indices()), _DOUBLES.as_pointer())


def _emit_load(builder: Any, array: Operand, index: Operand) -> Any:
    return builder.load(_address(builder, array, index), align=8)


def _emit_store(builder: Any, array: Operand, index: Operand, value: Operand) -> None:
    builder.store(value.value, _address(builder, array, index), align=8)


def _emit_sum_at(builder: Any, table: Operand, lanes: Operand) -> Any:
    indices, result = builder.fptosi(lanes.value, ir.VectorType(_INDEX, WIDTH)), ir.IntType(64)(0)
    for lane in range(WIDTH):
        entry = builder.load(table.pointer([builder.extract_element(indices, _INDEX(lane))]))
        result = builder.add(result, builder.zext(entry, result.type))
    return result


define(round_nearest, lambda values: values, lambda builder, values: _llvm_function("rint")(builder, values.value))
define(load, lambda array, index: _LANES if _is_packed(array) else None, _emit_load)
define(store, lambda array, index, value: types.none if _is_packed(array) and value == _LANES else None, _emit_store)
define(sum_at, lambda table, indices: types.int64 if _is_packed(table, types.uint8) else None, _emit_sum_at)
