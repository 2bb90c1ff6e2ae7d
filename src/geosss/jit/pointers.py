"""Call a user's compiled function by its address, so that the caller is compiled once for all such functions.

Addresses are data, and so never reach the cache on disk. A function of x alone that returns a float is called as it
is. Any other goes through an adaptor, which depends on its types alone: it adds the args, and converts the result.
"""

import ctypes
import functools
import inspect
import weakref
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from geosss.aliases import Array
from geosss.jit import compiled, inlined
from geosss.jit.internals import INNER, cache_folder, compiled_like, options

# The address of the function, that of its adaptor or 0, and then the args as compiled code lays them out.
# It holds only in this process. It keeps the code and the args alive, which a copy of it would not.
Pointer = NDArray[np.intp]
NULL: Pointer = np.zeros(2, np.intp)

_VECTOR = types.float64[::1]
_X_ALONE = types.Tuple([_VECTOR])
_FOR_NUMBER = types.Tuple([types.intp, _VECTOR])
_FOR_VECTOR = types.Tuple([types.intp, _VECTOR, _VECTOR])


def pointer_to(function: Any, args: tuple[Any, ...], returns_vector: bool = False) -> Pointer:
    """For `function(x, *args)`. Arrays are not copied, so it sees them change."""
    make = _maker(function, type_of(args), returns_vector)
    pointer = make(args)
    weakref.finalize(pointer, _let_go, make, args)
    return pointer


@inlined
def number_at(pointer: Pointer, x: Array) -> float:
    if pointer[1]:
        return _call(pointer[1], types.float64, _FOR_NUMBER, (pointer.ctypes.data, x))
    return _call(pointer[0], types.float64, _X_ALONE, (x,))


@inlined
def write_vector_at(pointer: Pointer, x: Array, out: Array) -> bool:
    """Says whether the vector was as long as `out`. If not, nothing is written."""
    return _call(pointer[1], types.boolean, _FOR_VECTOR, (pointer.ctypes.data, x, out))


def _let_go(*owned: Any) -> None:
    """A finalizer keeps its arguments alive until it is called."""


@functools.lru_cache(maxsize=64)  # a Gibbs sampler asks at each step
def _maker(function: Any, given: Any, returns_vector: bool) -> Callable[[tuple[Any, ...]], Pointer]:
    """What makes pointers for args of the given type. It holds their code."""
    callee = code_for(function, (_VECTOR, *given))
    if not (returns_vector or len(given)) and (callee.result, callee.parameters) == (types.float64, _X_ALONE):
        return lambda args: np.array([callee.address, 0], np.intp)
    layout = types.Tuple([types.intp, types.intp, given])
    adaptor = _adaptor(callee.result, callee.parameters, layout, returns_vector)
    write, words = entry_for(_write, (types.intp[::1], *layout)), size_of(layout) // NULL.itemsize

    def make(args: tuple[Any, ...]) -> Pointer:
        pointer = np.empty(words, np.intp)
        write(pointer, callee.address, adaptor.address, args)
        return pointer

    return make


@functools.cache
def _adaptor(result: Any, parameters: Any, layout: Any, returns_vector: bool) -> "Code":
    def number(address: int, x: Array) -> float:
        function, _, args = _load(address, layout)
        value = float(_call(function, result, parameters, (x, *args)))
        return np.float64(value)  # Numba's float() leaves a float32 as it is

    def vector(address: int, x: Array, out: Array) -> bool:
        function, _, args = _load(address, layout)
        values = _call(function, result, parameters, (x, *args))
        if len(values) != out.size:
            return False
        for i in range(out.size):
            out[i] = values[i]
        return True

    if returns_vector:
        return code_for(compiled(vector, **INNER), tuple(_FOR_VECTOR))
    return code_for(compiled(number, **INNER), tuple(_FOR_NUMBER))


# Without reference counting an array is only borrowed, so what is written is good while Python holds the array.
@numba.njit(**options(allocates=False))
def _write(pointer: Pointer, function: int, adaptor: int, args: tuple[Any, ...]) -> None:
    _store(pointer.ctypes.data, (function, adaptor, args))


# All below uses Numba's undocumented parts.


class Code(NamedTuple):
    """One compiled version of a function."""

    address: int
    result: Any
    parameters: Any  # a tuple type, of those that a caller passes
    owner: Any


def code_for(function: Any, arguments: tuple[Any, ...]) -> Code:
    """The version that Numba would call with these types. It is compiled only if there is none yet."""
    signature = function.typingctx.resolve_function_type(numba.typeof(function), arguments, {})
    version = function.overloads[signature.args]
    if cache_folder(function) and _has_lost_its_name(version):
        version = compiled_like(function, function.py_func).get_compile_result(signature)
    parameters: list[Any] = []
    for parameter, each in zip(inspect.signature(function.py_func).parameters.values(), signature.args, strict=True):
        if parameter.kind == parameter.VAR_POSITIONAL:
            parameters += each
        elif not isinstance(each, types.Omitted):  # a default is part of the code
            parameters.append(each)
    address = version.library.get_pointer_to_function(version.fndesc.llvm_func_name)
    return Code(address, types.unliteral(signature.return_type), types.Tuple(parameters), version)


def _has_lost_its_name(version: Any) -> bool:
    """Two functions that different processes cached can have one name, which then leads to the last one loaded."""
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object)(("PyCFunction_GetFunction", ctypes.pythonapi))
    by_name = version.library.get_pointer_to_function(version.fndesc.llvm_cpython_wrapper_name)
    return by_name != address_of(version.entry_point)


def entry_for(function: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """For Python to call, with values of just these types."""
    return function.compile(arguments)


def size_of(numba_type: Any) -> int:
    context = _write.targetctx
    return context.get_abi_sizeof(context.get_value_type(numba_type))


_types_by_fingerprint: dict[bytes, Any] = {}


def type_of(value: Any) -> Any:
    """As a compiled function finds it. `numba.typeof` takes as long as a whole step of a Gibbs sampler."""
    try:
        fingerprint = numba._dispatcher.compute_fingerprint(value)
    except NotImplementedError:
        return numba.typeof(value)
    if fingerprint not in _types_by_fingerprint:
        _types_by_fingerprint[fingerprint] = numba.typeof(value)
    return _types_by_fingerprint[fingerprint]


@intrinsic
def _call(typing: Any, address: Any, result: Any, parameters: Any, arguments: Any) -> tuple[Any, Callable[..., Any]]:
    """As Numba calls one compiled function from another, so that an exception passes through."""
    returned, wanted = result.instance_type, parameters.instance_type
    if isinstance(returned, types.Optional):
        returned = returned.type

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        callee = builder.inttoptr(values[0], convention.get_function_type(returned, wanted).as_pointer())
        passed = [
            context.cast(builder, builder.extract_value(values[3], n), given, wanted[n])
            for n, given in enumerate(arguments)
        ]
        status, value = convention.call_function(builder, callee, returned, wanted, passed)
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        with builder.if_then(status.is_none, likely=False):
            convention.return_user_exc(builder, TypeError, (f"expected {returned}, got None",))
        return value

    return returned(address, result, parameters, arguments), emit


@intrinsic
def _store(typing: Any, address: Any, value: Any) -> tuple[Any, Callable[..., Any]]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[1], builder.inttoptr(values[0], values[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.none(address, value), emit


@intrinsic
def _load(typing: Any, address: Any, stored: Any) -> tuple[Any, Callable[..., Any]]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        layout = context.get_value_type(signature.return_type)
        value = builder.load(builder.inttoptr(values[0], layout.as_pointer()))
        context.nrt.incref(builder, signature.return_type, value)
        return value

    return stored.instance_type(address, stored), emit
