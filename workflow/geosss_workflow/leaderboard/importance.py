"""Importance sampling for reference moments, with a proposal for a peak, a curve or a unimodal model."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize

from geosss.aliases import Array
from geosss.targets.curve import CurvedVonMisesFisher
from geosss.targets.mixture import MixtureModel, VonMisesFisher
from geosss.targets.peak import Peak
from geosss_inference.spaces.charts import Charts, coordinates_of, states_at
from geosss_inference.user_code.model import Model
from geosss_workflow.leaderboard.moments import Points

_SEARCHES, _CLIMBS_A_SEARCH = 20, 2
_NEGLIGIBLE = 10.0  # a mode is ignored if its log mass is this far below the best one's
_WITHIN_REACH = 6.0  # the proposal covers a mode within this many standard deviations of the best one
_CURVATURE_STEP = 0.1  # the finite-difference step for the Hessian, in standard deviations
_DEGREES_OF_FREEDOM = 6


class LaplaceFit(NamedTuple):
    """A Laplace approximation at a mode of a model: y + factor w for standard normal w, in the chart about `centre`."""

    centre: Array
    charts: Charts
    y: Array
    factor: Array
    log_mass: float


def importance_sampler(target: Any, rng: Generator) -> Callable[[int], Points]:
    """Return a function that makes a given number of weighted draws for the target."""
    if isinstance(target, Model):
        return functools.partial(_around_model_peak, target, _only_peak(target, rng), rng)
    return functools.partial(_around_peak if isinstance(target, Peak) else _along_curve, target, rng)


def _around_peak(peak: Peak, rng: Generator, count: int) -> Points:
    """Propose from a Gaussian in the mode's tangent space, slightly wider than the target so that weights are even."""
    precisions = np.linalg.norm(peak.b) - 2 * np.diag(peak.rotation @ peak.A @ peak.rotation.T)[1:]
    normal = rng.standard_normal((count, precisions.size))
    across = normal / np.sqrt(precisions)
    height = np.sqrt(1 - (across**2).sum(axis=1))
    x = np.column_stack([height, across]) @ peak.rotation
    log_p = peak.log_prob(x)
    return Points(x, log_p, log_p + (normal**2).sum(axis=1) / 2 - np.log(height))


def _along_curve(target: CurvedVonMisesFisher, rng: Generator, count: int) -> Points:
    """Propose from a mixture of von Mises-Fisher distributions at most two standard deviations apart along the curve.

    The target is nearly proportional to the greatest of them, so the weights are bounded.
    """
    longest_arc = np.arctan2(target.curve.sines, target.curve.cosines).max()
    centres = target.curve.points(2 + int(longest_arc * math.sqrt(target.kappa) / 2))
    proposal = MixtureModel(map(VonMisesFisher, target.kappa * np.unique(centres.round(12), axis=0)))
    x = proposal.exact_draws(count, rng)
    log_p = target.log_prob(x)
    return Points(x, log_p, log_p - proposal.log_prob(x))


def _around_model_peak(model: Model, peak: LaplaceFit, rng: Generator, count: int) -> Points:
    """Propose from a multivariate Student's t in the chart's coordinates, scaled by the Laplace approximation."""
    normal = rng.standard_normal((count, peak.y.size))
    student = normal / np.sqrt(rng.chisquare(_DEGREES_OF_FREEDOM, (count, 1)) / _DEGREES_OF_FREEDOM)
    power = (_DEGREES_OF_FREEDOM + peak.y.size) / 2
    log_proposal = -power * np.log1p((student**2).sum(axis=1) / _DEGREES_OF_FREEDOM)
    x, log_p, log_q = _weighted_states(model, peak.charts, peak.y + student @ peak.factor.T)
    inside = log_q > -math.inf
    return Points(x[inside], log_p[inside], (log_q - log_proposal)[inside])


def _weighted_states(model: Model, charts: Charts, y: Array) -> Points:
    """Map rows of chart coordinates to states. The log weights are the coordinates' log density, with its Jacobian."""
    x, log_jacobians = states_at(charts, y)
    inside, log_p = log_jacobians > -math.inf, np.full(len(y), -math.inf)
    log_p[inside] = model.log_prob(x[inside]) if inside.any() else []
    return Points(x, log_p, log_p + log_jacobians)


def _only_peak(model: Model, rng: Generator) -> LaplaceFit:
    """Return the heaviest mode that optimisation from random starts finds, or raise if another one matters.

    Importance weights could not reveal a mode that the proposal never reaches.
    """
    with np.errstate(all="ignore"):
        found = [_climb(model, model.choose_start(rng)) for _ in range(_SEARCHES)]
    best = max(found, key=lambda each: each.log_mass)
    for peak in found:
        x = _weighted_states(model, peak.charts, peak.y[None]).x[0]
        (y,), (log_jacobian,) = coordinates_of(best.charts, x[None])
        is_in_chart = log_jacobian > -math.inf  # a square frame's chart has one determinant
        is_near = is_in_chart and np.linalg.norm(np.linalg.solve(best.factor, y - best.y)) < _WITHIN_REACH
        if not is_near and peak.log_mass > best.log_mass - _NEGLIGIBLE:
            raise ValueError(
                f"importance sampling needs one peak, but there is one at {model.space.describe(best.centre)}, and "
                f"another at {model.space.describe(x)}: remove importance_sampling, or give a reference of your own"
            )
    return best


def _climb(model: Model, x: Array) -> LaplaceFit:
    """Find a mode by BFGS from x, refine it in a chart centred there, and return its Laplace approximation."""

    def energy(y: Array) -> float:
        """Return the negative log density of the coordinates y, capped so that BFGS meets no infinity."""
        return min(-_weighted_states(model, charts, y[None]).log_weights[0], 1e100)

    for _ in range(_CLIMBS_A_SEARCH):
        charts = model.space.chart_about(x)
        y = coordinates_of(charts, x[None])[0][0]
        found = minimize(energy, y, method="BFGS", options={"gtol": 0.01})
        centre, x = x, _weighted_states(model, charts, found.x[None]).x[0]
    factor = np.eye(y.size) / 100
    for _ in range(2):  # the second time, the steps suit the peak
        factor = _covariance_factor(energy, found.x, factor)
    return LaplaceFit(centre, charts, found.x, factor, np.linalg.slogdet(factor).logabsdet - found.fun)


def _covariance_factor(energy: Callable[[Array], float], y: Array, factor: Array) -> Array:
    """Return a square root of the inverse Hessian at y, by finite differences along the columns of `factor`.

    If the Hessian is not positive definite, return `factor` unchanged.
    """
    steps, hessian = _CURVATURE_STEP * factor.T, np.empty_like(factor)
    for i, j in itertools.combinations_with_replacement(range(y.size), 2):
        along, across = steps[i] + steps[j], steps[i] - steps[j]
        hessian[i, j] = hessian[j, i] = energy(y + along) + energy(y - along) - energy(y + across) - energy(y - across)
    curvatures, axes = np.linalg.eigh(hessian / (2 * _CURVATURE_STEP) ** 2)
    return factor @ axes / np.sqrt(curvatures) if curvatures.min() > 0 else factor
