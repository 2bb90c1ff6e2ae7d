"""Make a sampler of a user's step function. For tuning, a step counts as accepted if it moves."""

import functools
import inspect
import math
import random
import warnings
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numba
import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.jit import IS_ENABLED, compiled, jitable
from geosss.jit.vectors import combine, copy, dot, scale
from geosss.samplers.base import Report, Start, Step, StepFailure
from geosss.samplers.tuning import StepSize, TunedSampler
from geosss.targets.base import Target
from geosss.targets.density import Density
from geosss_inference.user_code.compiling import COMPILE_ERRORS, compile_with_helpers, gist, refuse_stale_helpers
from geosss_inference.user_code.step_function import StepFunction, parts_of
from geosss_inference.user_code.surroundings import changes, snapshot, surroundings

_WRONG_LENGTH = "the step function made a point whose length is not that of x"
_OFF_SPHERE = "the step function returned a point that is not of unit length: normalise it"
_BAD_LOG_P = "the step function returned a log density that is not finite: stay at x instead"
_MOST_EVALUATIONS = 10**7  # compiled code does not see Ctrl-C
_ENDLESS = (
    f"the step function made {_MOST_EVALUATIONS:,} evaluations in one step. Give its loops an end: stepping out, "
    "for one, never leaves a slice that covers the whole circle"
)


class SlowStepWarning(UserWarning):
    """A step function runs in Python, though its target is compiled."""


class NaNProposal(StepFailure):
    """A step function proposed a point that is not finite. The argument is the step size."""

    def __str__(self) -> str:
        return (
            f"the step function proposed a point that holds NaN or infinity, at a step size of {self.args[0]:.6g}. "
            "If the step is not defined at that size, set max_stepsize or min_stepsize"
        )


@jitable
class CountingTarget(NamedTuple):
    """The target that a step function is given, which counts the evaluations that the step makes."""

    density: Any
    point: Array
    calls: Array
    stepsize: Array

    def log_prob(self, x: Array) -> float:
        _count(self, x)
        return _log_density(self.density, self.point)

    def gradient(self, x: Array) -> Array:
        _count(self, x)
        out = np.empty(self.point.size)
        _write_gradient(self.density, self.point, out)
        return out


@functools.partial(jitable, allocates=False)  # a user's step counts them, and the density would inherit that
def _log_density(density: Density, x: Array) -> float:
    return density.log_density(x, -math.inf)


@functools.partial(jitable, allocates=False)
def _write_gradient(density: Density, x: Array, out: Array) -> None:
    density.write_gradient(x, out)


@jitable
def _count(target: CountingTarget, x: Array) -> None:
    _take(target.point, x, target.stepsize[0])
    target.calls[0] += 1
    if target.calls[0] > _MOST_EVALUATIONS:
        raise StepFailure(_ENDLESS)


@jitable
def _take(out: Array, point: Any, stepsize: float) -> None:
    if len(point) != out.size:
        raise StepFailure(_WRONG_LENGTH)
    for i in range(out.size):
        out[i] = point[i]
    if not math.isfinite(dot(out, out)):
        raise NaNProposal(stepsize)


@dataclass(frozen=True)
class _Source:
    """The code of a step and the variables that it reads. If any changes, as in a notebook, it is compiled again."""

    caller: Any = field(compare=False)
    code: Hashable
    values: tuple[tuple[str, Hashable], ...]


@dataclass(frozen=True, kw_only=True)
class OwnSampler(TunedSampler):
    """A sampler whose transition is a user's step function."""

    step: StepFunction
    kernel_class: Any
    is_compiled: bool
    source: _Source

    @property
    def has_stepsize(self) -> bool:
        return self.step.reads_stepsize

    def kernel(self, start: Start) -> Any:
        stepsize, dim = self.stepsize_at(start), start.x.size
        calls, owed = np.zeros(1, np.int64), np.zeros(1, np.int64)
        counting = CountingTarget(start.density, np.zeros(dim), calls, stepsize.value)
        state = self.step.first_state(start.target, start.x, owed)
        return self.kernel_class(stepsize, counting, state, self.step.variables(), np.zeros(dim), owed)

    def report(self, kernels: Sequence[Any]) -> Report:
        return Report(warnings=[*super().report(kernels).warnings, *self.sharing_warnings()])

    def sharing_warnings(self) -> list[str]:
        """Return warnings if the step changes a variable that all chains share, or uses a global generator."""
        name, messages = self.step.name, []
        if changed := changes(self.source.caller, dict(self.source.values)):
            shared = min(changed, key=len).removeprefix("step.").removeprefix("_")  # as the caller knows it
            messages.append(
                f"{name} changes {shared}, which all chains share. If the step depends on "
                "it, the chains are not independent, and a seed does not fix the draws. Keep it in the argument `state`"
            )
        owners = [getattr(value, "__self__", None) for value in surroundings(self.source.caller).values()]
        if any(isinstance(owner, np.random.RandomState | random.Random) for owner in owners):
            messages.append(
                f"{name} draws from a global random generator, so a seed does not fix the draws. Use the argument `rng`"
            )
        return messages


def own_sampler(step: Callable[..., Any], target: Target, /, **options: Any) -> OwnSampler:
    """Return the sampler of a step function, compiled if possible. The options set its parameters and its tuning."""
    function = StepFunction(step, options)
    caller = function.caller()
    refuse_stale_helpers(caller)
    source = _Source(caller, caller.__code__, tuple(snapshot(caller).items()))
    kernel_class, _ = _kernel_class(caller, is_compiled=False)
    sampler = OwnSampler(**function.tuning, step=function, kernel_class=kernel_class, is_compiled=False, source=source)
    if not (target.is_compiled and IS_ENABLED):
        return sampler
    try:
        return _in_compiled_form(sampler, target)
    except COMPILE_ERRORS as error:
        warnings.warn(
            f"Numba cannot compile {function.name}, so it runs in Python, where a step takes tens of microseconds "
            f"instead of a fraction of one. The reason: {gist(error)}",
            SlowStepWarning,
            stacklevel=3,
        )
    return sampler


def _in_compiled_form(sampler: OwnSampler, target: Target) -> OwnSampler:
    if not inspect.isfunction(sampler.step.function):
        raise numba.NumbaError(f"it is a {type(sampler.step.function).__name__}, not a function")
    rng = np.random.default_rng(0)
    x = unit(rng.standard_normal(target.dim))
    kernel = sampler.kernel(Start(target, target.compiled_density(x.size), x))
    for part in parts_of(kernel.state):
        if part is not None and not (isinstance(part, np.ndarray) and part.dtype.kind in "biufc"):
            raise numba.NumbaError(f"its state holds a {type(part).__name__}, and not only arrays of numbers")
    if any(isinstance(part, np.ma.MaskedArray) for part in parts_of((kernel.state, kernel.variables))):
        raise numba.NumbaError("it takes a masked array, whose mask compiled code would ignore")
    kernel_class, call = _compiled_kernel_class(sampler.source)
    arguments = (kernel.counting, x, 0.0, 0.0, rng, True, kernel.state, kernel.variables)
    call.compile(tuple(map(numba.typeof, arguments)))
    return replace(sampler, kernel_class=kernel_class, is_compiled=True)


@functools.lru_cache(maxsize=64)
def _compiled_kernel_class(source: _Source) -> tuple[Any, Any]:
    # Each layer of calls costs another pass of LLVM over the whole step, so the caller gets none of its own.
    return _kernel_class(compile_with_helpers(source.caller, inline="always"), is_compiled=True)


def _kernel_class(caller: Any, is_compiled: bool) -> tuple[Any, Any]:
    """Return the class of kernels that make this step and check its result, and the function that they call."""

    def call(
        target: CountingTarget,
        y: Array,
        log_p: float,
        stepsize: float,
        rng: np.random.Generator,
        warming_up: bool,
        state: Any,
        variables: tuple[Any, ...],
    ) -> float:
        next_x, next_log_p = caller(target, y, log_p, stepsize, rng, warming_up, state, variables)
        _take(y, next_x, stepsize)
        return float(next_log_p)

    run = compiled(call, forceinline=True) if is_compiled else call

    @jitable
    class OwnKernel(NamedTuple):
        stepsize: StepSize
        counting: CountingTarget
        state: Any
        variables: tuple[Any, ...]
        y: Array
        owed: Array  # the evaluations of first_state, which count among those of the next step

        def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: np.random.Generator) -> Step:
            y, calls, change = self.y, self.counting.calls, self.counting.point
            copy(y, x)
            calls[0] = 0
            log_p = run(self.counting, y, log_p, self.stepsize.get(), rng, warming_up, self.state, self.variables)
            square = dot(y, y)
            if not abs(square - 1.0) < 1e-6:
                raise StepFailure(_OFF_SPHERE)
            if not math.isfinite(log_p):
                raise StepFailure(_BAD_LOG_P)
            combine(change, 1.0, y, -1.0, x)
            moved = dot(change, change) > 0
            if moved:
                scale(x, 1.5 - 0.5 * square, y)
            self.stepsize.observe(moved, warming_up)
            evaluations = calls[0] + self.owed[0]
            self.owed[0] = 0
            return Step(log_p, evaluations, moved)

    return OwnKernel, run
