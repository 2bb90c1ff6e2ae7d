"""One chain's warm-up: sweeps to find a peak, a first fit there, and growing windows that each fit the draws."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.jit.cache import entry_point
from geosss.samplers.base import TunedChain
from geosss.samplers.models.joint_map import linear_map, refit
from geosss.samplers.models.peak import Peak, climb, with_curvature
from geosss.samplers.models.steps import with_charts, with_map
from geosss.spaces.charts import Charts
from geosss.spaces.product import Product

SEARCHES, SWEEPS_A_SEARCH = 4, 6
_WINDOW_GROWTH = 1.4
_NEGLIGIBLE = 10.0  # a peak is left for one with e to this power times its mass
_SHARE_IN_WARMUP, _LEAST_SHARE, _MOST_SHARE = 0.2, 0.1, 0.5  # of the evaluations, for sweeps


def growing_windows(steps: int, first: int) -> list[int]:
    windows, length = [], float(first)
    while steps >= 2.5 * length:
        windows.append(int(length))
        steps, length = steps - windows[-1], length * _WINDOW_GROWTH
    return [*windows, steps]


class SweepWarmup:
    """Watches a chain's draws, and after each window centres the charts on them."""

    def __init__(self, chain: TunedChain, space: Product, windows: list[int]) -> None:
        self.chain, self.space = chain, space
        self.windows = deque(filter(None, windows))
        self.extra_evaluations = 0  # outside steps
        self._begin_window()

    def __call__(self, x: Array, evaluations: Array) -> None:
        stride = math.ceil(self.windows[0] / (1000 + 30 * self.space.free))
        self._kept.append(x[-self.steps % stride :: stride].copy())
        self.steps += len(x)
        self.evaluations += int(evaluations.sum())
        if self.steps < self.windows[0]:
            return
        self.windows.popleft()
        with np.errstate(all="ignore"):
            self.end_window(np.concatenate(self._kept))
        evaluations[-1] += self.extra_evaluations
        self.extra_evaluations = 0
        self._begin_window()
        if not self.windows:
            self.chain.kernel.paths.trial.nan_at[:] = math.nan  # a search goes far afield

    def end_window(self, x: Array) -> None:
        kernel = self.chain.kernel
        self.chain.kernel = with_charts(kernel, self.space.charts(x, kernel.paths.charts))

    def _begin_window(self) -> None:
        self._kept: list[Array] = []
        self.steps = self.evaluations = 0


class JointWarmup(SweepWarmup):
    """The first search is from the chain's own start. The others only save it from a peak of negligible mass."""

    def __init__(self, chain: TunedChain, space: Product, windows: list[int]) -> None:
        super().__init__(chain, space, windows)
        self._searches = 0
        self._best: tuple[Peak, Charts, Array] | None = None  # with the chart of the peak, and a state on it
        self._path_cost = 1.0

    def end_window(self, x: Array) -> None:
        if self._searches < SEARCHES:
            self._end_search(x)
        else:
            self._refit(x)

    def _end_search(self, x: Array) -> None:
        self._searches += 1
        charts = self.space.charts(x[-1:])
        y = self._coordinates(charts, x[len(x) // 3 :])
        scales = np.maximum(np.abs(np.diff(y, axis=0)).mean(axis=0), 1e-12 * np.abs(y[-1]) + 1e-150)
        start = Peak(y[-1], self._log_q(charts)(y[-1:])[0], np.diag(scales), np.diag(1 / scales))
        peak = climb(self._log_q(charts), start)
        if not _is_near(peak, start):
            peak = start
        if self._best is None or peak.log_mass > self._best[0].log_mass + _NEGLIGIBLE:
            self._best = peak, charts, x[-1]
            self._path_cost = self.evaluations / (self.steps * self.chain.kernel.paths_per_step)
        if self._searches < SEARCHES:
            self._scout()
            return
        peak, charts, state = self._best
        peak = with_curvature(self._log_q(charts), peak)
        higher = climb(self._log_q(charts), peak)
        if higher.log_q > peak.log_q + 1:
            peak = with_curvature(self._log_q(charts), higher)
        self._move_to(state)
        first_map = linear_map(peak.y, peak.factor, peak.inverse)
        self.chain.kernel = with_map(with_charts(self.chain.kernel, charts), first_map, 0.5 / self._path_cost)

    def _scout(self) -> None:
        for x in self.space.random(20, 1.0, self.chain.rng):
            self.extra_evaluations += 1
            if self.chain.target.log_prob(x) > -math.inf:
                self._move_to(x)
                return

    def _move_to(self, x: Array) -> None:
        self.chain.x[:] = x
        self.chain.refresh(self.chain.target.log_prob(x))
        self.extra_evaluations += 1

    def _refit(self, x: Array) -> None:
        paths_per_step = self.chain.kernel.paths_per_step
        step_cost = max(self.evaluations / self.steps - paths_per_step * self._path_cost, 1.0)
        super().end_window(x)
        kernel = self.chain.kernel
        y = self._coordinates(kernel.circle.charts, x)
        share = _SHARE_IN_WARMUP if self.windows else self._final_share(y, step_cost)
        paths_per_step = share / (1 - share) * step_cost / self._path_cost
        self.chain.kernel = with_map(kernel, refit(kernel.circle.map, y), paths_per_step)

    def _final_share(self, y: Array, step_cost: float) -> float:
        """Sweeps get more if joint steps are so slow that a sweep, at its best, could match them."""
        ranks = y.argsort(axis=0).argsort(axis=0)
        innovation = (np.square(np.diff(ranks, axis=0)).mean(axis=0) / (2 * ranks.var(axis=0))).min()
        draw_cost = step_cost * self.steps / len(y) / innovation
        sweep_cost = self._path_cost * self.chain.kernel.paths.blocks.size
        share = draw_cost / (draw_cost + sweep_cost)
        return float(np.clip(np.nan_to_num(share, nan=_MOST_SHARE), _LEAST_SHARE, _MOST_SHARE))

    def _coordinates(self, charts: Charts, x: Array) -> Array:
        y = np.empty((len(x), self.space.free))
        (_locate_compiled if self.chain.is_compiled else _locate)(charts, y, x.copy())
        return y

    def _log_q(self, charts: Charts) -> Callable[[Array], Array]:
        """The log density of the coordinates, at each of some rows."""
        density, x = self.chain.kernel.paths.trial.density, np.empty(self.space.size)
        loop = _evaluate
        if self.chain.is_compiled:
            loop = _evaluate_compiled.version_for(charts, density, x, np.empty((2, 2)), x)

        def log_q(y: Array) -> Array:
            out = np.empty(len(y))
            loop(charts, density, x, np.ascontiguousarray(y), out)
            self.extra_evaluations += len(y)
            return out

        return log_q


def _is_near(peak: Peak, start: Peak) -> bool:
    """The peak of a funnel lies deep in its neck, and says that the chain is much farther out than it is."""
    distance = np.square(np.einsum("ij,j->i", peak.inverse, start.y - peak.y)).sum()
    return bool(distance < 100 * (peak.log_q - start.log_q + start.y.size))


def _locate(charts: Charts, y: Array, x: Array) -> None:
    for n in range(len(x)):
        charts.locate(y[n], x[n])


def _evaluate(charts: Charts, density: Any, x: Array, y: Array, out: Array) -> None:
    for n in range(len(y)):
        log_q = charts.place(x, y[n])
        if log_q > -math.inf:
            log_q += density.log_density(x, -math.inf)
        out[n] = log_q if log_q < math.inf else -math.inf


_locate_compiled, _evaluate_compiled = entry_point(_locate), entry_point(_evaluate)
