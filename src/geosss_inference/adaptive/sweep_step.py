"""The step along one path of one parameter. A sweep follows each path once, and needs no fit."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.jit import jitable
from geosss_inference.adaptive.trial import Trial, accept, copy, log_ratio, shrink, stay
from geosss_inference.compilation import compiled_once, keep_apart, spliced
from geosss_inference.spaces.charts import KIND, KINDS, X_START, Charts, follow
from geosss_inference.spaces.frames import Frame
from geosss_inference.spaces.product import Product

_LEAST_ANGLE = 1e-100  # below it, the path counts as being at its start
_FRAME = KINDS.index(Frame)  # the one kind of space whose paths are random


@jitable
class SweepPaths(NamedTuple):
    """The paths of a sweep, and the one that is being followed from the trial's start."""

    trial: Trial
    charts: Charts
    blocks: Array  # of each path
    moves: Array  # which of its block's paths it is
    paces: Array
    chosen: Array  # of one element, so that it can change
    noise: Array

    def log_density_at(self, theta: float, threshold: float) -> float:
        return _on_path(self, theta)


@compiled_once
def _on_path(paths: SweepPaths, theta: float) -> float:
    """Return the log density at this angle of the bracket, with its Jacobian, less its value at the start."""
    keep_apart()
    trial, path = paths.trial, paths.chosen[0]
    if abs(theta) < _LEAST_ANGLE:
        return stay(trial)
    copy(trial.x, trial.start)
    block, move, distance = paths.blocks[path], paths.moves[path], paths.paces[path] * theta
    return log_ratio(trial, follow(paths.charts, block, move, distance, trial.x, trial.start, paths.noise))


def new_sweep_paths(space: Product, chart: Charts, paces: Array, trial: Trial) -> SweepPaths:
    counts = [each.moves for each in space.blocks]
    blocks, moves = np.repeat(np.arange(len(counts)), counts), np.concatenate([np.arange(count) for count in counts])
    charts = chart._replace(numbers=chart.numbers.copy())
    return SweepPaths(trial, charts, blocks, moves, paces, np.zeros(1, np.int64), np.zeros(space.size))


@spliced
def sweep_step(paths: SweepPaths, path: int, rng: Generator) -> int:
    """Move the trial's start along this path. Return the evaluations."""
    paths.chosen[0], blocks, block = path, paths.charts.blocks, paths.blocks[path]
    if blocks[block, KIND] == _FRAME:
        for i in range(blocks[block + 1, X_START] - blocks[block, X_START]):
            paths.noise[i] = rng.standard_normal()
    # A path need not close, so the first try must lie inside the bracket, not at its end.
    tries = shrink(paths.log_density_at, 0.0, rng.standard_exponential(), True, rng)[2]
    accept(paths.trial)
    return tries
