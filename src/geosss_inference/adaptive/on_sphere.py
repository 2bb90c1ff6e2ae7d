"""Shrinkage in coordinates that warm-up fits, between plain steps that keep the far jumps.

The idea is that of stereographic MCMC (arXiv:2205.12112).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.vectors import combine, copy, dot
from geosss.samplers.base import Report, Sampler, Start, Step
from geosss.samplers.chain import Chain
from geosss.samplers.shrink import ShrinkKernel, shrink
from geosss.targets.base import Target
from geosss.targets.density import Density
from geosss_inference.adaptive.fitted_circle import FittedCircle, fitted_circle
from geosss_inference.adaptive.peak_map import MOST_FULL_DIM, Moments, PeakMap, identity_map, include, no_moments, refit

_WINDOW_GROWTH = 1.12
_SHARE_IN_WARMUP = 7 / 8
_THINNING = 3  # neighbouring steps say much the same of the peak's shape
_FEWEST_TRIAL_STEPS = 2  # of each kind
_LEAST_GAIN = 1.5  # per evaluation, for fitted steps to be worth their arithmetic
_MODEST_ODDS = 0.4
_MOST_EVALUATIONS = 0.75  # of fitted steps, for each one of plain steps


class Trial(NamedTuple):
    """Sums over a window, for plain steps and then for fitted ones."""

    steps: Array
    evaluations: Array
    squared_jumps: Array


@jitable
class AdaptiveKernel(NamedTuple):
    share: float  # the chance that a step is fitted
    plain: ShrinkKernel
    circle: FittedCircle
    moments: Moments
    trial: Trial
    before: Array  # x, before the latest step of warm-up
    jump: Array

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        circle = self.circle
        is_fitted = self.share > 0 and rng.random() < self.share
        if warming_up:
            copy(self.before, x)
        if is_fitted:
            circle.start_at(x, log_p)
            if warming_up and self.trial.steps[1] % _THINNING == 0:
                include(self.moments, circle.w)
            circle.draw_heading(rng)
            _, _, tries = shrink(circle.log_density_at, 0.0, rng.standard_exponential(), False, rng)
            step = Step(circle.move_to_y(x), tries, True)
        else:
            step = self.plain.step(target, x, log_p, warming_up, rng)
        if warming_up:
            _count(self, 1 if is_fitted else 0, step.evaluations, x)
        return step


@jitable
def _count(kernel: AdaptiveKernel, kind: int, evaluations: int, x: Array) -> None:
    side = math.copysign(1.0, dot(kernel.before, x))  # a jump to the mirror image explores no more of a peak
    combine(kernel.jump, side, x, -1.0, kernel.before)
    kernel.trial.steps[kind] += 1
    kernel.trial.evaluations[kind] += evaluations
    kernel.trial.squared_jumps[kind] += dot(kernel.jump, kernel.jump)


def choose_share(trial: Trial, dim: int) -> float:
    """None for a fit that does not pay. Else the most that is safe if the target has modes that warm-up never saw."""
    if trial.steps.min() < _FEWEST_TRIAL_STEPS or not trial.squared_jumps.all():
        return 0.0
    plain_jump, fitted_jump = trial.squared_jumps / trial.steps
    plain_cost, fitted_cost = trial.evaluations / trial.steps
    gain, saving = fitted_jump / plain_jump, plain_cost / fitted_cost
    if gain * saving < _LEAST_GAIN:
        return 0.0
    # In another mode a fitted step is dear and useless. A round peak, from which plain steps can
    # reach one, gives a gain of about d. Only a stretched one gives more, and earns more than modest odds.
    odds = min(max(_MODEST_ODDS, 0.5 * gain / dim), _MOST_EVALUATIONS * saving)
    return float(odds / (1 + odds))


def _kernel(density: Density | None, peak: PeakMap, share: float) -> AdaptiveKernel:
    dim = peak.centre.size
    circle, trial = fitted_circle(density, peak), Trial(*np.zeros((3, 2)))
    return AdaptiveKernel(
        share, ShrinkKernel(False, np.zeros(dim)), circle, no_moments(peak), trial, *np.zeros((2, dim))
    )


@dataclass(frozen=True)
class Adaptive(Sampler):
    def kernel(self, start: Start) -> AdaptiveKernel:
        """Until it has warmed up, it is `shrink`."""
        kernel = start.earlier or _kernel(None, identity_map(np.eye(1, start.x.size)[0]), 0.0)
        return kernel._replace(circle=kernel.circle._replace(target=start.density))

    def default_warmup(self, draws: int, target: Target) -> int:
        dim = target.dim or 0
        return max(draws // 10, 4000 + (13 * dim**2 if dim <= MOST_FULL_DIM else 100 * dim))

    def warm_up(self, chains: Sequence[Chain], steps: int) -> Iterator[int]:
        windows = list(filter(None, self.windows(steps, chains[0].x.size)))
        for n, window in enumerate(windows, 1):
            yield window
            for chain in chains:
                chain.kernel = self.adapt(chain.kernel, is_last=n == len(windows))

    def windows(self, warmup: int, dim: int) -> list[int]:
        """Plain steps to find the peak, growing windows to fit it, and a last one to try the final map."""
        last = min(warmup // 3, 100 + warmup // 10, 1000)
        windows, left, length = [], warmup - last, 30.0 + 3 * dim
        while left >= 2 * length:
            windows.append(int(length))
            left, length = left - windows[-1], length * _WINDOW_GROWTH
        return [*windows, left, last]

    def adapt(self, kernel: AdaptiveKernel, is_last: bool) -> AdaptiveKernel:
        density, peak = kernel.circle.target, kernel.circle.peak
        if is_last:
            return _kernel(density, peak, choose_share(kernel.trial, peak.centre.size))
        was_searching = kernel.share == 0
        peak = identity_map(kernel.before) if was_searching else refit(peak, kernel.moments)
        return _kernel(density, peak, _SHARE_IN_WARMUP)

    def report(self, kernels: Sequence[AdaptiveKernel]) -> Report:
        return Report({"fitted_share": np.array([kernel.share for kernel in kernels])})
