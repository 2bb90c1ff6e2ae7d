"""Importance sampling, with a proposal for each kind of target that has one."""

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
from geosss_inference.spaces.charts import Charts
from geosss_inference.user_code.model import Model
from geosss_workflow.leaderboard.moments import Points

_SEARCHES, _CLIMBS_A_SEARCH = 20, 2
_NEGLIGIBLE = 10.0  # a peak with e to this power less mass than the best
_WITHIN_REACH = 6.0  # of the proposal, in the best peak's standard deviations
_CURVATURE_STEP = 0.1  # likewise
_DEGREES_OF_FREEDOM = 6


class Fit(NamedTuple):
    """The Gaussian y + factor w at a peak of a model, for a standard normal w, in the chart about a state nearby."""

    centre: Array
    charts: Charts
    y: Array
    factor: Array
    log_mass: float


def importance_sampler(target: Any, rng: Generator) -> Callable[[int], Points]:
    """It takes the number of draws."""
    if isinstance(target, Model):
        return functools.partial(_around_model_peak, target, _only_peak(target, rng), rng)
    return functools.partial(_around_peak if isinstance(target, Peak) else _along_curve, target, rng)


def _around_peak(peak: Peak, rng: Generator, count: int) -> Points:
    """Gaussian across the peak, with its curvature. That is a little wider than the target, so weights are even."""
    precisions = np.linalg.norm(peak.b) - 2 * np.diag(peak.rotation @ peak.A @ peak.rotation.T)[1:]
    normal = rng.standard_normal((count, precisions.size))
    across = normal / np.sqrt(precisions)
    height = np.sqrt(1 - (across**2).sum(axis=1))
    x = np.column_stack([height, across]) @ peak.rotation
    log_p = peak.log_prob(x)
    return Points(x, log_p, log_p + (normal**2).sum(axis=1) / 2 - np.log(height))


def _along_curve(target: CurvedVonMisesFisher, rng: Generator, count: int) -> Points:
    """vMFs at most two of their widths apart. The target is about their greatest, so weights are bounded."""
    longest_arc = np.arctan2(target.curve.sines, target.curve.cosines).max()
    centres = target.curve.points(2 + int(longest_arc * math.sqrt(target.kappa) / 2))
    proposal = MixtureModel(map(VonMisesFisher, target.kappa * np.unique(centres.round(12), axis=0)))
    x = proposal.exact_draws(count, rng)
    log_p = target.log_prob(x)
    return Points(x, log_p, log_p - proposal.log_prob(x))


def _around_model_peak(model: Model, peak: Fit, rng: Generator, count: int) -> Points:
    """Student's t in the chart's coordinates, with the peak's curvature."""
    normal = rng.standard_normal((count, peak.y.size))
    student = normal / np.sqrt(rng.chisquare(_DEGREES_OF_FREEDOM, (count, 1)) / _DEGREES_OF_FREEDOM)
    power = (_DEGREES_OF_FREEDOM + peak.y.size) / 2
    log_proposal = -power * np.log1p((student**2).sum(axis=1) / _DEGREES_OF_FREEDOM)
    x, log_p, log_q = _placed(model, peak.charts, peak.y + student @ peak.factor.T)
    inside = log_q > -math.inf
    return Points(x[inside], log_p[inside], (log_q - log_proposal)[inside])


def _placed(model: Model, charts: Charts, y: Array) -> Points:
    """The states at rows of coordinates, weighted by the density of those coordinates."""
    x = np.zeros((len(y), model.dim))
    with np.errstate(all="ignore"):
        log_jacobians = np.array([charts.place(*pair) for pair in zip(x, y, strict=True)])
    inside, log_p = log_jacobians > -math.inf, np.full(len(y), -math.inf)
    log_p[inside] = model.log_prob(x[inside]) if inside.any() else []
    return Points(x, log_p, log_p + log_jacobians)


def _only_peak(model: Model, rng: Generator) -> Fit:
    """The best that climbs from random starts find. The weights could not show a rival, so one is refused here."""
    with np.errstate(all="ignore"):
        found = [_climb(model, model.choose_start(rng)) for _ in range(_SEARCHES)]
    best = max(found, key=lambda each: each.log_mass)
    for peak in found:
        x, y = _placed(model, peak.charts, peak.y[None]).x[0], np.empty(best.y.size)
        model.space.charts(best.centre[None]).locate(y, x)
        is_in_chart = np.allclose(_placed(model, best.charts, y[None]).x, x)  # a square frame's has one determinant
        is_near = is_in_chart and np.linalg.norm(np.linalg.solve(best.factor, y - best.y)) < _WITHIN_REACH
        if not is_near and peak.log_mass > best.log_mass - _NEGLIGIBLE:
            raise ValueError(
                f"importance sampling needs one peak, but there is one at {model.space.describe(best.centre)}, and "
                f"another at {model.space.describe(x)}: remove importance_sampling, or give a reference of your own"
            )
    return best


def _climb(model: Model, x: Array) -> Fit:
    """By BFGS, and again in a chart that is centred on where that ended."""

    def depth(y: Array) -> float:
        return min(-_placed(model, charts, y[None]).log_weights[0], 1e100)

    for _ in range(_CLIMBS_A_SEARCH):
        charts, y = model.space.charts(x[None]), np.empty(model.space.free)
        charts.locate(y, x)
        found = minimize(depth, y, method="BFGS", options={"gtol": 0.01})
        centre, x = x, _placed(model, charts, found.x[None]).x[0]
    factor = np.eye(y.size) / 100
    for _ in range(2):  # the second time, the steps suit the peak
        factor = _whitened(depth, found.x, factor)
    return Fit(centre, charts, found.x, factor, np.linalg.slogdet(factor).logabsdet - found.fun)


def _whitened(depth: Callable[[Array], float], y: Array, factor: Array) -> Array:
    """The factor that fits the curvature at y, by differences along the columns of an earlier one."""
    steps, hessian = _CURVATURE_STEP * factor.T, np.empty_like(factor)
    for i, j in itertools.combinations_with_replacement(range(y.size), 2):
        along, across = steps[i] + steps[j], steps[i] - steps[j]
        hessian[i, j] = hessian[j, i] = depth(y + along) + depth(y - along) - depth(y + across) - depth(y - across)
    curvatures, axes = np.linalg.eigh(hessian / (2 * _CURVATURE_STEP) ** 2)
    return factor @ axes / np.sqrt(curvatures) if curvatures.min() > 0 else factor
