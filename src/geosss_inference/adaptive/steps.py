"""Shrinkage along two kinds of curve: a great circle of the whole model, and a path of one parameter."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.geometry.sphere import draw_direction
from geosss.jit import jitable
from geosss.jit.elementary import cos_sin
from geosss.jit.vectors import combine, copy, dot, fill_normal, scale
from geosss.samplers.base import Step, StepFailure
from geosss.samplers.shrink import shrink
from geosss_inference.adaptive.joint_map import JointMap, diagonal_map
from geosss_inference.spaces.charts import Charts
from geosss_inference.spaces.product import Product
from geosss_inference.user_code.model import INFINITE

# Below these angles a curve is at its start, which a chart would give back only to within rounding.
_LEAST_JOINT_ANGLE, _LEAST_PATH_ANGLE = 1e-10, 1e-100


@jitable
class Trial(NamedTuple):
    """The start of a step, and the state that it tried last."""

    density: Any
    start: Array
    x: Array
    log_ps: Array  # of both
    nan_at: Array  # the last state at which the density was NaN. Itself NaN, if there was none.

    def begin(self, x: Array, log_p: float) -> None:
        copy(self.start, x)
        self.log_ps[0] = log_p

    def log_ratio(self, log_jacobian: float) -> float:
        """Of the density at x to that at the start, along a curve whose measure has changed by so much."""
        if not log_jacobian > -math.inf:
            return -math.inf
        log_p = self.log_ps[1] = self.density.log_density(self.x, -math.inf)
        if math.isnan(log_p):
            copy(self.nan_at, self.x)
            return -math.inf
        return (log_p - self.log_ps[0]) + log_jacobian

    def accept(self, x: Array) -> float:
        copy(x, self.x)
        if self.log_ps[1] == math.inf:
            raise StepFailure(INFINITE)
        return self.log_ps[1]


@jitable
class JointCircle(NamedTuple):
    """cos(θ) z + sin(θ) v, on the sphere that the charts, the map and a stereographic projection make of the model."""

    charts: Charts
    map: JointMap
    trial: Trial
    y: Array
    w: Array
    z: Array
    v: Array
    start_log_jacobian: Array

    def step_from(self, x: Array, log_p: float, rng: Generator) -> tuple[float, int]:
        n = self.w.size
        log_jacobian = self.charts.locate(self.y, x) + self.map.whiten(self.w, self.y)
        height = 2 * n / (n + dot(self.w, self.w))  # 1 + z[n]
        if not height > 0:  # too far out for floating point, where no such step can end
            return log_p, 0
        scale(self.z[:n], height / math.sqrt(n), self.w)
        self.z[n] = height - 1
        self.start_log_jacobian[0] = log_jacobian - n * math.log(height)
        draw_direction(self.v, self.z, rng)
        self.trial.begin(x, log_p)
        _, _, tries = shrink(self.log_density_at, 0.0, rng.standard_exponential(), False, rng)
        return self.trial.accept(x), tries

    def log_density_at(self, theta: float, threshold: float) -> float:
        if abs(theta) < _LEAST_JOINT_ANGLE:
            copy(self.trial.x, self.trial.start)
            return self.trial.log_ratio(0.0)
        n = self.w.size
        cos, sin = cos_sin(theta)
        combine(self.w, cos, self.z[:n], sin, self.v[:n])
        last = cos * self.z[n] + sin * self.v[n]
        height = 1 + last if last > 0 else dot(self.w, self.w) / (1 - last)  # free of cancellation
        scale(self.w, math.sqrt(n) / height, self.w)
        log_jacobian = self.map.colour(self.y, self.w) + self.charts.place(self.trial.x, self.y) - n * math.log(height)
        return self.trial.log_ratio(log_jacobian - self.start_log_jacobian[0])


@jitable
class Paths(NamedTuple):
    """The paths of a sweep, taken in turn."""

    charts: Charts
    trial: Trial
    blocks: Array  # of each path
    moves: Array  # which of its block's paths it is
    turn: Array
    noise: Array

    def step_from(self, x: Array, log_p: float, rng: Generator) -> tuple[float, int]:
        self.turn[0] = (self.turn[0] + 1) % self.blocks.size
        in_x, _, _ = self.charts.slices_of(self.blocks[self.turn[0]])
        fill_normal(self.noise[in_x], rng)
        self.trial.begin(x, log_p)
        # A path need not close, so the first try must lie inside the bracket, not at its end.
        _, _, tries = shrink(self.log_density_at, 0.0, rng.standard_exponential(), True, rng)
        return self.trial.accept(x), tries

    def log_density_at(self, theta: float, threshold: float) -> float:
        trial, turn = self.trial, self.turn[0]
        copy(trial.x, trial.start)
        if abs(theta) < _LEAST_PATH_ANGLE:
            return trial.log_ratio(0.0)
        change = self.charts.follow(trial.x, trial.start, self.blocks[turn], self.moves[turn], theta, self.noise)
        return trial.log_ratio(change)


@jitable
class ModelKernel(NamedTuple):
    """A joint step, if there is a fit, and then the next few paths."""

    is_fitted: bool
    paths_per_step: float  # on average
    circle: JointCircle
    paths: Paths
    path_totals: Array  # the paths followed, and their evaluations

    def step(self, target: Any, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        evaluations = 0
        if self.is_fitted:
            log_p, evaluations = self.circle.step_from(x, log_p, rng)
        for _ in range(int(self.paths_per_step + rng.random())):
            log_p, tries = self.paths.step_from(x, log_p, rng)
            evaluations += tries
            self.path_totals[0] += 1
            self.path_totals[1] += tries
        return Step(log_p, evaluations, True)


def sweeping_kernel(space: Product, density: Any, x: Array) -> ModelKernel:
    """Each of its steps is one whole sweep."""
    n, charts = space.free, space.charts(x[None])
    trial = Trial(density, np.zeros(x.size), np.zeros(x.size), np.zeros(2), np.full(x.size, math.nan))
    no_map = diagonal_map(np.zeros(n), np.ones(n))
    (y, w), (z, v) = np.zeros((2, n)), np.zeros((2, n + 1))
    circle = JointCircle(charts, no_map, trial, y, w, z, v, np.zeros(1))
    counts = [each.moves for each in space.blocks]
    blocks, moves = np.repeat(np.arange(len(counts)), counts), np.concatenate([np.arange(count) for count in counts])
    paths = Paths(charts, trial, blocks, moves, np.zeros(1, np.int64), np.zeros(x.size))
    return ModelKernel(False, float(blocks.size), circle, paths, np.zeros(2))


def with_charts(kernel: ModelKernel, charts: Charts) -> ModelKernel:
    return kernel._replace(circle=kernel.circle._replace(charts=charts), paths=kernel.paths._replace(charts=charts))


def with_map(kernel: ModelKernel, joint_map: JointMap, paths_per_step: float) -> ModelKernel:
    return ModelKernel(True, float(paths_per_step), kernel.circle._replace(map=joint_map), kernel.paths, np.zeros(2))
