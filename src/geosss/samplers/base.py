"""What samplers and the driver agree on.

`sampler.step(target, x, log_p, stepsize, rng, work)` overwrites x with the next state, and returns its
log density, the number of evaluations that the printed algorithm makes, and the factor by which
burn-in changes the step size.

A level t ~ U(0, p(x)) is drawn as its depth, log p(x) - log t, which is a standard exponential. Tests
compare differences of log densities with it, so a huge constant in log p cannot round the depth away.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from geosss.aliases import Array
from geosss.jit import inlined
from geosss.jit.lanes import WIDTH
from geosss.jit.vectors import copy
from geosss.targets.density import Density

Move: TypeAlias = tuple[float, int, float]
GROW, KEEP, SHRINK = 1.02, 1.0, 0.98


class Work(NamedTuple):
    """Vectors that a step may overwrite."""

    v: Array
    y: Array
    force: Array
    gradient_at_x: Array  # HMC carries it from step to step
    angles: Array  # a block of the ideal sampler's candidates
    calls: Array  # counts the evaluations of a user's step


def make_work(dim: int) -> Work:
    v, y, force, gradient_at_x = (np.zeros(dim) for _ in range(4))
    return Work(v, y, force, gradient_at_x, np.zeros(4 * WIDTH), np.zeros(1, np.int64))


class StepFailure(Exception):
    """A step cannot go on. Compiled code cannot format a message, so the driver adds the point."""


@inlined
def metropolis(
    target: Density, x: Array, log_p: float, y: Array, log_odds: float, rng: np.random.Generator
) -> tuple[float, bool]:
    """Move x to y with probability min(1, exp(log_odds) p(y) / p(x))."""
    depth = rng.standard_exponential() + log_odds
    log_p_y = target.log_density(y, log_p - depth)
    if log_p_y - log_p > -depth:
        copy(x, y)
        return log_p_y, True
    return log_p, False
