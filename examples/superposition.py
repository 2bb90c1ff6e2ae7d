"""The open form of adenylate kinase (4AKE) on its closed form (1AKE). Heavy tails discount the domains that move."""

import math
from pathlib import Path

import numba
import numpy as np

import geosss as gs

DATA = Path(__file__).resolve().parent.parent / "data"
closed, opened = (gs.read_points(DATA / f"{entry}.cif") for entry in ("1AKE", "4AKE"))  # 214 Cα atoms each, in order
closed, opened = closed - closed.mean(axis=0), opened - opened.mean(axis=0)

space = {"rotation": gs.Rotation(), "shift": gs.Real(3), "sigma": gs.Positive(), "nu": gs.Positive()}


@numba.njit
def log_prob(rotation, shift, sigma, nu):
    """Each atom misses its partner by a Student's t in three dimensions, of scale σ and with ν degrees of freedom."""
    misfit = 0.0
    for n in range(len(closed)):
        square = 0.0
        for i in range(3):
            moved = rotation[i, 0] * opened[n, 0] + rotation[i, 1] * opened[n, 1] + rotation[i, 2] * opened[n, 2]
            square += (closed[n, i] - moved - shift[i]) ** 2
        misfit += math.log(1 + square / (nu * sigma**2))
    normaliser = math.lgamma((nu + 3) / 2) - math.lgamma(nu / 2) - 1.5 * math.log(nu) - 3 * math.log(sigma)
    # The rotation is uniform, the shift N(0, 100²), σ exponential with mean 5, and ν Gamma(2, rate 0.1).
    prior = -np.sum(shift**2) / (2 * 100**2) - 0.2 * sigma + math.log(nu) - 0.1 * nu
    return len(closed) * normaliser - (nu + 3) / 2 * misfit + prior


def angle(rotation, shift, sigma, nu):
    """Of the rotation, in degrees."""
    return math.degrees(math.acos((np.trace(rotation) - 1) / 2))


if __name__ == "__main__":
    import arviz as az

    print(az.summary(gs.sample(log_prob, space=space, draws=2000, seed=1)))
