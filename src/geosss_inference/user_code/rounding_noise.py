"""Tell a density's true values from the rounding noise that a sound formula gives far from its posterior.

A difference of log-gamma functions at 1e20, or a solve with a singular matrix, can give a finite log density far above
the true peak. Such a value changes when its state is moved by a few units of rounding, and a true one does not.
"""

import math
from collections.abc import Callable

import numpy as np

from geosss.aliases import Array

ORDINARY = 1e8  # numbers between this and its inverse cancel too few digits to matter
_NUDGES = 2.0**-52 * np.array([[3, -5, 2], [-7, 4, 6], [5, 8, -3], [-2, -6, -8]])  # relative, for elements in turn
_MOST_CHANGE = 0.1
_HUGE, _SHOVE = 1e10, 1e9  # a log density, and the factor by which its nudges may be greater
# Far enough out, terms cancel exactly and the wrong value is steady. On the way there, it is noisy at these sizes.
_NOISY_SIZES = (1e14, 1e15)
_WIDENINGS = 10.0 ** np.arange(0, 13, 2)  # of the nudges, up to about a thousandth of the state


def is_noise(log_prob: Callable[[Array], float], x: Array, value: float) -> bool:
    """Return whether `value`, which the density gave at x, is made by rounding errors."""
    if _changes_when_nudged(log_prob, x, value):
        return True
    # A matrix that is singular to rounding may stay exactly the same under a nudge, but gives a huge value.
    if value > _HUGE and _changes(log_prob, x, value, _SHOVE * _NUDGES, 1e-3 * value):
        return True
    if value > 0 and _lies_among_failures(log_prob, x):
        return True
    for size in _NOISY_SIZES:
        nearer = np.sign(x) * np.clip(np.abs(x), 1 / size, size)
        if (nearer != x).any() and _changes_when_nudged(log_prob, nearer, log_prob(nearer.copy())):
            return True
    return False


def _lies_among_failures(log_prob: Callable[[Array], float], x: Array) -> bool:
    """Return whether the density fails near x and works again further out, as with a matrix that is singular by chance.

    Beyond an edge of the support, it goes on failing.
    """
    for row in _NUDGES:
        values = np.array([log_prob(x * (1 + factor * np.resize(row, x.size))) for factor in _WIDENINGS])
        if (np.isnan(values[:-1]) & np.isfinite(values[1:])).any():
            return True
    return False


def _changes_when_nudged(log_prob: Callable[[Array], float], x: Array, value: float) -> bool:
    return _changes(log_prob, x, value, _NUDGES, _MOST_CHANGE + 1e-6 * abs(value))


def _changes(log_prob: Callable[[Array], float], x: Array, value: float, nudges: Array, tolerance: float) -> bool:
    """Return whether one of these relative changes of x gives another finite value. An edge of the support is none."""
    others = (log_prob(x * (1 + np.resize(row, x.size))) for row in nudges)
    return any(tolerance < abs(other - value) < math.inf for other in others)
