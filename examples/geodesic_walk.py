"""The geodesic random walk with a Metropolis correction."""

import numpy as np

import geosss as gs


def step(target, x, log_p, stepsize, rng):
    v = gs.tangent_direction(x, rng)
    theta = stepsize * rng.standard_normal()
    y = np.cos(theta) * x + np.sin(theta) * v
    log_p_y = target.log_prob(y)
    if log_p_y - log_p > -rng.standard_exponential():
        return y, log_p_y
    return x, log_p
