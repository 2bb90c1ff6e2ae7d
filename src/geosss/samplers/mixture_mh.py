"""Metropolis-Hastings with a mixture of random-walk and uniform proposals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.geometry.sphere import draw_point
from geosss.jit import jitable
from geosss.samplers.base import Start, Step, metropolis
from geosss.samplers.rwmh import propose_nearby
from geosss.samplers.tuning import StepSize, TunedSampler
from geosss.targets.density import Density


@jitable
class MixtureMHKernel(NamedTuple):
    alpha: float
    stepsize: StepSize
    y: Array

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        walks = rng.random() < self.alpha
        if walks:
            propose_nearby(self.y, x, self.stepsize.get(), rng)
        else:
            draw_point(self.y, rng)
        log_p, accepted = metropolis(target, x, log_p, self.y, 0.0, rng)
        if walks:
            self.stepsize.observe(accepted, warming_up)
        return Step(log_p, 1, accepted)


@dataclass(frozen=True)
class MixtureMH(TunedSampler):
    """Mixture-MH (Habeck, Hasenpflug, Kodgirwar and Rudolf, 2025), which proposes as RWMH does, or uniformly."""

    alpha: float = 0.5  # the probability of a random-walk proposal

    def kernel(self, start: Start) -> MixtureMHKernel:
        return MixtureMHKernel(float(self.alpha), self.stepsize_at(start), np.zeros(start.x.size))
