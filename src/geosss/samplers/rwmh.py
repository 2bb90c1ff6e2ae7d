"""Reprojected random-walk Metropolis-Hastings."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.geometry.sphere import normalise
from geosss.jit import jitable
from geosss.jit.vectors import combine, fill_normal
from geosss.samplers.base import Start, Step, metropolis
from geosss.samplers.tuning import StepSize, TunedSampler
from geosss.targets.density import Density


@jitable
def propose_nearby(y: Array, x: Array, stepsize: float, rng: Generator) -> None:
    """Write a proposal to y: lift x to a random radius, add Gaussian noise, and project back on the sphere."""
    radius = math.sqrt(2.0 * rng.standard_gamma(0.5 * x.size))  # its square is Gamma(d/2, rate 1/2)
    fill_normal(y, rng)
    combine(y, radius, x, stepsize, y)
    normalise(y)


@jitable
class RWMHKernel(NamedTuple):
    stepsize: StepSize
    y: Array

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        propose_nearby(self.y, x, self.stepsize.get(), rng)
        log_p, accepted = metropolis(target, x, log_p, self.y, 0.0, rng)
        self.stepsize.observe(accepted, warming_up)
        return Step(log_p, 1, accepted)


class RWMH(TunedSampler):
    """Reprojected random-walk Metropolis-Hastings on the sphere, as Habeck et al. (2025) state it."""

    def kernel(self, start: Start) -> RWMHKernel:
        return RWMHKernel(self.stepsize_at(start), np.zeros(start.x.size))
