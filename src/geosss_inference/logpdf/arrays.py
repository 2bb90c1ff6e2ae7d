"""Array operations that NumPy broadcasts and Numba does not, so that one formula serves plain and compiled callers."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, register_jitable

from geosss.aliases import Array
from geosss.jit import F

# Options left out would be inherited from the user's function. All functions here have the same ones, since Numba
# compiles a helper anew for each set of options that its callers have.
_OPTIONS = {"error_model": "numpy", "fastmath": False, "boundscheck": False, "no_cfunc_wrapper": True}
by_type_for = functools.partial(overload, jit_options=_OPTIONS, strict=False)


def compilable(function: F) -> F:
    """Let compiled code call a plain function."""
    return register_jitable(**_OPTIONS)(function)


def plain_and_compiled(formula: F) -> F:
    """Make a formula callable from compiled code, and from Python with no floating-point warning or error.

    As in compiled code, an invalid parameter then gives NaN, and a log density below -1.8e308 gives -inf.
    """
    plain = np.errstate(all="ignore")(formula)
    by_type_for(plain)(lambda *args, **kwargs: formula)
    return plain


def as_floats(values: Any) -> Any:
    """Return a double or an array of doubles, with NaN for masked elements."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), math.nan)
    return np.asarray(values, dtype=float)[()]


@by_type_for(as_floats)
def _compiled_as_floats(values: Any) -> Callable[..., Any]:
    if isinstance(values, types.Number):
        return lambda values: np.float64(values)
    if isinstance(values, types.Array) and values.ndim == 0:
        return lambda values: np.float64(values.item())
    return lambda values: np.asarray(values, dtype=np.float64)


def nan_unless(is_valid: Any, values: Any) -> Any:
    """Return the values, with NaN where they are not valid."""
    if isinstance(is_valid, np.ndarray):
        return np.where(is_valid, values, math.nan)
    return values if is_valid else values * math.nan


@by_type_for(nan_unless)
def _compiled_nan_unless(is_valid: Any, values: Any) -> Callable[..., Any]:
    return lambda is_valid, values: values + 0.0 / is_valid  # np.where would turn two numbers into an array


def elementwise(function: Callable[[float, float], float]) -> Callable[[Any, Any], Any]:
    """Let a function of two numbers take arrays of doubles too, which it broadcasts as a ufunc would."""
    of_numbers = compilable(function)
    of_arrays = np.vectorize(function, otypes=[float])

    @functools.wraps(function)
    def plain(a: Any, b: Any) -> Any:
        if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
            return of_arrays(a, b)
        return of_numbers(float(a), float(b))

    def loop(a: Any, b: Any) -> Array:
        all_a, all_b = np.broadcast_arrays(np.asarray(a, dtype=np.float64), np.asarray(b, dtype=np.float64))
        out = np.empty(all_a.shape)
        for index in np.ndindex(out.shape):
            out[index] = of_numbers(float(all_a[index]), float(all_b[index]))
        return out

    @by_type_for(plain)
    def choose(a: Any, b: Any) -> Callable[..., Any]:
        if isinstance(a, types.Array) or isinstance(b, types.Array):
            return loop
        return lambda a, b: of_numbers(float(a), float(b))

    return plain


def _sum_along_last_axis(plain: Callable[..., Any], term: Callable[[float, float], float]) -> None:
    """Give `plain` a compiled form, which sums term(aᵢ, bᵢ) along the last axis and broadcasts the other axes."""
    term = compilable(term)

    def of_vectors(a: Array, b: Array) -> float:
        total = 0.0
        for i in range(a.size):
            total += term(a[i], b[i])
        return total

    def of_rows(a: Array, b: Array) -> Array:
        # The usual case stands apart, since broadcasting in general takes seconds to compile.
        rows_a, rows_b = np.atleast_2d(a), np.atleast_2d(b)
        if len(rows_a) != len(rows_b) and len(rows_a) != 1 and len(rows_b) != 1:
            raise ValueError("x and mu must have the same number of rows, or one of them a single row")
        out = np.empty(len(rows_b) if len(rows_a) == 1 else len(rows_a))
        for n in range(out.size):
            out[n] = plain(rows_a[min(n, len(rows_a) - 1)], rows_b[min(n, len(rows_b) - 1)])
        return out

    def of_stacks(a: Array, b: Array) -> Array:
        all_a, all_b = np.broadcast_arrays(a, b)
        out = np.empty(all_a.shape[:-1])
        for index in np.ndindex(out.shape):
            out[index] = plain(all_a[index], all_b[index])
        return out

    by_type_for(plain)(lambda a, b: {1: of_vectors, 2: of_rows}.get(max(a.ndim, b.ndim), of_stacks))


def inner(a: Array, b: Array) -> Any:
    """Return the inner products along the last axis, which must have the same length in both arrays."""
    return a.dot(b) if b.ndim == 1 else np.einsum("...i,...i", a, b)


def squared_distance(a: Array, b: Array) -> Any:
    """Return |a − b|² along the last axis, which must have the same length in both arrays."""
    difference = a - b
    return inner(difference, difference)


_sum_along_last_axis(inner, lambda a, b: a * b)
_sum_along_last_axis(squared_distance, lambda a, b: (a - b) * (a - b))


def determinant(matrices: Array) -> Any:
    """Return the determinant of each 3 × 3 matrix in the last two axes."""
    return np.linalg.det(matrices)


@by_type_for(determinant)
def _compiled_determinant(matrices: Any) -> Callable[..., Any]:
    def of_one(matrices: Array) -> float:
        total = 0.0
        for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
            total += matrices[0, i] * (matrices[1, j] * matrices[2, k] - matrices[1, k] * matrices[2, j])
        return total

    def of_several(matrices: Array) -> Array:
        out = np.empty(matrices.shape[:-2])
        for index in np.ndindex(out.shape):
            out[index] = determinant(matrices[index])
        return out

    return of_one if matrices.ndim == 2 else of_several
