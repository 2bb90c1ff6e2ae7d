"""The paper's measures of a chain. The effective sample size is in `ess`, and the autocorrelation in `covariance`."""

import numpy as np

from geosss.aliases import Array

R_HAT_LIMIT = 1.01  # above this the chains disagree, as Vehtari and others (2021) advise


def decorrelation_lag(correlations: Array, level: float = 0.05) -> int:
    """Return the first lag at which the autocorrelation is below `level`, or the number of lags if there is none."""
    below = correlations < level
    return int(below.argmax()) if below.any() else below.size


def total_variation(p: Array, q: Array) -> Array:
    """Return the total variation distance between histograms along the last axis. They need not be normalised."""
    return np.abs(p / p.sum(axis=-1, keepdims=True) - q / q.sum(axis=-1, keepdims=True)).sum(axis=-1) / 2


def kl_divergence(p: Array, q: Array) -> float:
    """Return the Kullback-Leibler divergence KL(p ‖ q) of two histograms, which need not be normalised."""
    p, q = p / p.sum(), q / q.sum()
    return float(np.sum(p[p > 0] * np.log(p[p > 0] / q[p > 0])))


def cell_kl_divergence(cell_log_density: Array, counts: Array) -> float:
    """Return KL(target ‖ draws) over cells of equal area. A cell with no draws is given a probability of 1e-12."""
    shares = np.where(counts > 0, counts / counts.sum(), 1e-12)
    return kl_divergence(np.exp(cell_log_density - cell_log_density.max()), shares)


def jump_distances(points: Array) -> Array:
    """Return the great-circle distances between successive draws. A rejected step gives exactly zero."""
    chords = np.diff(points, axis=0)
    return 2 * np.arcsin(np.minimum(np.sqrt(np.einsum("ij,ij->i", chords, chords)) / 2, 1.0))


def hopping_frequency(projection: Array) -> float:
    """Return the fraction of steps at which the chain's projection on a mode changes sign."""
    return float(np.mean(np.diff(np.sign(projection)) != 0))


def success_rate(first_success: Array, budgets: Array) -> Array:
    """Return the fraction of chains that succeeded within each budget.

    `first_success` is each chain's cost up to its first success, or infinity if it had none.
    """
    return np.searchsorted(np.sort(first_success), budgets, side="right") / first_success.size
