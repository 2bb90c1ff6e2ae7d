"""What a user's step function asks for, read from its signature.

    def step(target, x, log_p, stepsize, rng, warming_up, state=first_state, width=2.0):
        return next_x, next_log_p

The first five arguments go by position. The others are optional, and go by name: `warming_up`, `state`, and
parameters of any other name.
"""

import copy
import dis
import functools
import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.samplers.options import SWITCH, TUNING
from geosss.targets.base import Target

_ARGUMENTS = ("target", "x", "log_p", "stepsize", "rng")
_SUPPLIED = ("warming_up", "state")


class StepFunction:
    """A user's step function with its options, sorted into those of tuning and the function's own parameters."""

    def __init__(self, step: Callable[..., Any], options: Mapping[str, Any]) -> None:
        defaults = _named_arguments(step)
        if isinstance(step, functools.partial) and not step.args:
            step = step.func  # its keywords are among the defaults
        self.function = getattr(step, "py_func", step)
        self.name = getattr(self.function, "__name__", "the step")
        self._supplied = [name for name in _SUPPLIED if name in defaults]
        self._first_state = defaults.get("state")
        if self._first_state is inspect.Parameter.empty:
            raise TypeError(
                f"{self.name} takes a state, but does not say what it starts as. Write state=first_state, "
                "where first_state(target, x) returns an array or a tuple of arrays"
            )

        defaults = {name: value for name, value in defaults.items() if name not in _SUPPLIED}
        known = dict.fromkeys([*defaults, *TUNING])
        if unknown := [name for name in options if name not in known]:
            raise ValueError(f"{self.name} has no option {unknown[0]!r}. It has {', '.join(known)}")
        values = defaults | dict(options)
        if missing := [name for name, value in values.items() if value is inspect.Parameter.empty]:
            raise TypeError(f"{self.name} needs a value for its parameter {missing[0]!r}: give one, or a default")
        self.tuning = {name: TUNING[name].checked(name, values[name]) for name in TUNING if name in values}
        self.parameters = {name: _like_default(name, values[name], default) for name, default in defaults.items()}

    @property
    def reads_stepsize(self) -> bool:
        if not inspect.isfunction(self.function) or self.function.__code__.co_argcount < len(_ARGUMENTS):
            return True
        name = self.function.__code__.co_varnames[_ARGUMENTS.index("stepsize")]
        operands = (each.argval for each in dis.get_instructions(self.function))
        return any(name in operand if isinstance(operand, tuple) else operand == name for operand in operands)

    def variables(self) -> tuple[Any, ...]:
        """Return one chain's copy of the numeric parameters, which can change with no new compilation."""
        return tuple(copy.copy(value) for value in self.parameters.values() if _is_variable(value))

    def caller(self) -> Any:
        """Return the step as a function of the five arguments, `warming_up`, `state` and the `variables`.

        It is made from text, because compiled code cannot pass keywords that it only knows at run time.
        """
        variables = [name for name, value in self.parameters.items() if _is_variable(value)]
        constants = {name: value for name, value in self.parameters.items() if name not in variables}
        keywords = [f"{name}={name}" for name in self._supplied]
        keywords += [f"{name}=variables[{n}]" for n, name in enumerate(variables)]
        keywords += [f"{name}=_{name}" for name in constants]
        scope = {f"_{name}": value for name, value in constants.items()}
        scope |= {"step": self.function, "__name__": getattr(self.function, "__module__", None)}
        five = ", ".join(_ARGUMENTS)
        return eval(f"lambda {five}, warming_up, state, variables: step({five}, {', '.join(keywords)})", scope)

    def first_state(self, target: Target, x: Array, evaluations: Array) -> Any:
        """Return one chain's own initial `state`, and add the evaluations that it took to `evaluations`."""
        state = self._first_state
        if callable(state):
            wanted = list(inspect.signature(state).parameters)[2:]
            parameters = {name: self.parameters[name] for name in wanted if name in self.parameters}
            state = state(_counted(target, evaluations), x.copy(), **parameters)
        if any(isinstance(part, numbers.Number) for part in parts_of(state)):
            raise TypeError(
                f"the state of {self.name} holds a bare number, which a step cannot change in place. "
                "Keep it in an array, such as np.zeros(1)"
            )
        return copy.deepcopy(state)


def _counted(target: Target, evaluations: Array) -> Target:
    """Return a copy of the target that counts each point at which its density or gradient is asked for."""

    def counting(method: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def call(x: Any) -> Any:
            evaluations[0] += math.prod(np.shape(x)[:-1])
            return method(x)

        return call

    twin = copy.copy(target)
    vars(twin).update(log_prob=counting(target.log_prob), gradient=counting(target.gradient))
    return twin


def parts_of(state: Any) -> list[Any]:
    """Return the leaves of nested tuples."""
    return [part for each in state for part in parts_of(each)] if isinstance(state, tuple) else [state]


def _named_arguments(step: Callable[..., Any]) -> dict[str, Any]:
    """Return the step's arguments after the first five, with their defaults."""
    signature = inspect.signature(getattr(step, "py_func", step))
    try:
        five = signature.bind_partial(*_ARGUMENTS).arguments
    except TypeError:
        five = None
    if five is None or any(name in five for name in _SUPPLIED):
        raise TypeError(f"a step function takes the arguments ({', '.join(_ARGUMENTS)}), and any others after them")
    return {
        name: each.default
        for name, each in signature.parameters.items()
        if name not in five and each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }


def _is_variable(value: Any) -> bool:
    return isinstance(value, int | float) or (isinstance(value, np.ndarray) and value.dtype.kind in "biuf")


def _like_default(name: str, value: Any, default: Any) -> Any:
    """Return a parameter's value in the type of its default, since a config does not tell 2 from 2.0."""
    if isinstance(default, bool):
        return SWITCH.checked(name, value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        if value != value:
            raise ValueError(f"{name} must be a number, not NaN")
        stays_whole = isinstance(default if isinstance(default, numbers.Real) else value, numbers.Integral)
        return int(value) if stays_whole and float(value).is_integer() else float(value)  # type: ignore[call-overload]
    if isinstance(default, numbers.Real) and value is not None:
        raise TypeError(f"{name} must be a number, like its default, not {value!r}")
    if not isinstance(value, list) or not value:
        return value
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        if value is default:
            return value
        raise ValueError(f"{name} must be a list of numbers, or of rows of one length, not {value!r}") from None
    stays_whole = isinstance(default, list | tuple | np.ndarray) and np.asarray(default).dtype.kind in "iu"
    return array.astype(int) if stays_whole and np.all(array % 1 == 0) else array
