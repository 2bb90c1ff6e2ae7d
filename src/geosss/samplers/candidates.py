"""Uniform angles for the ideal sampler. Most fall outside the target's window, and need no evaluation."""

import math

from numpy.random import Generator

from geosss.jit import jitable
from geosss.samplers.base import StepFailure
from geosss.targets.density import Window

_MOST_TRIES = 10**7  # a lower cap would stop the paper's own runs
_NO_SLICE = (
    f"the ideal sampler found no point of the slice in {_MOST_TRIES:,} tries. The density is too concentrated "
    "for it: use shrinkage (method='shrink' or ShrinkageSphericalSliceSampler)"
)


@jitable
def draw_angle(window: Window, tries: int, rng: Generator) -> tuple[float, int]:
    """Draw uniform angles until one is inside the window. Return it, and `tries` plus the number drawn."""
    low, high = window
    while tries < _MOST_TRIES:
        theta = 2 * math.pi * rng.random()
        tries += 1
        if theta <= high or theta >= 2 * math.pi + low:
            return theta, tries
    raise StepFailure(_NO_SLICE)
