"""SIMD vectors of four or eight doubles, called lanes, for compiled code.

Our inner loops run over 5 components, 9 arcs or a dozen neighbours, too few for LLVM to vectorise by itself. Lanes are
LLVM's portable vector types, so the compiler picks the instructions for the processor at hand. Arithmetic and
comparisons work lane by lane, and broadcast a scalar. Each operation is defined twice: in NumPy, which runs when
compilation is off, and in LLVM code.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.intrinsics import Operand, VectorType, define

WIDTH, WIDE = 4, 8  # eight lanes pay off only on long arrays, such as a registration's lists of neighbours
Lanes: TypeAlias = Any

_INDEX = ir.IntType(32)
_LANES = {width: VectorType(f"Lanes{width}", ir.VectorType(ir.DoubleType(), width)) for width in (WIDTH, WIDE)}
_MASKS = {width: VectorType(f"Mask{width}", ir.VectorType(ir.IntType(1), width)) for width in (WIDTH, WIDE)}


def padded(values: Array, fill: float = 0.0, width: int = WIDTH) -> Array:
    """Return a C-ordered copy whose last axis is padded with `fill` to a multiple of `width`."""
    result = np.full((*values.shape[:-1], -(-values.shape[-1] // width) * width), fill)
    result[..., : values.shape[-1]] = values
    return result


@jitable
def blocks_and_rest(size: int) -> tuple[int, int]:
    """Return divmod(size, WIDTH) for a size that is not negative, without divmod's tests of the sign."""
    return size >> 2, size & 3


def aligned(values: Array) -> Array:
    """Return a copy that starts on a cache line, so that no load of eight lanes straddles two lines."""
    room = np.empty(values.size + WIDE)
    copy = room[-room.ctypes.data // 8 % WIDE :][: values.size].reshape(values.shape)
    copy[...] = values
    return copy


def _width(*operand_types: Any) -> int | None:
    """Return the number of lanes that the vector types among the operands share, or None if there is no one number."""
    widths = {each.vector.count for each in operand_types if isinstance(each, VectorType)}
    return widths.pop() if len(widths) == 1 else None


def _lanes_like(*operand_types: Any) -> VectorType | None:
    return _LANES.get(_width(*operand_types) or 0)


def _as_vector(builder: Any, operand: Operand, width: int) -> Any:
    if isinstance(operand.type, VectorType):
        return operand.value
    first = builder.insert_element(_LANES[width].vector(ir.Undefined), operand.cast(types.float64), _INDEX(0))
    return _shuffle(builder, first, [0] * width)


def _shuffle(builder: Any, vector: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(order))(list(order)))


def _on_vectors(emit: Callable[..., Any]) -> Callable[..., Any]:
    def with_scalars_spread(builder: Any, *operands: Operand) -> Any:
        width = _width(*(operand.type for operand in operands)) or WIDTH
        return emit(builder, *(_as_vector(builder, operand, width) for operand in operands))

    return with_scalars_spread


def _operation(plain: Callable[..., Any], emit: Callable[..., Any], typer: Callable[..., Any] = lambda a: a) -> Any:
    define(plain, typer, _on_vectors(emit))
    return plain


def _extend(python_operator: Callable[..., Any], results: dict[int, VectorType], emit: Callable[..., Any]) -> None:
    signatures = [(VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)]
    define(python_operator, lambda a, b: results.get(_width(a, b) or 0), _on_vectors(emit), signatures)


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        symbol = f"llvm.{name}.{f'v{a.type.count}' if isinstance(a.type, ir.VectorType) else ''}f64"
        return builder.call(builder.module.declare_intrinsic(symbol, fnty=ir.FunctionType(a.type, [a.type])), [a])

    return emit


def _reduction(plain: Callable[..., Any], combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        while half := a.type.count // 2:
            a = combine(builder, _shuffle(builder, a, range(half)), _shuffle(builder, a, range(half, 2 * half)))
        return builder.extract_element(a, _INDEX(0))

    return _operation(plain, emit, lambda a: types.float64)


def _emit_power_of_two(builder: Any, whole: Any) -> Any:
    # Adding 2**52 leaves the biased exponent in the low bits, from where a shift puts it in place.
    width = whole.type.count
    integers = ir.VectorType(ir.IntType(64), width)
    bits = builder.bitcast(builder.fadd(whole, whole.type([2.0**52 + 1023] * width)), integers)
    return builder.bitcast(builder.shl(bits, integers([52] * width)), whole.type)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _extend(getattr(operator, _prefix + _name), _LANES, _arithmetic(_instruction))
for _name, _symbol in {"gt": ">", "lt": "<"}.items():
    _extend(getattr(operator, _name), _MASKS, _comparison(_symbol))

where = _operation(lambda mask, a, b: np.where(mask, a, b), ir.IRBuilder.select, lambda mask, a, b: _lanes_like(mask))
maximum = _operation(lambda a, b: np.maximum(a, b), _choice(">"), lambda a, b: _lanes_like(a, b))
minimum = _operation(lambda a, b: np.minimum(a, b), _choice("<"), lambda a, b: _lanes_like(a, b))
absolute = _operation(lambda a: np.abs(a), _llvm_function("fabs"))
square_root = _operation(lambda a: np.sqrt(a), _llvm_function("sqrt"))
power_of_two = _operation(lambda a: np.exp2(a), _emit_power_of_two)
total = _reduction(lambda a: np.sum(a), _arithmetic("fadd"))
least = _reduction(lambda a: np.min(a), _choice("<"))
greatest = _reduction(lambda a: np.max(a), _choice(">"))


def _of_width(width: int) -> tuple[Callable[..., Any], ...]:
    """Define and return `spread`, `load` and `store` for vectors of this many lanes."""

    def spread(value: float) -> Lanes:
        return value  # as an array it would be shared by sums that start from it

    def load(array: Array, index: Any) -> Lanes:
        """Load consecutive doubles along the last axis, from `array[index]` on. Bounds are not checked."""
        return _run_of(array, index, width).copy()

    def store(array: Array, index: Any, value: Lanes) -> None:
        _run_of(array, index, width)[:] = value

    def store_type(array: Any, index: Any, value: Any) -> Any:
        return types.none if _is_packed(array) and value == _LANES[width] else None

    def emit_load(builder: Any, array: Operand, index: Operand) -> Any:
        return builder.load(_address(builder, array, index, _LANES[width].vector), align=8)

    define(spread, lambda value: _LANES[width], lambda builder, value: _as_vector(builder, value, width))
    define(load, lambda array, index: _LANES[width] if _is_packed(array) else None, emit_load)
    define(store, store_type, _emit_store)
    return spread, load, store


def round_nearest(values: Any) -> Any:
    """Round lanes, or a single double, to the nearest whole number."""
    return np.rint(values)


def prefetch(array: Array, index: int) -> None:
    """Ask the processor to fetch this element into its cache. An index out of bounds is harmless."""


def sum_at(table: Array, indices: Lanes) -> int:
    """Return the sum of a byte array's entries at four whole, non-negative indices. Bounds are not checked."""
    return int(table[indices.astype(int)].sum())


def _run_of(array: Array, index: Any, width: int) -> Array:
    *row, first = np.atleast_1d(index)
    return array[tuple(row)][first : first + width]


def _is_packed(array: Any, dtype: Any = types.float64) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == dtype


def _address(builder: Any, array: Operand, index: Operand, element: ir.Type) -> Any:
    return builder.bitcast(array.pointer(index.as_indices()), element.as_pointer())


def _emit_store(builder: Any, array: Operand, index: Operand, value: Operand) -> None:
    builder.store(value.value, _address(builder, array, index, value.value.type), align=8)


def _emit_prefetch(builder: Any, array: Operand, index: Operand) -> None:
    address = _address(builder, array, index, ir.IntType(8))
    signature = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
    to_read, to_keep, as_data = _INDEX(0), _INDEX(3), _INDEX(1)
    function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=signature)
    builder.call(function, [address, to_read, to_keep, as_data])


def _emit_sum_at(builder: Any, table: Operand, lanes: Operand) -> Any:
    indices, result = builder.fptosi(lanes.value, ir.VectorType(_INDEX, WIDTH)), ir.IntType(64)(0)
    for lane in range(WIDTH):
        entry = builder.load(table.pointer([builder.extract_element(indices, _INDEX(lane))]))
        result = builder.add(result, builder.zext(entry, result.type))
    return result


define(round_nearest, lambda values: values, lambda builder, values: _llvm_function("rint")(builder, values.value))
spread, load, store = _of_width(WIDTH)
spread_wide, load_wide, store_wide = _of_width(WIDE)
define(prefetch, lambda array, index: types.none if _is_packed(array) else None, _emit_prefetch)
define(sum_at, lambda table, indices: types.int64 if _is_packed(table, types.uint8) else None, _emit_sum_at)
