"""The ideal geodesic slice sampler (Algorithm 2)."""

from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import draw_direction, move_along
from geosss.jit import with_methods
from geosss.jit.vectors import fill_angles
from geosss.samplers.base import KEEP, Move, StepFailure, Work
from geosss.targets.density import RULED_OUT, Density

_NO_SLICE = (
    "the ideal sampler found no point of the slice in {max_tries:,} tries. The density is too concentrated "
    "for it: use shrinkage (method='shrink' or ShrinkageSphericalSliceSampler)"
)


@with_methods
class Reject(NamedTuple):
    max_tries: int = 10**7  # a lower cap would stop the paper's own runs

    def step(
        self, target: Density, x: Array, log_p: float, stepsize: float, rng: np.random.Generator, work: Work
    ) -> Move:
        draw_direction(work.v, x, rng)
        depth = rng.standard_exponential()
        target.restrict(x, work.v)
        tries = 0
        while tries < self.max_tries:
            # Candidates are independent, so the target may rule out a whole block of them at once.
            fill_angles(work.angles, rng)
            target.rule_out(work.angles, log_p - depth)
            for theta in work.angles:
                tries += 1
                if theta != RULED_OUT:
                    log_p_y = target.log_density_at(theta, log_p - depth)
                    if log_p_y - log_p > -depth:
                        move_along(x, x, work.v, theta)
                        return log_p_y, tries, KEEP
        raise StepFailure(_NO_SLICE)
