"""One chain's warm-up: sweeps to find a peak, a first fit there, and growing windows that each fit the draws."""

import math
from collections import deque

import numpy as np

from geosss.aliases import Array
from geosss.samplers.chain import Chain
from geosss_inference.adaptive.coordinates import Coordinates
from geosss_inference.adaptive.joint_map import linear_map, refit
from geosss_inference.adaptive.peak import Peak, no_peak, peak_near, settled
from geosss_inference.adaptive.steps import with_charts, with_map
from geosss_inference.spaces.product import Product

MOST_SEARCHES, SWEEPS_A_SEARCH = 20, 6
_ENOUGH_FINDS = 4  # of one peak, for the search to end
_WINDOW_GROWTH = 1.4
_NEGLIGIBLE = 10.0  # a peak is left for one with e to this power times its mass
_FIRST_PATHS_PER_STEP = 0.1
_SHARE_IN_WARMUP, _LEAST_SHARE, _MOST_SHARE = 0.2, 0.1, 0.5  # of the evaluations, for sweeps


def growing_windows(steps: int, first: int) -> list[int]:
    windows, length = [], float(first)
    while steps >= 2.5 * length:
        windows.append(int(length))
        steps, length = steps - windows[-1], length * _WINDOW_GROWTH
    return [*windows, steps]


class SweepWarmup:
    """Watches a chain's draws, and after each window centres the charts on them."""

    def __init__(self, chain: Chain, space: Product, windows: list[int]) -> None:
        self.chain, self.space = chain, space
        self.windows = deque(filter(None, windows))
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
            evaluations[-1] += self.end_window(np.concatenate(self._kept))
        self._begin_window()
        self.chain.kernel.paths.trial.nan_at[:] = math.nan  # warm-up goes far afield

    def end_window(self, x: Array) -> int:
        """Returns the evaluations that it made."""
        kernel = self.chain.kernel
        self.chain.kernel = with_charts(kernel, self.space.charts(x, kernel.paths.charts))
        return 0

    def _begin_window(self) -> None:
        self._kept: list[Array] = []
        self.steps = self.evaluations = 0


class JointWarmup(SweepWarmup):
    """The first search is from the chain's own start. The others only save it from a peak of negligible mass."""

    def __init__(self, chain: Chain, space: Product, windows: list[int], searches: int) -> None:
        """The first so many windows are for searches."""
        super().__init__(chain, space, windows)
        self._searches_left = searches
        self._finds = 0  # of the best peak
        self._best: Peak

    def end_window(self, x: Array) -> int:
        paths = self.chain.kernel.paths
        coordinates = Coordinates(self.space, paths.charts, paths.trial.density, self.chain.is_compiled)
        if not self._searches_left:
            self._refit(coordinates.centred(x), x)
            return 0
        self._end_search(coordinates, x)
        self._searches_left -= 1
        # A hard constraint often cuts off a false peak, and traps many searches against its edge.
        if self._searches_left and not (self._finds >= _ENOUGH_FINDS and self._best.is_smooth):
            tries = self._move_to_first_of(self.space.random(20, 1.0, self.chain.rng))
        else:
            tries = self._begin_joint_steps()
        return tries + sum(coordinates.evaluations)

    def _end_search(self, coordinates: Coordinates, x: Array) -> None:
        peak = peak_near(coordinates, x)
        if not self._finds:
            self._best, self._finds = settled(peak) if peak else no_peak(coordinates, x), 1
        elif peak and peak.log_q > self._best.log_q + _NEGLIGIBLE / 2:
            peak = settled(peak)
            if peak.log_mass > self._best.log_mass + _NEGLIGIBLE:
                self._best, self._finds = peak, 1
        elif peak and peak.log_q > self._best.log_q - _NEGLIGIBLE / 2 - peak.y.size / 4:  # a rough climb stops short
            self._finds += 1

    def _begin_joint_steps(self) -> int:
        """From the best peak. The searches that were not needed go to the next window."""
        spare = sum(self.windows.popleft() for _ in range(self._searches_left))
        self.windows[0] += spare
        self._searches_left, best = 0, self._best
        kernel = with_charts(self.chain.kernel, best.coordinates.charts)
        self.chain.kernel = with_map(kernel, linear_map(best.y, best.factor, best.inverse), _FIRST_PATHS_PER_STEP)
        return self._move_to_first_of(best.coordinates.state(best.y)[None])

    def _move_to_first_of(self, states: Array) -> int:
        """Among those of positive density. Returns how many it tried."""
        for tries, x in enumerate(states, 1):
            log_p = self.chain.target.log_prob(x)
            if log_p > -math.inf:
                self.chain.x[:] = x
                self.chain.refresh(log_p)
                return tries
        return len(states)

    def _refit(self, coordinates: Coordinates, x: Array) -> None:
        kernel, y = self.chain.kernel, coordinates.of(x)
        paths, path_evaluations = kernel.path_totals
        path_cost = (path_evaluations + 1) / (paths + 1)
        step_cost = max((self.evaluations - path_evaluations) / self.steps, 1.0)
        share = _SHARE_IN_WARMUP if self.windows else self._final_share(y, step_cost, path_cost)
        paths_per_step = share / (1 - share) * step_cost / path_cost
        kernel = with_charts(kernel, coordinates.charts)
        self.chain.kernel = with_map(kernel, refit(kernel.circle.map, y), paths_per_step)

    def _final_share(self, y: Array, step_cost: float, path_cost: float) -> float:
        """Sweeps get more if joint steps are so slow that a sweep, at its best, could match them."""
        ranks = y.argsort(axis=0).argsort(axis=0)
        innovation = (np.square(np.diff(ranks, axis=0)).mean(axis=0) / (2 * ranks.var(axis=0))).min()
        draw_cost = step_cost * self.steps / len(y) / innovation
        sweep_cost = path_cost * self.chain.kernel.paths.blocks.size
        share = draw_cost / (draw_cost + sweep_cost)
        return float(np.clip(np.nan_to_num(share, nan=_MOST_SHARE), _LEAST_SHARE, _MOST_SHARE))
