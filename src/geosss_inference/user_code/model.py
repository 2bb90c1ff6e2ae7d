"""A user's density over named spaces, as a target whose state is one flat vector."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss_inference.spaces.product import Product
from geosss_inference.spaces.scalars import Scalars
from geosss_inference.user_code.args import checked_args
from geosss_inference.user_code.function import FunctionTarget
from geosss_inference.user_code.parameters import check_arguments

_STARTS = ((1, 1.0), (100, 1.0), (5000, 1.0), (1000, 10.0), (1000, 1e3), (1000, 1e6))  # how many, and their spread


class Model(FunctionTarget):
    """A target whose density takes the parameters in the order of `space`, and then `args`."""

    dim: int

    def __init__(self, log_prob: Any, space: Any, args: Any = ()) -> None:
        self._space, args = Product(space), checked_args(args)
        function = getattr(log_prob, "log_prob", log_prob)
        check_arguments(function, "the density", list(self.space.spaces), len(args))
        super().__init__(function, None, self.space.size, args, self.space.shapes)

    @property
    def space(self) -> Product:
        return self._space

    def checked_log_prob(self, x: Array) -> float:
        """Return the log density at one state. As in the model's samplers, a numerical error counts as -inf."""
        with np.errstate(all="ignore"):
            value = self.log_prob_or_nan(x)
        return value if value < math.inf else -math.inf

    def choose_start(self, rng: np.random.Generator, given: Any = None) -> Array:
        """Return a state of positive density, in which the parameters that the dict `given` leaves out are random."""
        given = self.space.checked(given or {})
        x, value = self._first_in_support(self._candidates(given, rng))
        if math.isfinite(value):
            self._check_signs(x)
            return x
        found, where = "NaN" if math.isnan(value) else f"{value:+}", self.space.describe(x)
        drawn = [name for name in self.space.spaces if name not in given]
        if not drawn:
            raise ValueError(f"the log density is {found} at the start {where}: start where it is finite")
        has_numbers = any(isinstance(each, Scalars) and each.size > 1 for each in self.space.spaces.values())
        raise ValueError(
            f"the density was zero or NaN at {sum(count for count, _ in _STARTS):,} random values of "
            f"{', '.join(drawn)}. Its logarithm is {found} at {where}. Check the spaces, or "
            f"give a start inside its support, as in init={{{drawn[0]!r}: ...}}"
            + (". Numbers that must increase, such as cutpoints, have the space gs.Ordered(n)" if has_numbers else "")
        )

    def _candidates(self, given: Mapping[str, Array], rng: np.random.Generator) -> Iterator[Array]:
        """Yield states with the given values, whose other parameters are random and ever more widely spread."""
        for count, spread in _STARTS if len(given) < len(self.space.spaces) else _STARTS[:1]:
            for x in self.space.random(count, spread, rng):
                for name, value in given.items():
                    x[self.space.slices[name]] = value.ravel()
                yield x

    def ignores_sign(self, x: Array, name: str) -> bool:
        """Return whether the density at x stays the same if any one vector of this parameter changes its sign."""
        mirrored = self.log_prob(self.space.mirrored(x, name))
        return bool(np.allclose(mirrored, self.log_prob(x), rtol=1e-12, atol=1e-6))

    def _check_signs(self, start: Array) -> None:
        """Refuse a false `axial`. Random states are tried too, since no sign may matter at a start that was typed."""
        for name in (name for name, space in self.space.spaces.items() if space.axial):
            for x in (start, *self.space.random(5, 1.0, np.random.default_rng(0))):
                if not self.ignores_sign(x, name):
                    raise ValueError(
                        f"{name!r} is axial, but the density changes with the sign of one of its vectors, at "
                        f"{self.space.describe(x)}: remove axial=True"
                    )

    def _describe_wrong_index(self, error: IndexError, x: Array) -> str:
        shapes = ", ".join(f"{name} {space.shape}" for name, space in self.space.spaces.items())
        return f"the density fails with '{error}'. Check its indices, and the spaces' shapes: {shapes}"
