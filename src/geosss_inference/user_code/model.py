"""A user's density over named spaces, as a target whose state is one flat vector."""

import functools
import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.jit import compiled
from geosss_inference.spaces.product import Product
from geosss_inference.user_code.compiling import is_native
from geosss_inference.user_code.function import FunctionTarget

INFINITE = "the log density returned +inf (it must be finite, or -inf where the density is zero)"
_STARTS = ((1, 1.0), (100, 1.0), (5000, 1.0), (1000, 10.0), (1000, 1e3), (1000, 1e6))  # how many, and their spread


class Model(FunctionTarget):
    """`log_prob` takes the parameters in the order of `space`, and then `args`.

    NaN counts as a zero density, since a step may try values at which a sound formula overflows.
    """

    dim: int

    def __init__(self, log_prob: Any, space: Any, args: Any = ()) -> None:
        self._space = Product(space)
        if not isinstance(args, tuple | list):
            raise TypeError(f"args must be a tuple, as in args=(data,), not a {type(args).__name__}")
        self._function = getattr(log_prob, "log_prob", log_prob)
        check_arguments(self._function, "the density", list(self.space.spaces), len(args))
        of_state = _compiled_of_state if is_native(self._function) else of_one_state
        super().__init__(of_state(self._function, self.space.shapes), None, self.space.size, tuple(args))

    @property
    def space(self) -> Product:
        return self._space

    def choose_start(self, rng: np.random.Generator, given: Any = None) -> Array:
        """Return a state of positive density, in which the parameters that the dict `given` leaves out are random."""
        given = self.space.checked(given or {})
        drawn = [name for name in self.space.spaces if name not in given]
        for count, spread in _STARTS if drawn else _STARTS[:1]:
            for x in self.space.random(count, spread, rng):
                for name, value in given.items():
                    x[self.space.slices[name]] = value.ravel()
                if count == 1:
                    self._check_indices(x)
                    first = x
                if self.log_prob(x) > -math.inf:
                    self._check_signs(x)
                    return x
        found = "NaN" if math.isnan(self.checked_log_prob(first.copy())) else "-inf"
        if not drawn:
            raise ValueError(
                f"the log density is {found} at the start {self.space.describe(x)}: start where it is finite"
            )
        raise ValueError(
            f"the density was zero or NaN at {sum(count for count, _ in _STARTS):,} random values of "
            f"{', '.join(drawn)}. Its logarithm is {found} at {self.space.describe(first)}. Check the spaces, or "
            f"give a start inside its support, as in init={{{drawn[0]!r}: ...}}"
        )

    def log_prob(self, x: Any) -> Any:
        points = np.array(x, dtype=float)
        if points.ndim > 1:
            return np.array([self.log_prob(point) for point in points])
        with np.errstate(all="ignore"):
            value = self.checked_log_prob(points.copy())
        if value == math.inf:
            raise ValueError(f"at {self.space.describe(points)}, {INFINITE}")
        if not value > -math.inf:
            return -math.inf
        self._settle_doubts(points)
        return value

    def _points_about(self, x: Array, rng: np.random.Generator) -> Array:
        return self.space.random(15, 1.0, rng)

    def checked_log_prob(self, x: Array) -> float:
        try:
            return self.unchecked_log_prob(x)
        except OverflowError:  # Python's math raises it where NumPy's gives infinity
            return math.nan

    def ignores_sign(self, x: Array, name: str) -> bool:
        """Whether the density at x stays the same if any one vector of this parameter changes its sign."""
        mirrored = self.log_prob(self.space.mirrored(x, name))
        return bool(np.allclose(mirrored, self.log_prob(x), rtol=1e-12, atol=1e-6))

    def _check_signs(self, start: Array) -> None:
        """Also at random states, since a start that was typed may well be one at which no sign matters."""
        for name in (name for name, space in self.space.spaces.items() if space.axial):
            for x in (start, *self.space.random(5, 1.0, np.random.default_rng(0))):
                if not self.ignores_sign(x, name):
                    raise ValueError(
                        f"{name!r} is axial, but the density changes with the sign of one of its vectors, at "
                        f"{self.space.describe(x)}: remove axial=True"
                    )

    def _check_indices(self, x: Array) -> None:
        """Numba checks no index, so a function would read on into the next parameter. Python checks them."""
        if not is_native(self._function):
            return
        with np.errstate(all="ignore"):
            try:
                of_one_state(self._function.py_func, self.space.shapes)(x.copy(), *self.unshared()._args)
            except IndexError as error:
                shapes = ", ".join(f"{name} {space.shape}" for name, space in self.space.spaces.items())
                raise ValueError(f"the density fails with '{error}'. Check the spaces' shapes: {shapes}") from error
            except Exception:  # Python and Numba differ in small ways, and the compiled form will speak for itself
                return


def of_one_state(function: Callable[..., Any], shapes: tuple[tuple[int, ...], ...]) -> Callable[..., Any]:
    """A function of parameters with these shapes and of args, as one of a flat state and args.

    It is written out, as in `function(x[0:3].reshape((3,)), x[3], *args)`, since Numba cannot loop to make a call.
    """
    parameters, start = [], 0
    for shape in shapes:
        end = start + math.prod(shape)
        parameters.append(f"x[{start}:{end}].reshape({shape})" if shape else f"x[{start}]")
        start = end
    return eval(f"lambda x, *args: function({', '.join(parameters)}, *args)", {"function": function})


@functools.lru_cache(maxsize=64)  # so that a second run compiles nothing
def _compiled_of_state(function: Callable[..., Any], shapes: tuple[tuple[int, ...], ...]) -> Callable[..., Any]:
    of_state = of_one_state(function, shapes)
    of_state.__name__ = function.__name__  # for messages
    return compiled(of_state)


def check_arguments(function: Callable[..., Any], what: str, names: list[str], extra: int = 0) -> None:
    """Parameters go by position, so a function that has their names in another order would mistake them."""
    if not callable(function):
        raise TypeError(f"{what} must be a function of {', '.join(names)}, not a {type(function).__name__}")
    try:
        signature = inspect.signature(getattr(function, "py_func", function))
    except ValueError:  # one written in C
        return
    try:
        signature.bind(*names, *range(extra))
    except TypeError:
        args = f", and then {extra} from args" if extra else ", and no args"
        raise TypeError(
            f"{what} takes {signature}, but gets {', '.join(names)}{args}: give it one argument for each, in order"
        ) from None
    for name, taken in zip(names, signature.parameters, strict=False):
        if name != taken and name in signature.parameters:
            raise TypeError(
                f"{what} takes {signature}, so it would get {name} as its {taken}: "
                "put its arguments in the order of `space`, before any others"
            )
