"""Importance sampling, with a proposal for each kind of target that has one."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.samplers.models import peak as laplace
from geosss.spaces.charts import Charts
from geosss.targets.curve import CurvedVonMisesFisher
from geosss.targets.mixture import MixtureModel, VonMisesFisher
from geosss.targets.model import Model
from geosss.targets.peak import Peak
from geosss_workflow.leaderboard.moments import Points

_SEARCHES, _CLIMBS_A_SEARCH = 20, 3
_NEGLIGIBLE = 10.0  # a peak with e to this power less mass than the best
_WITHIN_REACH = 6.0  # of the proposal, in the best peak's standard deviations
_DEGREES_OF_FREEDOM = 6


def importance_sampler(target: Any, rng: Generator) -> Callable[[int], Points]:
    """It takes the number of draws."""
    if isinstance(target, Model):
        return functools.partial(_around_model_peak, target, *_only_peak(target, rng), rng)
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


def _around_model_peak(model: Model, charts: Charts, peak: laplace.Peak, rng: Generator, count: int) -> Points:
    """Student's t in the chart's coordinates, with the peak's curvature."""
    normal = rng.standard_normal((count, peak.y.size))
    student = normal / np.sqrt(rng.chisquare(_DEGREES_OF_FREEDOM, (count, 1)) / _DEGREES_OF_FREEDOM)
    power = (_DEGREES_OF_FREEDOM + peak.y.size) / 2
    log_proposal = -power * np.log1p((student**2).sum(axis=1) / _DEGREES_OF_FREEDOM)
    x, log_p, log_q = _placed(model, charts, peak.y + student @ peak.factor.T)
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


def _only_peak(model: Model, rng: Generator) -> tuple[Charts, laplace.Peak]:
    """The best that climbs from random starts find. The weights could not show a rival, so one is refused here."""
    with np.errstate(all="ignore"):
        found = [_climb(model, model.random_start(rng, {})) for _ in range(_SEARCHES)]
    top, charts, best = max(found, key=lambda each: each[2].log_mass)
    for x, _, peak in found:
        y = np.empty(best.y.size)
        model.space.charts(top[None]).locate(y, x)
        is_in_chart = np.allclose(_placed(model, charts, y[None]).x, x)  # a square frame's has one determinant
        is_near = is_in_chart and np.linalg.norm(best.inverse @ (y - best.y)) < _WITHIN_REACH
        if not is_near and peak.log_mass > best.log_mass - _NEGLIGIBLE:
            raise ValueError(
                f"importance sampling needs one peak, but there is one at {model.describe(top)}, and another at "
                f"{model.describe(x)}: remove importance_sampling, or give a reference of your own"
            )
    return charts, best


def _climb(model: Model, x: Array) -> tuple[Array, Charts, laplace.Peak]:
    """A state on top, a chart that is centred there, and the Gaussian that fits in it."""

    def log_q(y: Array) -> Array:
        return _placed(model, charts, y).log_weights

    scale = 0.1 * np.eye(model.space.free)
    for _ in range(_CLIMBS_A_SEARCH):
        charts, y = model.space.charts(x[None]), np.empty(model.space.free)
        charts.locate(y, x)
        peak = laplace.climb(log_q, laplace.Peak(y, log_q(y[None])[0], scale, np.linalg.inv(scale)))
        centre, x = x, _placed(model, charts, peak.y[None]).x[0]
    return centre, charts, laplace.with_curvature(log_q, peak)
