"""A triangular map that makes a model's coordinates y nearly standard normal, and its fit to draws.

y = mean + factor e. Each e is its w, or is bent: its w times exp(slope × another w). That straightens a funnel.
"""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.matrices import cholesky, outer_sum, product, transform
from geosss.jit.vectors import combine

_REACH = 4.0  # of a bend, in standard deviations of its driver
_CAUTION = 3.0  # correlations are half believed when their squares are so many times what noise would give
_LOG_NOISE = 1.11  # the standard deviation of log |w|
_SURE = 3.0  # standard errors, for a slope to count
_LEAST_BEND = 0.05  # the sum of squared slopes that is worth a driver
_SLOPE_STEP = 0.1  # coordinates with one slope share a regression
_BEND_ROUNDS = 3


@jitable
class JointMap(NamedTuple):
    mean: Array
    factor: Array
    inverse: Array
    bent: Array  # indices of w
    drivers: Array  # for each of those, an index of w that is not bent
    slopes: Array

    def colour(self, y: Array, w: Array) -> float:
        """Write the y of w, which is overwritten. Returns the log Jacobian, up to a constant."""
        log_jacobian = _bend(self, w, 1.0)
        transform(y, self.factor, w)
        combine(y, 1.0, y, 1.0, self.mean)
        return log_jacobian

    def whiten(self, w: Array, y: Array) -> float:
        """The inverse of `colour`, with the same log Jacobian. It overwrites y."""
        combine(y, 1.0, y, -1.0, self.mean)
        transform(w, self.inverse, y)
        return _bend(self, w, -1.0)


@jitable
def _bend(joint_map: JointMap, w: Array, direction: float) -> float:
    log_jacobian = 0.0
    for i in range(joint_map.bent.size):
        log_scale = joint_map.slopes[i] * min(max(w[joint_map.drivers[i]], -_REACH), _REACH)
        w[joint_map.bent[i]] *= math.exp(direction * log_scale)
        log_jacobian += log_scale
    return log_jacobian


def linear_map(mean: Array, factor: Array, inverse: Array) -> JointMap:
    no_indices = np.zeros(0, np.int64)
    return JointMap(mean.copy(), factor.copy(), inverse.copy(), no_indices, no_indices, np.zeros(0))


def diagonal_map(mean: Array, scales: Array) -> JointMap:
    return linear_map(mean, np.diag(scales), np.diag(1 / scales))


def refit(old: JointMap, y: Array) -> JointMap:
    """Take the centre and scales of these rows, and as much of their shape as stands out from the noise.

    Draws that cannot be fitted, as when a coordinate has not moved, leave the map as it was.
    """
    with np.errstate(all="ignore"):
        mean = np.median(y, axis=0)
        e = product(y - mean, old.inverse.T)
        scaled = e / np.median(np.abs(e), axis=0) * 0.6745
        weights = _tempering_weights(scaled)
        effective = len(y) * _innovation(scaled, weights)
        shift, root, inverse_root = _regression(e, weights, effective)
        new = linear_map(
            mean + np.einsum("ij,j->i", old.factor, shift),
            product(old.factor, root),
            product(inverse_root, old.inverse),
        )
        if not _is_sound(new):
            return old
        bent = _with_bends(new, y, effective)
    return bent if _is_sound(bent) else new


def _is_sound(joint_map: JointMap) -> bool:
    """Rounding must not part the map from its inverse, or steps would miss the target."""
    error = product(joint_map.inverse, joint_map.factor) - np.eye(joint_map.mean.size)
    return bool(np.abs(error).max() < 1e-6 and np.isfinite(joint_map.mean).all())


def _tempering_weights(w: Array) -> Array:
    """A uniform z is a Student's t in w. These weights are EM's for that, and no far point can spoil them."""
    weights = 1 / (w.shape[1] + np.square(w).sum(axis=1))
    return weights / weights.sum()


def _innovation(w: Array, weights: Array) -> float:
    """One minus the correlation of neighbouring rows, which is about their share of independent ones."""
    tamed = w * np.sqrt(weights)[:, None]
    return min(float(np.square(np.diff(tamed, axis=0)).sum() / (2 * np.square(tamed).sum())), 1.0)


def _regression(e: Array, weights: Array, effective: float) -> tuple[Array, Array, Array]:
    """The weighted mean, and the lower triangular root of the weighted sum of squares, with its inverse."""
    mean = np.einsum("n,ni->i", weights, e) / weights.sum()
    squares = outer_sum((e - mean) * np.sqrt(weights)[:, None])
    scales, identity = np.sqrt(squares.diagonal()), np.eye(mean.size)
    correlation = squares / np.outer(scales, scales)
    misfit = np.square(correlation - identity).sum()
    trust = misfit / (misfit + _CAUTION * correlation.size / effective)
    root, inverse = cholesky(trust * correlation + (1 - trust) * identity)
    return mean, scales[:, None] * root, inverse / scales


def _with_bends(linear: JointMap, y: Array, effective: float) -> JointMap:
    n, error = y.shape[1], _LOG_NOISE / math.sqrt(effective)
    drivers = _drivers(linear, y, error)
    if not drivers:
        return linear
    # With the drivers first, each e is what is left of a coordinate after the drivers and the earlier coordinates.
    order = np.array([*drivers, *(i for i in range(n) if i not in drivers)])
    root, inverse_root = cholesky(outer_sum(linear.factor[order].T))
    inverse, offset = inverse_root[:, np.argsort(order)], np.zeros(n)
    e = w = product(y - linear.mean, inverse.T)
    levers = np.clip(e[:, : len(drivers)], -_REACH, _REACH)

    for _ in range(_BEND_ROUNDS):  # better slopes give better weights, and those give better residuals
        all_slopes = _slopes(e, levers)
        chosen = np.abs(all_slopes).argmax(axis=1)
        slopes = all_slopes[np.arange(n), chosen]
        is_bent = (np.abs(slopes) > _SURE * error) & (np.arange(n) >= len(drivers))
        slopes = np.round(slopes * is_bent / _SLOPE_STEP) * _SLOPE_STEP
        log_scales = levers[:, chosen] * slopes
        w = e * np.exp(-log_scales)
        weights = _tempering_weights(w / np.median(np.abs(w), axis=0) * 0.6745)
        change, shift = np.eye(n), np.zeros(n)
        for driver, slope in set(zip(chosen[slopes != 0], slopes[slopes != 0], strict=True)):
            rows = (chosen == driver) & (slopes == slope)
            mean, _, inverse_root = _regression(e, weights * np.exp(-2 * slope * levers[:, driver]), effective)
            change[rows], shift[rows] = inverse_root[rows], np.einsum("ij,j->i", inverse_root[rows], mean)
        e, offset = product(e, change.T) - shift, np.einsum("ij,j->i", change, offset) + shift
        inverse, root = product(change, inverse), product(root, _triangular_inverse(change))

    factor, bent = root[np.argsort(order)], np.flatnonzero(slopes)
    mean = linear.mean + np.einsum("ij,j->i", factor, offset)
    return JointMap(mean, np.ascontiguousarray(factor), inverse, bent, chosen[bent], slopes[bent])


def _drivers(linear: JointMap, y: Array, error: float) -> list[int]:
    """The coordinates that best explain how widely the others scatter about their conditional means."""
    centred = y - linear.mean
    residuals = product(centred, outer_sum(linear.inverse))
    levers = np.clip(centred / np.sqrt(np.square(linear.factor).sum(axis=1)), -_REACH, _REACH)
    gains = np.square(_slopes(residuals, levers)) - (_SURE * error) ** 2
    np.fill_diagonal(gains, 0.0)
    drivers: list[int] = []
    while True:
        gains = np.maximum(gains, 0.0)
        best = int(gains.sum(axis=0).argmax())
        if not gains[:, best].sum() > _LEAST_BEND:
            return drivers
        drivers.append(best)
        gains -= gains[:, [best]]
        gains[best] = 0.0


def _slopes(residuals: Array, levers: Array) -> Array:
    """Of log |residual| on a lever, with a row for each residual."""
    levers = levers - levers.mean(axis=0)
    log_sizes = np.log(np.abs(residuals) + 1e-300)
    return np.einsum("ni,nj->ij", log_sizes, levers) / np.square(levers).sum(axis=0)


def _triangular_inverse(lower: Array) -> Array:
    inverse = np.eye(len(lower))
    for i, row in enumerate(lower):
        inverse[i] = (inverse[i] - np.einsum("j,jk->k", row[:i], inverse[:i])) / row[i]
    return inverse
