"""Any target's log density behind one compiled type, so that one compiled loop serves them all.

A compiled density is called through a pointer, and a plain one through Numba's object mode. A search goes far afield,
where a sound formula may overflow, so here a numerical error counts as a density of zero. The latest states with one
are kept, for the check that no such error cuts into the posterior.
"""

import functools
import math
import weakref
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from geosss.aliases import Array
from geosss.jit import IS_ENABLED, compiled, jitable
from geosss.targets.base import Target
from geosss_inference.user_code.function import FunctionTarget
from geosss_inference.user_code.pointers import NULL, number_at, pointer_to

_FAILURES_KEPT = 16


class _Point(np.ndarray):
    """The buffer through which compiled code hands a state to the Python function in its attribute `log_prob`."""

    log_prob: Callable[[Array], float]
    values: Array  # the same memory, as a plain array
    failures: deque[Array]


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
        if not value < math.inf:  # only Python can tell which exception a compiled function raised, and keep x
            _copy(self.point, x)
            value = _call_from_compiled(np.intp(self.point.ctypes.data))
        return value if value < math.inf else -math.inf


def called_density(target: Target, dim: int) -> CalledDensity:
    """Return a new density for one chain."""
    values = np.zeros(dim)
    point = _points[values.ctypes.data] = values.view(_Point)
    point.values, point.failures = values, deque(maxlen=_FAILURES_KEPT)
    point.log_prob = target.log_prob_or_nan if isinstance(target, FunctionTarget) else target.log_prob
    if not (target.is_compiled and IS_ENABLED):
        return CalledDensity(NULL, point)
    if isinstance(target, FunctionTarget):
        return CalledDensity(target.forgiving_pointer(), point)
    return CalledDensity(pointer_to(_built_in, (target.density(dim),)), point)


def take_failures(density: Any) -> list[Array]:
    """Return the latest states at which a chain's density met a numerical error, and forget them."""
    if not isinstance(density, CalledDensity):
        return []
    failures = _points[density.point.ctypes.data].failures
    return [failures.popleft() for _ in range(len(failures))]


@functools.partial(compiled, allocates=False)
def _built_in(x: Array, density: Any) -> float:
    return density.log_density(x, -math.inf)


@jitable
def _copy(out: Array, x: Array) -> None:
    for i in range(x.size):
        out[i] = x[i]


def _call_in_python(address: int) -> float:
    point = _points[address]
    value = point.log_prob(point.values.copy())
    if not value < math.inf:
        point.failures.append(point.values.copy())
    return value


@compiled
def _call_from_compiled(address: int) -> float:
    with numba.objmode(value="float64"):
        value = _call_in_python(address)
    return value  # noqa: RET504  Numba allows no return inside the block
