"""Four doubles as one value, for compiled code only.

Our inner loops run over 5 components, 9 arcs or a dozen neighbours, which is too short for the loop
vectoriser. These are LLVM's portable vector types: the compiler picks the instructions for the
processor at hand. Arithmetic and comparisons work lane by lane, and spread a scalar over the lanes.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from geosss.aliases import Array

WIDTH = 4
Lanes: TypeAlias = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


def padded(values: Array, fill: float = 0.0) -> Array:
    """A C-ordered copy whose last axis is a whole number of lanes long."""
    result = np.full((*values.shape[:-1], -(-values.shape[-1] // WIDTH) * WIDTH), fill)
    result[..., : values.shape[-1]] = values
    return result


class _VectorType(types.Type):
    def __init__(self, name: str, element: ir.Type) -> None:
        super().__init__(name)
        self.vector = ir.VectorType(element, WIDTH)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _VectorType) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


_LANES = _VectorType("Lanes", ir.DoubleType())
_MASK = _VectorType("Mask", ir.IntType(1))


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if isinstance(numba_type, _VectorType):
        return value
    scalar = context.cast(builder, value, numba_type, types.float64)
    return _shuffle(builder, builder.insert_element(_DOUBLES(ir.Undefined), scalar, _INDEX(0)), [0] * WIDTH)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, WIDTH)(order))


def _operation(result: Any, arity: int, emit: Callable[..., Any], python: Any = None) -> Any:
    """Define a function of lanes from the LLVM code that it emits, or extend the operator `python`.

    With no `result` type, it keeps the type of its argument, and so serves single doubles too.
    """

    def compiled_only(*args: Any) -> Any:
        raise NotImplementedError("lanes exist only in compiled code")

    function = python or compiled_only

    def result_type(*args: Any) -> Any:
        applies = python is None or any(isinstance(arg, _VectorType) for arg in args)
        return (result or args[0]) if applies else None

    typers = [lambda a: result_type(a), lambda a, b: result_type(a, b), lambda a, b, c: result_type(a, b, c)]
    type_callable(function)(lambda context: typers[arity - 1])

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if result is None:
            return emit(builder, *args)
        pairs = zip(args, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    if python is None:
        lower_builtin(function, types.VarArg(types.Any))(lower)
    else:
        for operands in (
            (_VectorType, _VectorType),
            (_VectorType, types.Number),
            (types.Number, _VectorType),
        ):
            lower_builtin(function, *operands)(lower)
    return function


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        symbol = f"llvm.{name}.{f'v{WIDTH}' if a.type == _DOUBLES else ''}f64"
        function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(a.type, [a.type]), symbol)
        return builder.call(function, [a])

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
        _operation(_LANES, 2, _arithmetic(_instruction), getattr(operator, _prefix + _name))
for _name, _symbol in {"gt": ">", "lt": "<", "eq": "=="}.items():
    _operation(_MASK, 2, _comparison(_symbol), getattr(operator, _name))

spread = _operation(_LANES, 1, lambda builder, a: a)
where = _operation(_LANES, 3, lambda builder, mask, a, b: builder.select(mask, a, b))
maximum = _operation(_LANES, 2, _choice(">"))
minimum = _operation(_LANES, 2, _choice("<"))
absolute = _operation(_LANES, 1, _llvm_function("fabs"))
round_nearest = _operation(None, 1, _llvm_function("rint"))
power_of_two = _operation(_LANES, 1, _emit_power_of_two)
total = _operation(types.float64, 1, _reduction(_arithmetic("fadd")))
greatest = _operation(types.float64, 1, _reduction(_choice(">")))


def load(array: Array, index: int | tuple[int, ...]) -> Lanes:
    """The four doubles from `array[index]` on, along the last axis. Bounds are not checked."""
    raise NotImplementedError("lanes exist only in compiled code")


def store(array: Array, index: int | tuple[int, ...], value: Lanes) -> None:
    """The reverse of `load`."""
    raise NotImplementedError("lanes exist only in compiled code")


def sum_at(table: Array, indices: Lanes) -> int:
    """The sum of a vector of integers at four whole, non-negative indices. Bounds are not checked."""
    raise NotImplementedError("lanes exist only in compiled code")


def _is_packed(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


type_callable(load)(lambda context: lambda array, index: _LANES if _is_packed(array) else None)
type_callable(store)(lambda context: lambda array, index, value: types.none if _is_packed(array) else None)
type_callable(sum_at)(lambda context: lambda table, indices: types.int64)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array_type, index_type = signature.args[:2]
    if isinstance(index_type, types.BaseTuple):
        parts = list(zip(cgutils.unpack_tuple(builder, args[1]), index_type, strict=True))
    else:
        parts = [(args[1], index_type)]
    indices = [context.cast(builder, value, kind, types.intp) for value, kind in parts]
    array = context.make_array(array_type)(context, builder, args[0])
    return builder.bitcast(
        cgutils.get_item_pointer(context, builder, array_type, array, indices), _DOUBLES.as_pointer()
    )


@lower_builtin(load, types.Array, types.Any)
def _emit_load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, signature, args), align=8)


@lower_builtin(store, types.Array, types.Any, _VectorType)
def _emit_store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _address(context, builder, signature, args), align=8)
    return context.get_dummy_value()


@lower_builtin(sum_at, types.Array, _VectorType)
def _emit_sum_at(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    indices, result = builder.fptosi(args[1], ir.VectorType(_INDEX, WIDTH)), ir.IntType(64)(0)
    for lane in range(WIDTH):
        entry = builder.load(builder.gep(data, [builder.extract_element(indices, _INDEX(lane))]))
        result = builder.add(result, context.cast(builder, entry, signature.args[0].dtype, types.int64))
    return result
