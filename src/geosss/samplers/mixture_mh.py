"""Metropolis-Hastings with a mixture of random-walk and uniform proposals."""

from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import normalise
from geosss.jit import with_methods
from geosss.jit.vectors import fill_normal
from geosss.samplers.base import GROW, KEEP, SHRINK, Move, Work, metropolis
from geosss.samplers.rwmh import propose_nearby
from geosss.targets.density import Density


@with_methods
class MixtureMH(NamedTuple):
    first_stepsize: float = 0.1
    alpha: float = 0.5  # the probability of a random-walk proposal

    def step(
        self, target: Density, x: Array, log_p: float, stepsize: float, rng: np.random.Generator, work: Work
    ) -> Move:
        walks = rng.random() < self.alpha
        if walks:
            propose_nearby(work.y, x, stepsize, rng)
        else:
            fill_normal(work.y, rng)
            normalise(work.y)
        log_p, accepted = metropolis(target, x, log_p, work.y, 0.0, rng)
        return log_p, 1, (GROW if accepted else SHRINK) if walks else KEEP
