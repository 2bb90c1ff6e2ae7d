"""Any target's log density behind one compiled type, so that one compiled loop serves them all.

A compiled density is called through a pointer, and a plain one through Numba's object mode. A search goes far afield,
where a sound formula may overflow, so here a numerical error counts as a density of zero. The latest states with one
are kept, for the check that no such error cuts into the posterior. A finite value that is only rounding noise counts as
zero too. To look for that at every state would be dear, so it is done at those that set a record in height or size.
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
from geosss_inference.user_code.rounding_noise import ORDINARY, is_noise

_FAILURES_KEPT = 16
_IRRELEVANT = 1000.0  # so far below the highest log density, no Jacobian can make a state count


class _Point(np.ndarray):
    """The buffer through which compiled code hands a state to the Python function in its attribute `log_prob`."""

    log_prob: Callable[[Array], float]
    values: Array  # the same memory, as a plain array
    failures: deque[Array]
    trusted: Array  # that of its density


_points: weakref.WeakValueDictionary[int, _Point] = weakref.WeakValueDictionary()  # by their addresses


@jitable
class CalledDensity(NamedTuple):
    """A log density that is finite or -inf at every state."""

    pointer: Array  # empty for a plain function
    point: Array
    trusted: Array  # each element's least and greatest size, and as the last of both rows the highest log density

    def log_density(self, x: Array, threshold: float) -> float:
        value = math.nan
        if self.pointer.size:
            _copy(self.point, x)
            value = number_at(self.pointer, self.point)
        if not value < math.inf:  # only Python can tell which exception a compiled function raised, and keep x
            _copy(self.point, x)
            value = _call_from_compiled(np.intp(self.point.ctypes.data), math.nan)
        if -math.inf < value < math.inf and _sets_record(self.trusted, x, value):
            _copy(self.point, x)
            value = _call_from_compiled(np.intp(self.point.ctypes.data), value)
        return value if value < math.inf else -math.inf


def called_density(target: Target, dim: int) -> CalledDensity:
    """Return a new density for one chain."""
    values = np.zeros(dim)
    point = _points[values.ctypes.data] = values.view(_Point)
    point.values, point.failures = values, deque(maxlen=_FAILURES_KEPT)
    point.log_prob = target.log_prob_or_nan if isinstance(target, FunctionTarget) else target.log_prob
    point.trusted = trusted = np.outer([1 / ORDINARY, ORDINARY], np.ones(dim + 1))
    trusted[:, -1] = -math.inf if isinstance(target, FunctionTarget) else math.inf  # our own have no such noise
    if not (target.is_compiled and IS_ENABLED):
        return CalledDensity(NULL, point, trusted)
    if isinstance(target, FunctionTarget):
        return CalledDensity(target.forgiving_pointer(), point, trusted)
    return CalledDensity(pointer_to(_built_in, (target.density(dim),)), point, trusted)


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


@jitable
def _sets_record(trusted: Array, x: Array, value: float) -> bool:
    highest = trusted[0, x.size]
    is_record = value > highest
    if value > highest - _IRRELEVANT:
        for i in range(x.size):
            is_record |= (abs(x[i]) > trusted[1, i]) | (0 < abs(x[i]) < trusted[0, i])
    return is_record


def _call_in_python(address: int, record: float) -> float:
    """Return the log density at the state in this buffer. If a `record` is given, return it unless it is noise."""
    point = _points[address]
    if not math.isnan(record):
        return _trusted_or_zero(point, record)
    value = point.log_prob(point.values.copy())
    if not value < math.inf:
        point.failures.append(point.values.copy())
    return value


def _trusted_or_zero(point: _Point, value: float) -> float:
    x, (least, greatest) = point.values, point.trusted
    if is_noise(point.log_prob, x, value):
        return -math.inf
    least[-1] = greatest[-1] = max(least[-1], value + 1)
    np.minimum(least[:-1], np.abs(x) / 10, out=least[:-1], where=x != 0)
    np.maximum(greatest[:-1], np.abs(x) * 10, out=greatest[:-1])
    return value


@compiled
def _call_from_compiled(address: int, record: float) -> float:
    with numba.objmode(value="float64"):
        value = _call_in_python(address, record)
    return value  # noqa: RET504  Numba allows no return inside the block
