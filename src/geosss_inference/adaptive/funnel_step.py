"""The step along a funnel, which shifts one coordinate and rescales those whose spread it sets.

This is the non-centred update of a hierarchical model, along a path that `funnels` measures from the density:

    y(t) = anchor + root diag(exp(rates t)) root⁻¹ (y - anchor),  and then t is added to the driving coordinate.

These maps form a group, so slice sampling in t is valid for any anchor, root and rates (Liu and Sabatti, 2000).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.jit import jitable
from geosss_inference.adaptive.maps import multiply
from geosss_inference.adaptive.trial import Trial, accept, log_ratio, shrink, stay
from geosss_inference.compilation import compiled_once, keep_apart, spliced
from geosss_inference.spaces.charts import Charts, locate, place, stacked_charts

_LEAST_ANGLE = 1e-10  # below it, the path counts as being at its start


class Funnel(NamedTuple):
    """The path of one funnel. The root is the identity in the driving coordinates, whose rates are 0."""

    chart: Charts
    driver: int
    anchor: Array
    root: Array
    inverse_root: Array
    rates: Array
    pace: float  # of t, per radian of the bracket


@jitable
class FunnelPaths(NamedTuple):
    """The funnels, stacked for compiled code, and the path that one of them takes through the trial's start."""

    trial: Trial
    charts: Charts
    drivers: Array
    anchors: Array
    roots: Array  # each funnel's root, and then its inverse
    rates: Array
    paces: Array
    chosen: Array  # of one element, so that it can change; likewise the next
    start_log_jacobian: Array
    vectors: Array  # y and root⁻¹ (y - anchor) at the start, and scratch space for both

    def log_density_at(self, theta: float, threshold: float) -> float:
        return _on_path(self, theta)


@compiled_once
def _on_path(paths: FunnelPaths, theta: float) -> float:
    """Return the log density at this angle of the bracket, with its Jacobian, less its value at the start."""
    keep_apart()
    if abs(theta) < _LEAST_ANGLE:
        return stay(paths.trial)
    k, offsets, y = paths.chosen[0], paths.vectors[2], paths.vectors[3]
    t, log_jacobian = paths.paces[k] * theta, -paths.start_log_jacobian[0]
    for i in range(y.size):
        offsets[i] = math.expm1(paths.rates[k, i] * t) * paths.vectors[1, i]
        log_jacobian += paths.rates[k, i] * t
    multiply(y, paths.roots[k, 0], offsets)
    for i in range(y.size):
        y[i] += paths.vectors[0, i]
    y[paths.drivers[k]] += t
    return log_ratio(paths.trial, log_jacobian + place(paths.charts, k, paths.trial.x, y))


def new_funnel_paths(funnels: Sequence[Funnel], any_chart: Charts, trial: Trial, n: int) -> FunnelPaths:
    return FunnelPaths(
        trial=trial,
        charts=stacked_charts([each.chart for each in funnels] or [any_chart]),
        drivers=np.array([each.driver for each in funnels], dtype=np.int64),
        anchors=np.array([each.anchor for each in funnels]).reshape(-1, n),
        roots=np.array([(each.root, each.inverse_root) for each in funnels]).reshape(-1, 2, n, n),
        rates=np.array([each.rates for each in funnels]).reshape(-1, n),
        paces=np.array([each.pace for each in funnels]),
        chosen=np.zeros(1, np.int64),
        start_log_jacobian=np.zeros(1),
        vectors=np.zeros((4, n)),
    )


@spliced
def funnel_step(paths: FunnelPaths, rng: Generator) -> int:
    """Move the trial's start along one of the funnels. Return the evaluations."""
    k = paths.chosen[0] = int(rng.random() * paths.drivers.size)
    y, offsets = paths.vectors[0], paths.vectors[2]
    paths.start_log_jacobian[0] = locate(paths.charts, k, y, paths.trial.start)
    if not paths.start_log_jacobian[0] > -math.inf:
        return 0
    for i in range(y.size):
        offsets[i] = y[i] - paths.anchors[k, i]
    multiply(paths.vectors[1], paths.roots[k, 1], offsets)
    # The path does not close, so the first try must lie inside the bracket, not at its end.
    tries = shrink(paths.log_density_at, 0.0, rng.standard_exponential(), True, rng)[2]
    accept(paths.trial)
    return tries
