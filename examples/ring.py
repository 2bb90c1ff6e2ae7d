"""A density that gathers on a circle of latitude."""

import numba


@numba.njit
def log_prob(x, kappa, height):
    return -kappa * (x[-1] - height) ** 2
