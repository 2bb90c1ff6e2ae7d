"""Reprojected random-walk Metropolis-Hastings."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import normalise
from geosss.jit import inlined, with_methods
from geosss.jit.vectors import combine, fill_normal
from geosss.samplers.base import GROW, SHRINK, Move, Work, metropolis
from geosss.targets.density import Density


@inlined
def propose_nearby(y: Array, x: Array, stepsize: float, rng: np.random.Generator) -> None:
    radius = math.sqrt(2.0 * rng.standard_gamma(0.5 * x.size))  # its square is Gamma(d/2, rate 1/2)
    fill_normal(y, rng)
    combine(y, radius, x, stepsize, y)
    normalise(y)


@with_methods
class RWMH(NamedTuple):
    first_stepsize: float = 0.1

    def step(
        self, target: Density, x: Array, log_p: float, stepsize: float, rng: np.random.Generator, work: Work
    ) -> Move:
        propose_nearby(work.y, x, stepsize, rng)
        log_p, accepted = metropolis(target, x, log_p, work.y, 0.0, rng)
        return log_p, 1, GROW if accepted else SHRINK
