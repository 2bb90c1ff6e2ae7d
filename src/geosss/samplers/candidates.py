"""Uniform angles for the ideal sampler. They are independent, so a target may rule out a whole block at once."""

import numpy as np

from geosss.aliases import Array
from geosss.jit import inlined
from geosss.jit.lanes import WIDTH
from geosss.jit.vectors import fill_angles
from geosss.samplers.base import StepFailure
from geosss.targets.density import RULED_OUT, Density

BLOCK = 4 * WIDTH
_MOST_TRIES = 10**7  # a lower cap would stop the paper's own runs
_NO_SLICE = (
    f"the ideal sampler found no point of the slice in {_MOST_TRIES:,} tries. The density is too concentrated "
    "for it: use shrinkage (method='shrink' or ShrinkageSphericalSliceSampler)"
)


@inlined
def draw_angle(
    block: Array, tries: int, target: Density, threshold: float, rng: np.random.Generator
) -> tuple[float, int]:
    """The next angle that may be in the slice, and the tries so far. Those that were ruled out count too."""
    while tries < _MOST_TRIES:
        position = tries & (BLOCK - 1)
        if position == 0:
            fill_angles(block, rng)
            target.rule_out(block, threshold)
        for n in range(position, BLOCK):
            if block[n] != RULED_OUT:
                return block[n], tries + n - position + 1
        tries += BLOCK - position
    raise StepFailure(_NO_SLICE)
