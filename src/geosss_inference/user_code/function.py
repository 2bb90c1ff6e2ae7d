"""A user's own density: a plain function, one compiled with Numba, or an object with `log_prob`."""

import copy
import math
import sys
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.checks import describe_point
from geosss.geometry.sphere import unit
from geosss.jit import compiled, jitable, vectors
from geosss.targets.base import Target
from geosss.targets.density import NoShortcuts, PlainDensity
from geosss.targets.mixture import Uniform
from geosss_inference.user_code.args import (
    Args,
    are_of_one_kind,
    checked_args,
    data_with_nan,
    for_compiled_code,
    own_copy,
)
from geosss_inference.user_code.compiling import is_native
from geosss_inference.user_code.parameters import Shapes, compiled_of_one_state, of_one_state
from geosss_inference.user_code.pointers import NULL, Pointer, number_at, pointer_to, write_vector_at
from geosss_inference.user_code.twins import twins_of

_NUMERICAL_ERRORS = (ArithmeticError, ValueError)  # the second covers LinAlgError, and `math`'s domain errors
_TRIES_FOR_START = 10**5
_MOST_ERRORS = 100  # at random starts. A density that raises so many has a mistake, such as wrong shapes.
_NAN = "the log density returned NaN (return -inf where the density is zero)"
_INFINITE = "the log density returned +inf (it must be finite, or -inf where the density is zero)"
_BAD_GRADIENT = "the gradient holds NaN or infinity where the density is positive"
_BAD_LENGTH = "the gradient must return a vector as long as x, but does not"
_NO_GRADIENT = (
    "HMC, like any sampler that follows the gradient of the log density, needs it: pass gradient=, give "
    "the target a gradient method, or use a sampler that needs none, such as 'shrink'"
)


class BadValue(ValueError):
    """A user's function returned what no density can. The arguments are the cause and the point."""

    def __str__(self) -> str:
        return f"{self.args[0]} at x = {describe_point(self.args[1])}"


class NoNumber(ValueError):
    """A user's density returned something other than one real number, which no rejection can mend."""


class FunctionTarget(Target):
    """A target that calls a user's log density and gradient, and checks all that they return.

    With `shapes`, the density takes parameters of those shapes in place of the one vector x. A compiled function is
    never called itself, but through its `Twins`.
    """

    is_frozen = False  # what the functions compute may change at any time
    __setattr__ = object.__setattr__  # type: ignore[assignment]  # cheap, for a new target at each step

    def __init__(
        self,
        log_prob: Callable[..., Any],
        gradient: Callable[..., Any] | None = None,
        dim: int | None = None,
        args: Args = (),
        shapes: Shapes | None = None,
    ) -> None:
        self.dim, self.function, self._shapes = dim, log_prob, shapes
        self.is_native = is_native(log_prob)
        self.is_compiled = self.is_native and (gradient is None or is_native(gradient))
        self.twins = [twins_of(function) for function in (log_prob, gradient) if is_native(function)]
        self.args = for_compiled_code(args) if self.twins else args
        self._log_prob = self.twins[0].compiled if self.is_native else log_prob
        self._in_python = self.twins[0].plain if self.is_native else log_prob
        self._gradient = self.twins[-1].compiled if is_native(gradient) else gradient
        if shapes is not None:
            self._log_prob = (compiled_of_one_state if self.is_native else of_one_state)(self._log_prob, shapes)
            self._in_python = of_one_state(self._in_python, shapes)
        self._has_checked_indices = not self.is_native
        self._pointers: list[Pointer] = []  # which all its densities share

    def take_args(self, args: Any) -> bool:
        """Give this target and its densities new args, and return True, unless they need code compiled anew."""
        if type(args) is not tuple or (self.twins and not are_of_one_kind(args, self.args)):
            return False
        for pointer in self._pointers:
            pointer.set_args(args)
        self.args = args
        return True

    def unshared(self) -> "FunctionTarget":
        """Return a copy with its own writable args, since a function may use those as scratch space."""
        other = copy.copy(self)
        other.args, other._pointers = own_copy(self.args, {}), []
        return other

    def choose_start(self, rng: np.random.Generator, given: Any = None) -> Any:
        """Return the given start, or a uniform point at which the density is positive and has no numerical error."""
        if given is not None:
            self._first_in_support([self.space.as_state(given)])  # for its errors, which name a fault in the data
            return given
        x, value = self._first_in_support(unit(rng.standard_normal(self.dim)) for _ in range(_TRIES_FOR_START))
        if math.isfinite(value):
            return x
        if value != -math.inf:
            raise BadValue(_INFINITE if value > 0 else _NAN, x)
        raise ValueError(
            f"the density was zero at {_TRIES_FOR_START:,} uniform points: give a start inside its support, as init"
        )

    def _first_in_support(self, candidates: Iterable[Array]) -> tuple[Array, float]:
        """Return the first candidate with a finite log density, or failing that the very first, and its value.

        A numerical error only rules out its candidate. It is raised if no candidate is left, or after many like it.
        """
        first: tuple[Array, float] | None = None
        errors: list[Exception] = []
        for x in candidates:
            with np.errstate(all="ignore"):
                self._check_indices(x)
                value = self.log_prob_or_nan(x.copy(), errors.append)
            if math.isfinite(value):
                return x, value
            first = first or (x, value)
            if len(errors) == _MOST_ERRORS:
                errors[0].add_note(f"It failed at {_MOST_ERRORS} random starts. If it works elsewhere, give an init.")
                break
        assert first is not None
        if name := data_with_nan(self.function, len(self._shapes) if self._shapes else 1, self.args):
            advice = f"{name} holds NaN: remove or fill in the missing values"
            if not errors:
                raise ValueError(f"the log density is {first[1]} at {self.space.describe(first[0])}, and {advice}")
            errors[0].add_note(advice)
        if errors:
            raise errors[0]
        return first

    def _check_indices(self, x: Array) -> None:
        """Run a compiled density once in Python, since Numba checks no index and would read beyond an array."""
        if self._has_checked_indices:
            return
        self._has_checked_indices = True
        try:
            self.log_prob_in_python(x)
        except IndexError as error:
            raise ValueError(self._describe_wrong_index(error, x)) from error
        except Exception:  # Python cannot run all that Numba compiles
            return

    def _describe_wrong_index(self, error: IndexError, x: Array) -> str:
        return f"the log density reads past the end of x, which has length {x.size}, or of its data: {error}. Check dim"

    def log_prob(self, x: Any) -> Any:
        points = np.array(x, dtype=float)
        if points.ndim > 1:
            return np.array([self.log_prob(point) for point in points])
        return self.checked_log_prob(points)

    def gradient(self, x: Any) -> Array:
        if self._gradient is None:
            raise ValueError(_NO_GRADIENT)
        gradient = np.asarray(_detached(self._call(self._gradient, x.copy())), dtype=float)
        if gradient.shape != x.shape:
            raise BadValue(_BAD_LENGTH, x)
        if np.isfinite(gradient).all():
            return gradient
        if self.log_prob(x) > -math.inf:
            raise BadValue(_BAD_GRADIENT, x)
        return np.zeros(x.size)  # a trajectory coasts through where the density is zero

    def plain_density(self) -> PlainDensity:
        return PlainDensity(self.checked_log_prob, self.gradient)

    def density(self, dim: int) -> Any:
        if not self._pointers:
            self._pointers.append(pointer_to(self._log_prob, self.args))
            if self._gradient is not None:
                self._pointers.append(pointer_to(self._gradient, self.args, returns_vector=True))
        to_gradient = NULL if self._gradient is None else self._pointers[1]
        return FunctionDensity(self._pointers[0], to_gradient, np.zeros(dim))

    def forgiving_pointer(self) -> Pointer:
        """Return a pointer to the compiled log density, through which an exception comes back as NaN."""
        return pointer_to(self._log_prob, self.args, forgives=True)

    def _call(self, function: Callable[..., Any], x: Array) -> Any:
        try:
            return function(x, *self.args)
        except Exception as error:
            self._name_point(error, x)
            raise

    def explain(self, error: Exception, density: Any) -> None:
        if isinstance(density, NoShortcuts) and not isinstance(error, BadValue):
            self._name_point(error, density.density.y)

    def _name_point(self, error: Exception, x: Array) -> None:
        error.add_note(f"The density or its gradient was called at {self.space.describe(x)}")

    def unchecked_log_prob(self, x: Array) -> float:
        """Return the number that the user's function gives at one state, even if it is NaN or +inf."""
        value = self._call(self._log_prob, x)
        if not isinstance(value, float):
            value = _detached(value)
            array = np.asarray(value)
            if array.shape != () or array.dtype.kind not in "fiu":
                found = f"an array of shape {array.shape}" if array.ndim else repr(value)
                raise NoNumber(
                    f"the log density must return a real scalar, but returned {found} at {self.space.describe(x)}"
                )
        return float(value)

    def log_prob_or_nan(self, x: Array, on_error: Callable[[Exception], None] = lambda error: None) -> float:
        """Return `unchecked_log_prob`, or NaN if that raises a numerical error, which is passed to `on_error`."""
        try:
            return self.unchecked_log_prob(x)
        except NoNumber:
            raise
        except _NUMERICAL_ERRORS as error:
            on_error(error)
            return math.nan

    def log_prob_in_python(self, x: Array) -> float:
        """Return the log density at one state as plain Python computes it, even if the user compiled it."""
        return float(_detached(self._in_python(x.copy(), *self.args)))

    def checked_log_prob(self, x: Array) -> float:
        """Return the log density at one state. NaN and +inf are refused."""
        value = self.unchecked_log_prob(x)
        if not value < math.inf:
            raise BadValue(_INFINITE if value > 0 else _NAN, x)
        return value


def _detached(value: Any) -> Any:
    """Return a tensor of PyTorch's as an array, which it would refuse with a gradient or on another device."""
    return value.detach().cpu().numpy() if hasattr(value, "detach") else value


def as_target(target: Any, gradient: Callable[..., Any] | None = None, args: Any = ()) -> Target:
    """Return a built-in target as it is, and any other density as a `FunctionTarget`."""
    args = checked_args(args)
    if args and getattr(type(target), "log_prob", None) in (Target.log_prob, FunctionTarget.log_prob):
        raise ValueError(f"args go to a density of your own, and a {type(target).__name__} takes none")
    if isinstance(target, FunctionTarget) and gradient is None:
        return target
    if isinstance(target, type):
        raise TypeError(f"the target is the class {target.__name__}: make an instance of it first")
    if gradient is not None and not callable(gradient):
        raise TypeError(f"gradient must be a function of x, not {type(gradient).__name__}")
    if isinstance(target, Target) and gradient is None:
        methods = (getattr(method, "__func__", None) for method in (target.log_prob, target.gradient))
        if tuple(methods) == (Target.log_prob, Target.gradient):  # a subclass may override them
            return target
    dim = getattr(target, "dim", None)
    dim = int(dim) if isinstance(dim, int | np.integer) else None
    if any(each.__module__.startswith("torch.distributions") for each in type(target).__mro__):
        dim = target.event_shape[0] if len(target.event_shape) == 1 else None
        return FunctionTarget(_taking_arrays(target), gradient, dim, args)
    if type(target).__name__ == "vonmises_fisher_frozen":
        _check_scipys_normaliser(target)
    if hasattr(target, "log_prob"):
        return FunctionTarget(target.log_prob, gradient or getattr(target, "gradient", None), dim, args)
    if hasattr(target, "logpdf"):  # SciPy's name
        return FunctionTarget(target.logpdf, gradient, dim, args)
    if type(target).__name__ == "uniform_direction_frozen":  # the one of SciPy's that has no logpdf
        return as_target(Uniform(dim), gradient, args)
    if callable(target):
        return FunctionTarget(target, gradient, args=args)
    raise TypeError(
        f"the target must be a function of x or have a log_prob or logpdf method, but is a {type(target).__name__}"
    )


def _taking_arrays(distribution: Any) -> Callable[..., Any]:
    """Return the `log_prob` of a torch.distributions object as a function of arrays, in place of tensors."""
    torch = sys.modules["torch"]
    own = [each for each in vars(distribution).values() if torch.is_tensor(each) and each.is_floating_point()]
    as_tensor = own[0].new_tensor if own else torch.tensor
    return lambda x, *args: distribution.log_prob(as_tensor(x), *args)


def _check_scipys_normaliser(distribution: Any) -> None:
    with np.errstate(all="ignore"):
        if not math.isfinite(distribution.logpdf(distribution.mu)):
            raise ValueError(
                f"SciPy's vonmises_fisher overflows in {distribution.mu.size} dimensions at this concentration: "
                "use gs.VonMisesFisher(kappa * mu), which needs no normalising constant"
            )


@jitable
class FunctionDensity(NamedTuple):
    """The `Density` that calls a user's compiled log density and gradient through pointers."""

    to_log_prob: Array
    to_gradient: Array
    y: Array  # a copy of x, which the user may overwrite

    def __reduce__(self) -> Any:
        raise TypeError("a pointer to compiled code cannot be pickled or copied")

    def log_density(self, x: Array, threshold: float) -> float:
        vectors.copy(self.y, x)
        value = number_at(self.to_log_prob, self.y)
        if not value < math.inf:
            _refuse(_INFINITE if value > 0 else _NAN, x)
        return value

    def write_gradient(self, x: Array, out: Array) -> None:
        if not self.to_gradient.size:
            raise ValueError(_NO_GRADIENT)
        vectors.copy(self.y, x)
        if not write_vector_at(self.to_gradient, self.y, out):
            _refuse(_BAD_LENGTH, x)
        finite = True
        for i in range(out.size):
            finite &= math.isfinite(out[i])
        if not finite:
            if self.log_density(x, -math.inf) > -math.inf:
                _refuse(_BAD_GRADIENT, x)
            for i in range(out.size):
                out[i] = 0.0


@compiled
def _refuse(cause: str, x: Array) -> None:
    raise BadValue(cause, x.copy())
