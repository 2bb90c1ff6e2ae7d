"""The inverse temperatures of parallel tempering, and how warm-up spaces them."""

import math

import numpy as np

from geosss.aliases import Array

MOST_REPLICAS = 256
_PAIRS_PER_BARRIER = 2.0
_ARC_PER_MOVE = 6.0


def first_ladder() -> Array:
    """Return the β to start from: 0, and powers of 2 that suit concentrations of up to some 10,000."""
    return np.append(0.0, 2.0 ** np.arange(-12, 1))


def respaced(betas: Array, rejection_rates: Array, fewest_pairs: int) -> Array:
    """Return a ladder on which all pairs reject about equally often, about half the time."""
    from scipy.special import erfinv

    # A rate saturates at 1, however wide its gap. This is the gap's barrier if log p is Gaussian.
    barriers = 2 / math.sqrt(math.pi) * erfinv(np.clip(rejection_rates, 1e-6, 1 - 1e-6))
    climbed = np.append(0.0, barriers.cumsum())
    pairs = min(max(math.ceil(_PAIRS_PER_BARRIER * climbed[-1]), fewest_pairs), MOST_REPLICAS - 1)
    # About a peak the barrier grows as log β, and near the uniform distribution as β.
    knee = betas[1] / math.exp(2 * barriers[0])
    rungs = np.interp(np.linspace(0, climbed[-1], pairs + 1), climbed, np.log1p(betas / knee))
    return np.concatenate([[0.0], knee * np.expm1(rungs[1:-1]), [1.0]])


def fitted_arcs(betas: Array, old_betas: Array, moves: Array) -> Array:
    """Return the share of a great circle that each rung is to search, from the old rungs' root mean square moves."""
    shares = np.clip(_ARC_PER_MOVE * moves[1:] / (2 * math.pi), 1e-9, 1.0)
    log_shares = np.interp(np.log(betas[1:]), np.log(old_betas[1:]), np.log(shares), left=0.0)
    return np.append(1.0, np.exp(log_shares))
