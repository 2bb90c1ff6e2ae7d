"""A user's step function as a sampler.

    def step(target, x, log_p, stepsize, rng):
        ...  # target.log_prob(y) and target.gradient(y) are counted as evaluations
        return next_x, next_log_p

Burn-in tunes `stepsize` as for RWMH, taking a step that moves for an acceptance.
"""

import functools
import inspect
import math
import types
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numba
import numpy as np

from geosss.aliases import Array
from geosss.jit import IS_ENABLED, allocating, compiled, named_apart, with_methods
from geosss.jit.internals import COMPILE_ERRORS
from geosss.jit.vectors import combine, copy, dot, scale
from geosss.samplers.base import Step, StepFailure
from geosss.samplers.tuning import StepSize, TunedSampler
from geosss.targets.base import Target
from geosss.targets.density import Density

_PARAMETERS = ("target", "x", "log_p", "stepsize", "rng")
_WRONG_LENGTH = "the step function made a point whose length is not that of x"
_OFF_SPHERE = "the step function returned a point that is not of unit length: normalise it"
_BAD_LOG_P = "the step function returned a log density that is not finite: stay at x instead"


class SlowStepWarning(UserWarning):
    """A step function runs in Python, though its target is compiled."""


@functools.partial(with_methods, allocates=True)
class CountingTarget(NamedTuple):
    """The target as a step function sees it."""

    density: Any
    point: Array
    calls: Array

    def log_prob(self, x: Array) -> float:
        _take(self.point, x)
        self.calls[0] += 1
        return self.density.log_density(self.point, -math.inf)

    def gradient(self, x: Array) -> Array:
        _take(self.point, x)
        self.calls[0] += 1
        out = np.empty(self.point.size)
        self.density.write_gradient(self.point, out)
        return out


@allocating
def _take(out: Array, point: Any) -> None:
    if len(point) != out.size:
        raise StepFailure(_WRONG_LENGTH)
    for i in range(out.size):
        out[i] = point[i]


@dataclass(frozen=True, kw_only=True)
class OwnSampler(TunedSampler):
    kernel_class: Any
    is_compiled: bool

    def kernel(self, dim: int) -> Any:
        return self.kernel_class(self.first_stepsize(), None, np.zeros(dim))

    def resume(self, kernel: Any, target: Target, density: Density, x: Array) -> Any:
        return kernel._replace(counting=_counting(density, x.size))


def _counting(density: Density, dim: int) -> CountingTarget:
    return CountingTarget(density, np.zeros(dim), np.zeros(1, np.int64))


def own_sampler(step: Callable[..., Any], target: Target, dim: int, stepsize: float = 0.1) -> OwnSampler:
    """The sampler of a step function, compiled if Numba can do that."""
    step = getattr(step, "py_func", step)
    try:
        inspect.signature(step).bind(*_PARAMETERS)
    except TypeError:
        raise TypeError(f"a step function takes the arguments ({', '.join(_PARAMETERS)})") from None
    if target.is_compiled and IS_ENABLED:
        arguments = (_counting(target.for_kernel(dim, True), dim), np.zeros(dim), 0.0, 0.0, np.random.default_rng(0))
        try:
            if not inspect.isfunction(step):
                raise COMPILE_ERRORS[0](f"it is a {type(step).__name__}, not a function")
            kernel_class, call = _compiled_kernel_class(step, _frozen_values(step))
            call.compile(tuple(map(numba.typeof, arguments)))
            return OwnSampler(stepsize, kernel_class=kernel_class, is_compiled=True)
        except COMPILE_ERRORS as error:
            warnings.warn(
                f"Numba cannot compile {getattr(step, '__name__', 'the step')}, so it runs in Python, where a step "
                f"takes tens of microseconds instead of a fraction of one. Numba says: {_gist(error)}",
                SlowStepWarning,
                stacklevel=3,
            )
    return OwnSampler(stepsize, kernel_class=_kernel_class(step, is_compiled=False)[0], is_compiled=False)


def _gist(error: Exception) -> str:
    lines = [line.strip() for line in str(error).splitlines()]
    return next((line for line in lines if line and not line.startswith("Failed in")), "")


@functools.lru_cache(maxsize=64)
def _compiled_kernel_class(function: Any, frozen_values: tuple[Any, ...]) -> tuple[Any, Any]:
    return _kernel_class(_compile_with_helpers(function), is_compiled=True)


def _kernel_class(function: Any, is_compiled: bool) -> tuple[Any, Any]:
    def call(target: CountingTarget, y: Array, log_p: float, stepsize: float, rng: np.random.Generator) -> float:
        next_x, next_log_p = function(target, y, log_p, stepsize, rng)
        _take(y, next_x)
        return float(next_log_p)

    run = compiled(call) if is_compiled else call

    @with_methods
    @named_apart
    class OwnKernel(NamedTuple):
        stepsize: StepSize
        counting: CountingTarget
        y: Array

        def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: np.random.Generator) -> Step:
            y, calls, change = self.y, self.counting.calls, self.counting.point
            copy(y, x)
            calls[0] = 0
            log_p = run(self.counting, y, log_p, self.stepsize.get(), rng)
            square = dot(y, y)
            if not abs(square - 1.0) < 1e-6:
                raise StepFailure(_OFF_SPHERE)
            if not math.isfinite(log_p):
                raise StepFailure(_BAD_LOG_P)
            combine(change, 1.0, y, -1.0, x)
            moved = dot(change, change) > 0
            if moved:
                scale(x, 1.5 - 0.5 * square, y)
            if warming_up:
                self.stepsize.learn(moved)
            return Step(log_p, calls[0], moved)

    return OwnKernel, run


def _is_helper(value: Any, function: Any, callers: tuple[Any, ...]) -> bool:
    return inspect.isfunction(value) and value.__module__ == function.__module__ and value not in (*callers, function)


def _frozen_values(function: Any, callers: tuple[Any, ...] = ()) -> tuple[Any, ...]:
    """What Numba would take for constants. When one changes, as in a notebook, the step is compiled again."""
    names, values = inspect.getclosurevars(function), []
    for value in (*names.globals.values(), *names.nonlocals.values()):
        if _is_helper(value, function, callers):
            value = (value, _frozen_values(value, (*callers, function)))
        values.append(value.tobytes() if isinstance(value, np.ndarray) else repr(value))
    return tuple(values)


def _compile_with_helpers(function: Any, callers: tuple[Any, ...] = ()) -> Any:
    """A compiled copy of a function, in which the plain helpers of its own file are compiled too."""

    def in_compiled_form(value: Any) -> Any:
        return _compile_with_helpers(value, (*callers, function)) if _is_helper(value, function, callers) else value

    used = {name: in_compiled_form(value) for name, value in inspect.getclosurevars(function).globals.items()}
    cells = tuple(types.CellType(in_compiled_form(cell.cell_contents)) for cell in function.__closure__ or ())
    twin = types.FunctionType(function.__code__, function.__globals__ | used, None, function.__defaults__, cells)
    return compiled(twin, boundscheck=True, forceinline=True, error_model="python", fastmath=False)
