"""SIMD types and raw memory access for compiled code, through Numba's low-level extension API."""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class VectorType(types.Type):
    """The Numba type of an LLVM SIMD vector."""

    def __init__(self, name: str, vector: ir.VectorType) -> None:
        super().__init__(name)
        self.vector = vector


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: VectorType) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


class Operand:
    """An argument of an operation during code generation: an LLVM value with its Numba type."""

    def __init__(self, context: Any, builder: ir.IRBuilder, value: ir.Value, numba_type: Any) -> None:
        self._context, self._builder, self.value, self.type = context, builder, value, numba_type

    def cast(self, numba_type: Any) -> ir.Value:
        return self._context.cast(self._builder, self.value, self.type, numba_type)

    def pointer(self, indices: Sequence[ir.Value]) -> ir.Value:
        """Return a pointer to the element of this array at the given indices."""
        array = self._context.make_array(self.type)(self._context, self._builder, self.value)
        return cgutils.get_item_pointer(self._context, self._builder, self.type, array, list(indices))

    def as_indices(self) -> list[ir.Value]:
        """Return this integer, or tuple of integers, as a list of array indices."""
        if not isinstance(self.type, types.BaseTuple):
            return [self.cast(types.intp)]
        parts = zip(cgutils.unpack_tuple(self._builder, self.value), self.type, strict=True)
        return [Operand(self._context, self._builder, *part).cast(types.intp) for part in parts]


def define(
    function: Callable[..., Any],
    typer: Callable[..., Any],
    emit: Callable[..., Any],
    signatures: Sequence[tuple[Any, ...]] = ((types.VarArg(types.Any),),),
) -> None:
    """Compile calls of `function` to the LLVM code that `emit(builder, *operands)` generates.

    `typer` maps the types of the arguments to that of the result.
    """

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        result = emit(builder, *(Operand(context, builder, *pair) for pair in zip(args, signature.args, strict=True)))
        return context.get_dummy_value() if result is None else result

    type_callable(function)(lambda context: typer)
    for signature in signatures:
        lower_builtin(function, *signature)(lower)


def size_of(numba_type: Any) -> int:
    """Return the number of bytes that a value of this Numba type takes in compiled code."""
    context = cpu_target.target_context
    return context.get_abi_sizeof(context.get_value_type(numba_type))


@intrinsic
def store_at(typing: Any, address: Any, value: Any) -> tuple[Any, Callable[..., Any]]:
    """Write a value to a memory address. Only compiled code can call this."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[1], builder.inttoptr(values[0], values[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.none(address, value), emit


@intrinsic
def load_at(typing: Any, address: Any, stored: Any) -> tuple[Any, Callable[..., Any]]:
    """Read a value of the type `stored` from a memory address. Only compiled code can call this."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        layout = context.get_value_type(signature.return_type)
        value = builder.load(builder.inttoptr(values[0], layout.as_pointer()))
        if context.enable_nrt:
            context.nrt.incref(builder, signature.return_type, value)
        return value

    return stored.instance_type(address, stored), emit
