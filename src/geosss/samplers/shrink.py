"""The geodesic shrinkage slice sampler (Algorithms 3 and 4)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.geometry.sphere import draw_direction, move_along
from geosss.jit import jitable
from geosss.samplers.base import Sampler, Start, Step, StepFailure
from geosss.targets.density import Density

_NARROW = 1e-13  # a sound density needs less only next to a pole, as a Dirichlet's with α < 1/2
_NARROWEST = 1e-300
_COLLAPSED = (
    "the shrinkage bracket collapsed without finding the slice. The density must give the same value "
    "whenever it is called at a point, and be positive on a neighbourhood of it"
)


@jitable
def shrink(
    log_density_at: Callable[[float, float], float], log_p: float, depth: float, redraw_first: bool, rng: Generator
) -> tuple[float, float, int]:
    """Shrink a bracket of length 2π about θ = 0 until a uniform angle in it lies in the slice.

    `log_density_at(θ, level)` is the log density along the curve, and `log_p` its value at 0. The slice is where that
    exceeds `log_p - depth`. Return the angle, its log density, and the number of tries.
    """
    theta = 2 * math.pi * rng.random()
    low, high = theta - 2 * math.pi, theta
    if redraw_first:
        theta = low + (high - low) * rng.random()
    tries, limit, log_p_y = 0, _NARROW, -math.inf
    while True:
        if high - low <= limit:
            # Go on only if the current point is still in its own slice.
            if limit == _NARROWEST or not log_density_at(0.0, log_p - depth) - log_p > -depth:
                raise StepFailure(_COLLAPSED)
            tries, limit = tries + 1, _NARROWEST
        tries += 1
        log_p_before, log_p_y = log_p_y, log_density_at(theta, log_p - depth)
        if log_p_y - log_p > -depth:
            if limit == _NARROWEST and log_p_y == log_p and log_p_before == -math.inf:
                raise StepFailure(_COLLAPSED)  # the candidate has rounded to a lone point of the support
            return theta, log_p_y, tries
        if theta < 0:
            low = theta
        else:
            high = theta
        theta = low + (high - low) * rng.random()


@jitable
class ShrinkKernel(NamedTuple):
    redraw_first: bool
    v: Array

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        draw_direction(self.v, x, rng)
        depth = rng.standard_exponential()
        target.restrict(x, self.v)
        theta, log_p, tries = shrink(target.log_density_at, log_p, depth, self.redraw_first, rng)
        move_along(x, x, self.v, theta)
        return Step(log_p, tries, True)


@dataclass(frozen=True)
class Shrink(Sampler):
    """The geodesic shrinkage slice sampler (Habeck, Hasenpflug, Kodgirwar and Rudolf, 2025, Algorithms 3 and 4).

    It draws from a bracket on a random great circle through x, and shrinks the bracket towards x after each miss.
    """

    # The paper tests the angle that sets the bracket. The authors' code draws a new one inside it.
    variant: str = "printed"

    def kernel(self, start: Start) -> ShrinkKernel:
        return ShrinkKernel(self.variant == "authors", np.zeros(start.x.size))
