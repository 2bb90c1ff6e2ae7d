"""The ideal geodesic slice sampler (Algorithm 2)."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.geometry.sphere import draw_direction, move_along
from geosss.jit import jitable
from geosss.samplers.base import Sampler, Start, Step
from geosss.samplers.candidates import draw_angle
from geosss.targets.density import Density


@jitable
class RejectKernel(NamedTuple):
    v: Array

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        draw_direction(self.v, x, rng)
        depth = rng.standard_exponential()
        target.restrict(x, self.v)
        window, tries = target.window(log_p - depth), 0
        while True:
            theta, tries = draw_angle(window, tries, rng)
            log_p_y = target.log_density_at(theta, log_p - depth)
            if log_p_y - log_p > -depth:
                move_along(x, x, self.v, theta)
                return Step(log_p_y, tries, True)


class Reject(Sampler):
    """The ideal geodesic slice sampler (Habeck, Hasenpflug, Kodgirwar and Rudolf, 2025, Algorithm 2).

    It draws uniform points of a random great circle through x, until one is in the slice.
    """

    def kernel(self, start: Start) -> RejectKernel:
        return RejectKernel(np.zeros(start.x.size))
