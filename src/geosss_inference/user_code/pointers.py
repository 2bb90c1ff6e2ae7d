"""Call a user's compiled function through a pointer, so that the caller is compiled once for all such functions.

A pointer is an array that holds one of Numba's first-class functions, and then the args. As an argument of the loop,
such a function would cost some 20 µs in each call from Python, and each type of args would need a loop of its own.
"""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numba.experimental.function_type  # tells Numba the size of a first-class function
import numpy as np
from numba import types
from numba.extending import overload

from geosss.aliases import Array
from geosss.jit import compiled, jitable
from geosss.jit.cache import entry_point, type_of
from geosss.jit.intrinsics import load_at, size_of, store_at

# The first-class function is an adaptor, which takes the address of the args.
_NUMBER = types.FunctionType(types.float64(types.intp, types.float64[::1]))
_VECTOR = types.FunctionType(types.boolean(types.intp, types.float64[::1], types.float64[::1]))
_ARGS_START = size_of(_NUMBER)


class Pointer(np.ndarray):
    """The bytes of a compiled function's address and of its args. Its attributes keep those objects alive."""

    adaptor: Any
    store_args: Callable[..., None]
    args: tuple[Any, ...]

    def set_args(self, args: tuple[Any, ...]) -> None:
        """Replace the args by others that have the same Numba types."""
        self.store_args(self, args)
        self.args = args

    def __reduce__(self) -> Any:
        raise TypeError("a pointer to compiled code cannot be pickled")


NULL = np.zeros(0, np.uint8)


def pointer_to(function: Any, args: tuple[Any, ...], returns_vector: bool = False, forgives: bool = False) -> Pointer:
    """Return a pointer for calls of `function(x, *args)`. Arrays are not copied, so it sees them change.

    With `forgives`, a call that raises an exception gives NaN.
    """
    adaptor, template = _adaptor(function, type_of(args), returns_vector, forgives)
    pointer = template.copy().view(Pointer)
    pointer.adaptor, pointer.store_args = adaptor, _store_args.version_for(pointer, args)
    pointer.set_args(args)
    return pointer


@jitable
def number_at(pointer: Array, x: Array) -> float:
    return load_at(pointer.ctypes.data, _NUMBER)(np.intp(pointer.ctypes.data) + _ARGS_START, x)


@jitable
def write_vector_at(pointer: Array, x: Array, out: Array) -> bool:
    """Write the function's vector at x to `out`. Return False, and write nothing, if their lengths differ."""
    return load_at(pointer.ctypes.data, _VECTOR)(np.intp(pointer.ctypes.data) + _ARGS_START, x, out)


@functools.lru_cache(maxsize=64)
def _adaptor(function: Any, args_type: Any, returns_vector: bool, forgives: bool) -> tuple[Any, Array]:
    """Return a compiled function that loads the args and calls `function`, and the bytes of a pointer to it."""

    def number(address: int, x: Array) -> float:
        return _scalar(function(x, *load_at(address, args_type)))

    def number_or_nan(address: int, x: Array) -> float:
        arguments = (x, *load_at(address, args_type))  # Numba cannot unpack at the start of a block
        try:
            return _scalar(function(*arguments))
        except Exception:
            return np.nan

    def vector(address: int, x: Array, out: Array) -> bool:
        values = function(x, *load_at(address, args_type))
        if len(values) != out.size:
            return False
        for i in range(out.size):
            out[i] = values[i]
        return True

    function_type = _VECTOR if returns_vector else _NUMBER
    adaptor = numba.njit(function_type.signature)(vector if returns_vector else number_or_nan if forgives else number)
    template = np.zeros(_ARGS_START + size_of(args_type), np.uint8)
    _store_adaptor.compile((numba.typeof(template), function_type))(template, adaptor)
    return adaptor, template


def _scalar(value: Any) -> float:
    """Return a number as it is, and an array without axes, such as np.where makes of two numbers, as a number."""
    return np.asarray(value).item()


@overload(_scalar, strict=False)
def _compiled_scalar(value: Any) -> Callable[[Any], float]:
    return (lambda value: value.item()) if isinstance(value, types.Array) else (lambda value: value)


@compiled
def _store_adaptor(pointer: Array, adaptor: Any) -> None:
    store_at(pointer.ctypes.data, adaptor)


@entry_point  # without reference counting an array is only borrowed, and stays good while Python holds it
def _store_args(pointer: Array, args: tuple[Any, ...]) -> None:
    store_at(np.intp(pointer.ctypes.data) + _ARGS_START, args)
