"""A user's own density: a plain function, one compiled with Numba, or an object with `log_prob`."""

import copy
import math
import sys
from collections.abc import Callable, Mapping, MutableSequence, MutableSet
from typing import Any, NamedTuple

import numba
import numpy as np

from geosss.aliases import Array
from geosss.checks import describe_point
from geosss.geometry.sphere import unit
from geosss.jit import compiled, jitable, vectors
from geosss.jit.cache import kind_of
from geosss.targets.base import Target
from geosss.targets.density import NoShortcuts, PlainDensity
from geosss.targets.mixture import Uniform
from geosss_inference.user_code import stale
from geosss_inference.user_code.compiling import is_native
from geosss_inference.user_code.pointers import NULL, Pointer, number_at, pointer_to, write_vector_at

_NAN = "the log density returned NaN (return -inf where the density is zero)"
_INFINITE = "the log density returned +inf (it must be finite, or -inf where the density is zero)"
_BAD_GRADIENT = "the gradient holds NaN or infinity where the density is positive"
_BAD_LENGTH = "the gradient must return a vector as long as x, but does not"
_NO_GRADIENT = (
    "HMC, like any sampler that follows the gradient of the log density, needs it: pass gradient=, give "
    "the target a gradient method, or use a sampler that needs none, such as 'shrink'"
)


class BadValue(ValueError):
    """A user's function returned what no density can. It takes the cause and the point, which it formats late."""

    def __str__(self) -> str:
        return f"{self.args[0]} at x = {describe_point(self.args[1])}"


class NoNumber(ValueError):
    """A user's density returned something other than one real number, which no rejection can mend."""


class FunctionTarget(Target):
    """Checks all that a user's functions return."""

    is_frozen = False  # what the functions compute may change at any time
    __setattr__ = object.__setattr__  # type: ignore[assignment]  # cheap, for a new target at each step

    def __init__(
        self,
        log_prob: Callable[..., Any],
        gradient: Callable[..., Any] | None = None,
        dim: int | None = None,
        args: tuple[Any, ...] = (),
    ) -> None:
        self.dim, self._args = dim, args
        self._log_prob, self._gradient = log_prob, gradient
        self._is_native = is_native(log_prob)
        self.is_compiled = self._is_native and (gradient is None or is_native(gradient))
        self._natives = [function for function in (log_prob, gradient) if is_native(function)]
        if self._natives:
            _check_compilable(args, "args")
        self._in_doubt = list(filter(stale.watch, self._natives))
        self._pointers: list[Pointer] = []  # which all its densities share

    def take_args(self, log_prob: Any, args: Any) -> bool:
        """Go on with new args, in its densities too, if that is all that is new. It is quicker than a new target."""
        if log_prob is not self._log_prob or type(args) is not tuple or any(map(stale.watch, self._natives)):
            return False
        if self._natives and not _are_of_one_kind(args, self._args):
            return False
        for pointer in self._pointers:
            pointer.set_args(args)
        self._args = args
        return True

    def unshared(self) -> "FunctionTarget":
        """A function may use an array among its args as scratch space."""
        twin = copy.copy(self)
        twin._args, twin._pointers = _own_copy(self._args, {}), []
        return twin

    def log_prob(self, x: Any) -> Any:
        points = np.array(x, dtype=float)
        if points.ndim > 1:
            return np.array([self.log_prob(point) for point in points])
        if self._is_native:
            self._check_reach(points)
        value = self.checked_log_prob(points)
        if value > -math.inf:
            self._settle_doubts(points)
        return value

    def _settle_doubts(self, x: Array) -> None:
        while self._in_doubt:
            stale.compare(self._in_doubt[-1], [x, *self._points_about(x, np.random.default_rng(0))], self._args)
            self._in_doubt.pop()

    def _points_about(self, x: Array, rng: np.random.Generator) -> Array:
        return unit(x + np.logspace(-6, 1, 15)[:, None] * rng.standard_normal((15, x.size)))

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
            self._pointers.append(pointer_to(self._log_prob, self._args))
            if self._gradient is not None:
                self._pointers.append(pointer_to(self._gradient, self._args, returns_vector=True))
        to_gradient = NULL if self._gradient is None else self._pointers[1]
        return FunctionDensity(self._pointers[0], to_gradient, np.zeros(dim))

    def forgiving_pointer(self) -> Pointer:
        """Return a pointer to the compiled log density, through which an exception comes back as NaN."""
        return pointer_to(self._log_prob, self._args, forgives=True)

    def _check_reach(self, x: Array) -> None:
        """Numba checks no index, so with too small a `dim` a function would read whatever lies behind x."""
        padded, values = np.empty(x.size + 1000), []
        for behind in (0.5, 0.5, math.nan):
            padded[: x.size], padded[x.size :] = x, behind
            values.append(self._call(self._log_prob, padded[: x.size]))
        if isinstance(values[0], float) and values[0] == values[1] != values[2]:
            raise ValueError(f"the log density reads past the end of x, which has length {x.size}: check dim")

    def _call(self, function: Callable[..., Any], x: Array) -> Any:
        try:
            return function(x, *self._args)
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

    def checked_log_prob(self, x: Array) -> float:
        """Return the log density at one state. NaN and +inf are refused."""
        value = self.unchecked_log_prob(x)
        if not value < math.inf:
            raise BadValue(_INFINITE if value > 0 else _NAN, x)
        return value


def _detached(value: Any) -> Any:
    """PyTorch gives NumPy no tensor that carries a gradient, or that is on another device."""
    return value.detach().cpu().numpy() if hasattr(value, "detach") else value


def _check_compilable(args: tuple[Any, ...], name: str) -> None:
    for n, value in enumerate(args):
        if isinstance(value, tuple):
            _check_compilable(value, f"{name}[{n}]")
        elif isinstance(value, np.ma.MaskedArray):
            raise TypeError(
                f"{name}[{n}] is a masked array, whose mask a compiled density would ignore: "
                "pass its .compressed() values, or its data and its mask as two arrays"
            )
        elif not (isinstance(value, np.ndarray | float) or _can_be_passed(value)):
            raise TypeError(
                f"{name}[{n}] is a {type(value).__name__}, which a compiled density cannot take: "
                "pass numbers and NumPy arrays"
            )


def _are_of_one_kind(args: Any, checked: tuple[Any, ...]) -> bool:
    try:
        return kind_of(args) == kind_of(checked)
    except (ValueError, numba.NumbaError):  # Numba has no type for them
        return False


def _own_copy(value: Any, copies: dict[int, Any]) -> Any:
    """What cannot be written to is shared, and an array that is passed twice is still one array."""
    if isinstance(value, tuple):
        parts = [_own_copy(part, copies) for part in value]
        return value._make(parts) if hasattr(value, "_make") else tuple(parts)
    if isinstance(value, np.ndarray | np.void) and value.flags.writeable:
        return copy.deepcopy(value, copies)
    return value


def _can_be_passed(value: Any) -> bool:
    """Containers and instances of classes need reference counting, which the compiled loop has not."""
    if isinstance(value, MutableSequence | MutableSet | Mapping):
        return False
    try:
        return not isinstance(numba.typeof(value), numba.types.ClassInstanceType)
    except ValueError:
        return False


def as_target(target: Any, gradient: Callable[..., Any] | None = None, args: Any = ()) -> Target:
    """A built-in target as it is, and anything else behind checks."""
    if not isinstance(args, tuple | list):
        raise TypeError(f"args must be a tuple, as in args=(data,), not a {type(args).__name__}")
    args = tuple(args)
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
    """The `log_prob` of a torch.distributions object, which takes only tensors like its own parameters."""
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
    """The `Density` of any two functions compiled with Numba."""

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
