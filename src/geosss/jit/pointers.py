"""Call a user's compiled function by its address, so that the caller is compiled once for all such functions.

Addresses are data, and so never reach the cache on disk. A function of x alone that returns a float is called as it
is. Any other goes through an adaptor, which depends on its types alone: it adds the args, and converts the result.
"""

import functools
import weakref
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from geosss.aliases import Array
from geosss.jit import compiled, inlined
from geosss.jit.internals import INNER, Code, call_at, code_for, load_at, options, size_of, store_at, type_of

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
        return call_at(pointer[1], types.float64, _FOR_NUMBER, (pointer.ctypes.data, x))
    return call_at(pointer[0], types.float64, _X_ALONE, (x,))


@inlined
def write_vector_at(pointer: Pointer, x: Array, out: Array) -> bool:
    """Says whether the vector was as long as `out`. If not, nothing is written."""
    return call_at(pointer[1], types.boolean, _FOR_VECTOR, (pointer.ctypes.data, x, out))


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
    write, words = _write.compile((types.intp[::1], *layout)), size_of(layout) // NULL.itemsize

    def make(args: tuple[Any, ...]) -> Pointer:
        pointer = np.empty(words, np.intp)
        write(pointer, callee.address, adaptor.address, args)
        return pointer

    return make


@functools.cache
def _adaptor(result: Any, parameters: Any, layout: Any, returns_vector: bool) -> Code:
    is_array = isinstance(result, types.Array)  # without axes, as np.where makes of numbers

    def number(address: int, x: Array) -> float:
        function, _, args = load_at(address, layout)
        value = call_at(function, result, parameters, (x, *args))
        return np.float64(float(value.item() if is_array else value))  # Numba's float() leaves a float32 as it is

    def vector(address: int, x: Array, out: Array) -> bool:
        function, _, args = load_at(address, layout)
        values = call_at(function, result, parameters, (x, *args))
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
    store_at(pointer.ctypes.data, (function, adaptor, args))
