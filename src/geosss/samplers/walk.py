"""The geodesic random walk (Algorithm 1), whose stationary distribution is uniform."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array, Seed
from geosss.checks import whole_number
from geosss.geometry.sphere import move_along, tangent_direction
from geosss.samplers.chain import make_rng
from geosss.targets.space import unit_start


def geodesic_random_walk(
    initial_state: ArrayLike,
    step_distribution: Callable[[np.random.Generator], float],
    draws: int,
    seed: Seed = None,
) -> Array:
    """Walk along uniformly drawn great circles, by the angle `step_distribution(rng)` each time."""
    x, rng = unit_start(initial_state), make_rng(seed)
    points = np.empty((whole_number(draws, "draws", 0), x.size))
    for point in points:
        v, theta = tangent_direction(x, rng), float(step_distribution(rng))
        if not np.isfinite(theta):
            raise ValueError(f"step_distribution must return a finite angle, but returned {theta}")
        move_along(point, x, v, theta)
        x = point
    return points
