"""What the three kinds of slice step share: the state that a step starts from, and the one that it is trying."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.samplers import shrink as shrinkage
from geosss_inference.compilation import compiled_once, keep_apart, spliced
from geosss_inference.user_code.called_density import CalledDensity

shrink = spliced(shrinkage.shrink)


class Trial(NamedTuple):
    density: CalledDensity
    start: Array
    x: Array
    log_ps: Array  # at the start, and at x


def new_trial(density: CalledDensity) -> Trial:
    start, x = np.zeros((2, density.point.size))
    return Trial(density, start, x, np.zeros(2))


@jitable
def copy(out: Array, x: Array) -> None:
    """Copy a vector by a plain loop, which compiles far more quickly than the core's vectorised one."""
    for i in range(out.size):
        out[i] = x[i]


@compiled_once
def log_ratio(trial: Trial, log_jacobian: float) -> float:
    """Return log p(x) - log p(start) + `log_jacobian`. If that last is -inf, x is no state and is not evaluated."""
    keep_apart()
    if not log_jacobian > -math.inf:
        return -math.inf
    trial.log_ps[1] = trial.density.log_density(trial.x, -math.inf)
    return (trial.log_ps[1] - trial.log_ps[0]) + log_jacobian


@jitable
def stay(trial: Trial) -> float:
    """Try the start itself, which a chart would give back only to within rounding. Return its log ratio, 0."""
    copy(trial.x, trial.start)
    trial.log_ps[1] = trial.log_ps[0]
    return 0.0


@jitable
def accept(trial: Trial) -> None:
    """Make the state that was tried last the start of the next step."""
    copy(trial.start, trial.x)
    trial.log_ps[0] = trial.log_ps[1]
