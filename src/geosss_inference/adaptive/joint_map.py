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

_REACH = 6.0  # of a bend, in standard deviations of its driver
_MEDIAN_SIZE = 0.6745  # of a standard normal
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
    order: Array  # of a bent map: for each e, the y that it is the rest of, after the earlier ones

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
    return JointMap(
        mean.copy(), factor.copy(), inverse.copy(), no_indices, no_indices, np.zeros(0), np.arange(mean.size)
    )


def diagonal_map(mean: Array, scales: Array) -> JointMap:
    return linear_map(mean, np.diag(scales), np.diag(1 / scales))


def refit(old: JointMap, y: Array) -> JointMap:
    """Take the centre and scales of these rows, and as much of their shape as stands out from the noise.

    Draws that cannot be fitted, as when a coordinate has not moved, leave the map as it was.
    """
    new = _improved(old, y)
    if not _is_sound(new):
        return old
    error = _LOG_NOISE / math.sqrt(len(y) * _innovation(_unbent(new, _residuals(new, y))))
    drivers = _drivers(new, y, error)
    if not (drivers or new.bent.size):
        return new
    bent = _with_first(new, drivers)
    for _ in range(_BEND_ROUNDS):  # better slopes give better weights, and those give better residuals
        bent = _improved(_with_slopes(bent, y, len(drivers), error), y)
    return bent if _is_sound(bent) else new


def _is_sound(joint_map: JointMap) -> bool:
    """Rounding must not part the map from its inverse, or steps would miss the target."""
    error = product(joint_map.inverse, joint_map.factor) - np.eye(joint_map.mean.size)
    return bool(np.abs(error).max() < 1e-6 and np.isfinite(joint_map.mean).all())


def _residuals(joint_map: JointMap, y: Array) -> Array:
    """The e of each row."""
    return product(y - joint_map.mean, joint_map.inverse.T)


def _unbent(joint_map: JointMap, e: Array) -> Array:
    """The w of each row, but with its own centre and scales, since those of the map may be far off."""
    w = e.copy()
    w[:, joint_map.bent] *= np.exp(-joint_map.slopes * np.clip(e[:, joint_map.drivers], -_REACH, _REACH))
    w -= np.median(w, axis=0)
    return w * (_MEDIAN_SIZE / np.median(np.abs(w), axis=0))


def _tail_weights(w: Array) -> Array:
    """A uniform z is a Student's t in w. These weights are EM's for that, and no far point can spoil them."""
    weights = 1 / (w.shape[1] + np.square(w).sum(axis=1))
    return weights / weights.sum()


def _innovation(w: Array) -> float:
    """One minus the correlation of neighbouring rows, which is about their share of independent ones."""
    tamed = w * np.sqrt(_tail_weights(w))[:, None]
    return min(float(np.square(np.diff(tamed, axis=0)).sum() / (2 * np.square(tamed).sum())), 1.0)


def _improved(old: JointMap, y: Array) -> JointMap:
    """Regress each e on those before it, with more weight on the rows in which its bend makes it narrow."""
    e = _residuals(old, y)
    weights = _tail_weights(_unbent(old, e))
    change, shift = _whitening(e, weights)
    for driver, slope in set(zip(old.drivers, old.slopes, strict=True)):
        rows = old.bent[(old.drivers == driver) & (old.slopes == slope)]
        own_change, own_shift = _whitening(e, weights * np.exp(-2 * slope * np.clip(e[:, driver], -_REACH, _REACH)))
        change[rows], shift[rows] = own_change[rows], own_shift[rows]
    factor = product(old.factor, _triangular_inverse(change))
    mean = old.mean + np.einsum("ij,j->i", factor, shift)
    return old._replace(mean=mean, factor=factor, inverse=product(change, old.inverse))


def _whitening(e: Array, weights: Array) -> tuple[Array, Array]:
    """A lower triangular matrix and a shift, such that matrix e - shift has the weighted sum of squares I.

    Correlations are believed as far as the two halves of the rows agree on them.
    """
    mean = np.einsum("n,ni->i", weights, e) / weights.sum()
    halves = [outer_sum(half) for half in np.array_split((e - mean) * np.sqrt(weights)[:, None], 2)]
    scales, identity = np.sqrt(np.add(*halves).diagonal()), np.eye(mean.size)
    first, second = (half / np.outer(scales, scales) * (1 - identity) for half in halves)
    trust = np.clip(4 * (first * second).sum() / (np.square(first + second).sum() + 1e-300), 0.0, 1.0)
    matrix = cholesky(identity + trust * (first + second))[1] / scales
    return matrix, np.einsum("ij,j->i", matrix, mean)


def _drivers(joint_map: JointMap, y: Array, error: float) -> list[int]:
    """The coordinates that best explain how widely the others scatter about their conditional means."""
    residuals = product(_residuals(joint_map, y), joint_map.inverse)
    gains = np.square(_slopes(residuals, (y - y.mean(axis=0)) / y.std(axis=0))) - (_SURE * error) ** 2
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


def _with_first(joint_map: JointMap, drivers: list[int]) -> JointMap:
    """The map without its bends, and turned so that the first e are these coordinates."""
    order = np.array([*drivers, *(i for i in range(joint_map.mean.size) if i not in drivers)])
    root, inverse_root = cholesky(outer_sum(joint_map.factor[order].T))
    return linear_map(joint_map.mean, root[np.argsort(order)], inverse_root[:, np.argsort(order)])._replace(order=order)


def _with_slopes(joint_map: JointMap, y: Array, count: int, error: float) -> JointMap:
    """Bend each later e by whichever of the first so many tells most of its size, if any does."""
    if not count:
        return joint_map
    e = _residuals(joint_map, y)
    all_slopes = _slopes(e[:, count:], e[:, :count])
    drivers = np.abs(all_slopes).argmax(axis=1)
    slopes = np.round(all_slopes[np.arange(drivers.size), drivers] / _SLOPE_STEP) * _SLOPE_STEP
    sure = np.flatnonzero(np.abs(slopes) > _SURE * error)
    return joint_map._replace(bent=count + sure, drivers=drivers[sure], slopes=slopes[sure])


def _slopes(residuals: Array, levers: Array) -> Array:
    """Of log |residual| on a lever, with a row for each residual."""
    levers = np.clip(levers, -_REACH, _REACH)
    levers = levers - levers.mean(axis=0)
    return np.einsum("ni,nj->ij", np.log(np.abs(residuals) + 1e-300), levers) / np.square(levers).sum(axis=0)


def _triangular_inverse(lower: Array) -> Array:
    inverse = np.eye(len(lower))
    for i, row in enumerate(lower):
        inverse[i] = (inverse[i] - np.einsum("j,jk->k", row[:i], inverse[:i])) / row[i]
    return inverse
