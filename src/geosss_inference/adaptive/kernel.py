"""One chain's transition: a joint step, then perhaps a funnel's path, then a few paths of a sweep."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.samplers.base import Step
from geosss_inference.adaptive.atlas import Component, make_atlas
from geosss_inference.adaptive.evidence import RatioTrace, empty_trace, record
from geosss_inference.adaptive.funnel_step import Funnel, FunnelPaths, funnel_step, new_funnel_paths
from geosss_inference.adaptive.joint_step import Circle, joint_step, measure_start, new_circle
from geosss_inference.adaptive.maps import diagonal_map
from geosss_inference.adaptive.sweep_step import SweepPaths, new_sweep_paths, sweep_step
from geosss_inference.adaptive.trial import copy, new_trial
from geosss_inference.spaces.product import Product
from geosss_inference.user_code.called_density import CalledDensity

STEPS, FRESH_DRAWS_TAKEN, FITTED_MOVES, FITTED_EVALUATIONS, SWEEP_MOVES, SWEEP_EVALUATIONS = range(6)  # of `counts`
_FUNNEL_CHANCE = 0.5


@dataclass(frozen=True)
class Tuning:
    """All that warm-up decides, and that the chains share. Without components, a step is made of paths alone."""

    paces: Array
    paths_per_step: float  # on average
    components: Sequence[Component] = ()
    masses: Array = field(default_factory=lambda: np.ones(1))
    funnels: Sequence[Funnel] = ()


@jitable
class AtlasKernel(NamedTuple):
    is_fitted: bool
    paths_per_step: float
    circle: Circle
    funnels: FunnelPaths
    sweep: SweepPaths
    trace: RatioTrace
    counts: Array

    def step(self, target: Any, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        trial, counts = self.circle.trial, self.counts
        is_measured = not math.isnan(self.circle.log_qs[0])
        for i in range(x.size):  # whoever runs the chain may have moved it
            is_measured &= x[i] == trial.start[i]
        copy(trial.start, x)
        trial.log_ps[0], fitted, swept, other_moves = log_p, 0, 0, 0
        if self.is_fitted:
            if not is_measured:
                measure_start(self.circle)
            at_state = log_p - self.circle.log_qs[0]
            fitted, at_fresh_draw, is_fresh = joint_step(self.circle, rng)
            record(self.trace, at_state, at_fresh_draw)
            counts[FRESH_DRAWS_TAKEN] += is_fresh
            if self.funnels.drivers.size and rng.random() < _FUNNEL_CHANCE:
                fitted += funnel_step(self.funnels, rng)
                other_moves += 1
            counts[FITTED_MOVES] += 1 + other_moves
        paths, first = int(self.paths_per_step + rng.random()), int(self.sweep.blocks.size * rng.random())
        for path in range(first, first + paths):
            swept += sweep_step(self.sweep, path % self.sweep.blocks.size, rng)
        if other_moves or paths:
            self.circle.log_qs[0] = math.nan  # to be measured again
        counts[STEPS] += 1
        counts[FITTED_EVALUATIONS] += fitted
        counts[SWEEP_MOVES] += paths
        counts[SWEEP_EVALUATIONS] += swept
        copy(x, trial.start)
        return Step(trial.log_ps[0], fitted + swept, True)


def make_kernel(space: Product, tuning: Tuning, density: CalledDensity, x: Array) -> AtlasKernel:
    """Return a new kernel for a chain at x."""
    components = tuning.components or [Component(space.chart_about(x), diagonal_map(*np.ones((2, space.free))))]
    trial, chart = new_trial(density), components[0].chart
    return AtlasKernel(
        is_fitted=bool(tuning.components),
        paths_per_step=float(tuning.paths_per_step),
        circle=new_circle(make_atlas(components, tuning.masses), trial),
        funnels=new_funnel_paths(tuning.funnels, chart, trial, space.free),
        sweep=new_sweep_paths(space, chart, tuning.paces, trial),
        trace=empty_trace(),
        counts=np.zeros(6, np.int64),
    )


def with_density(kernel: AtlasKernel, density: CalledDensity) -> AtlasKernel:
    """Return the kernel with its tuning as it is, for a target that has changed."""
    trial = new_trial(density)
    return kernel._replace(
        circle=new_circle(kernel.circle.atlas, trial),
        funnels=kernel.funnels._replace(trial=trial),
        sweep=kernel.sweep._replace(trial=trial),
        trace=empty_trace(),
    )
