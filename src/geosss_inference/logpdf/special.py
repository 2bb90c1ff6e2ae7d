"""SciPy's scaled Bessel functions, which compiled code calls through `scipy.special.cython_special`."""

import ctypes
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import get_cython_function_address
from scipy import special
from scipy.special import cython_special

from geosss.aliases import Array
from geosss_inference.logpdf.arrays import by_type_for


def _c_function(name: str, arguments: int) -> Any:
    """Return the real-valued C function of this name. It takes doubles, and then a flag of Cython's that it ignores."""
    # Cython numbers the real and complex versions of a function. Their capsules state which is which.
    (exported,) = (
        key
        for key, capsule in cython_special.__pyx_capi__.items()
        if re.fullmatch(rf"(__pyx_fuse_\d+)?{name}", key) and '"double (' in repr(capsule)
    )
    signature = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_double] * arguments, ctypes.c_int)
    return signature(get_cython_function_address(cython_special.__name__, exported))


_c_ive, _c_i0e = _c_function("ive", 2), _c_function("i0e", 1)


def ive(order: float, x: float) -> float:
    """Return exp(−x) I(order, x), for two numbers."""
    return special.ive(order, x)


@by_type_for(ive)
def _compiled_ive(order: Any, x: Any) -> Callable[..., Any]:
    return lambda order, x: _c_ive(order, x, 0)


def i0e(x: Any) -> Any:
    """Return exp(−|x|) I₀(x), for a number or an array."""
    return special.i0e(x)


@by_type_for(i0e)
def _compiled_i0e(x: Any) -> Callable[..., Any]:
    def loop(x: Array) -> Array:
        out = np.empty(x.shape)
        for index in np.ndindex(x.shape):
            out[index] = _c_i0e(x[index], 0)
        return out

    return loop if isinstance(x, types.Array) else lambda x: _c_i0e(x, 0)
