"""Any target's log density behind one compiled type, so that one compiled loop serves them all.

A compiled density is called through a pointer, and a plain one through Numba's object mode. A search goes far afield,
where a sound formula may overflow, so here a numerical error counts as a density of zero.
"""

import functools
import math
import weakref
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from geosss.aliases import Array
from geosss.jit import IS_ENABLED, compiled, jitable
from geosss.targets.base import Target
from geosss_inference.user_code.function import FunctionTarget, NoNumber
from geosss_inference.user_code.pointers import NULL, number_at, pointer_to

NUMERICAL_ERRORS = (ArithmeticError, ValueError)  # the second covers LinAlgError, and `math`'s domain errors


class _Point(np.ndarray):
    """The buffer through which compiled code hands a state to the Python function in its attribute `log_prob`."""

    log_prob: Callable[[Array], float]
    values: Array  # the same memory, as a plain array


_points: weakref.WeakValueDictionary[int, _Point] = weakref.WeakValueDictionary()  # by their addresses


@jitable
class CalledDensity(NamedTuple):
    """A log density that is finite or -inf at every state."""

    pointer: Array  # empty for a plain function
    point: Array

    def log_density(self, x: Array, threshold: float) -> float:
        value = math.nan
        if self.pointer.size:
            _copy(self.point, x)
            value = number_at(self.pointer, self.point)
        if math.isnan(value):  # only Python can tell which exception a compiled function raised
            _copy(self.point, x)
            value = _call_from_compiled(np.intp(self.point.ctypes.data))
        return value if value < math.inf else -math.inf


def called_density(target: Target, dim: int) -> CalledDensity:
    """Return a new density for one chain."""
    values = np.zeros(dim)
    point = _points[values.ctypes.data] = values.view(_Point)
    point.values = values
    point.log_prob = target.unchecked_log_prob if isinstance(target, FunctionTarget) else target.log_prob
    if not (target.is_compiled and IS_ENABLED):
        return CalledDensity(NULL, point)
    if isinstance(target, FunctionTarget):
        return CalledDensity(target.forgiving_pointer(), point)
    return CalledDensity(pointer_to(_built_in, (target.density(dim),)), point)


@functools.partial(compiled, allocates=False)
def _built_in(x: Array, density: Any) -> float:
    return density.log_density(x, -math.inf)


@jitable
def _copy(out: Array, x: Array) -> None:
    for i in range(x.size):
        out[i] = x[i]


def _call_in_python(address: int) -> float:
    point = _points[address]
    try:
        return point.log_prob(point.values.copy())
    except NoNumber:
        raise
    except NUMERICAL_ERRORS:
        return math.nan


@compiled
def _call_from_compiled(address: int) -> float:
    with numba.objmode(value="float64"):
        value = _call_in_python(address)
    return value  # noqa: RET504  Numba allows no return inside the block
