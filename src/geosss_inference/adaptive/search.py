"""The search for the modes, which all chains share: ascents from many starts, and then a screen of random points.

The screen finds modes whose basins are too small for a random start to hit. It climbs from the points at which the
density is highest above what the known modes explain.
"""

import math
from dataclasses import dataclass

import numpy as np

from geosss.aliases import Array
from geosss_inference.adaptive.ascent import Foothold, climb, footholds_at
from geosss_inference.adaptive.atlas import Component, Standardised, standardised
from geosss_inference.adaptive.evidence import bridge, log_mean_exp
from geosss_inference.adaptive.laplace import laplace_fit
from geosss_inference.adaptive.maps import MOST_FULL, as_full, diagonal_map, stacked
from geosss_inference.adaptive.surface import Surface
from geosss_inference.adaptive.workbench import MOST_VALUES, Workbench
from geosss_inference.spaces.charts import coordinates_of, stacked_charts

SCREEN, WIDER_SCREEN = 30_000, 200_000  # points. The second follows if the modes differ in width.
MOST_MODES = 256
_FEWEST_STARTS, _STARTS_A_MODE, _MOST_STARTS, _ENOUGH_FINDS, _SWEPT_STARTS = 16, 12, 1000, 8, 4
_POINTS_A_START = 30  # of the screen, so that a small one limits the ascents too
_PICKS_BY_EXCESS, _PICKS_BY_RANK = 6, 3
_MOST_MODES_TO_WIDEN, _OTHER_WIDTH = 64, 2.0  # the second is in the logarithm of the volume
_NEGLIGIBLE = 10.0  # a mode is left out if its log mass is this far below the best, and more with many coordinates
_UNEXPLAINED = 5.0  # log(p/q) above a mode's log mass, for a state not to belong to it
_FIRST_SWEEPS, _SETTLING_SWEEPS, _FITTING_SWEEPS = 6, 10, 24
_SMOOTH_VALLEY, _ROUGH_VALLEY = 0.5, 4.0  # the dip in log density that parts two states
_MASS_DRAWS = 128


@dataclass
class Mode:
    """A part of the target that the search has found."""

    component: Component
    log_mass: float
    x: Array  # a typical state, from which a chain can start
    log_p: float
    landmarks: Array  # rows of coordinates: the top of a smooth peak, or else states that sweeps reached
    top: float | None = None  # log p at the top, if it is a smooth peak
    finds: int = 1


class Search:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._n = bench, bench.space.free
        self._found: list[Mode] = []  # with the negligible ones, so that they are recognised
        self._guesses = np.ones(self._n)  # of the conditional scales
        self._most_modes = most_modes(self._n)

    @property
    def modes(self) -> list[Mode]:
        """The modes that matter, heaviest first."""
        ranked = sorted(self._found, key=lambda mode: -mode.log_mass)[: self._most_modes]
        return [mode for mode in ranked if mode.log_mass > ranked[0].log_mass - _NEGLIGIBLE - self._n / 4]

    def run(self, starts: Array, screen: int | None) -> None:
        """Search from these states, and from at most `screen` random ones."""
        self.explore(starts, swept=_SWEPT_STARTS)
        batch = min(SCREEN, MOST_VALUES // self._bench.space.size + 1)
        wanted = batch if screen is None else screen
        x, log_p = self._random_points(min(batch, wanted))
        self._climb_from_random(x[: min(_MOST_STARTS, wanted // _POINTS_A_START)], min(len(starts), _SWEPT_STARTS))
        self._screen(x, log_p)
        if screen is None and self._has_unequal_widths():
            wanted += WIDER_SCREEN * batch // SCREEN
        for first in range(batch, wanted, batch):
            self._screen(*self._random_points(min(batch, wanted - first)))

    def explore(self, x: Array, swept: int = 0) -> None:
        """Climb from each row of states, and count a known mode as found again or add a new one.

        From the first so many it also makes sweeps and looks at their end, since a funnel's mass is far from its top.
        """
        together = min(2**18 // self._n**2 + 1, _FEWEST_STARTS)
        for first in range(0, len(x), together):
            starts = footholds_at(self._bench, x[first : first + together], self._guesses)
            for number, route in enumerate(climb(starts), first):
                if route:
                    self._conclude(route)
                if route and number < swept:
                    states, log_ps = self._sweep(route[0], _FIRST_SWEEPS)
                    if not self._is_explained(states[-1], log_ps[-1]):
                        self._settle(self._foothold(states[-1]))

    def _conclude(self, route: list[Foothold]) -> None:
        """Record the mode that an ascent has led to."""
        end, heaviest = route[-1], max(route, key=lambda each: each.log_mass)
        if mode := self._smooth_mode_at(end.x):
            mode.finds += 1
        elif self._found and heaviest.log_mass < self.modes[0].log_mass - 3 * _NEGLIGIBLE - 5 * self._n:
            return  # it is too light to be worth its curvature
        elif not (end.is_top and self._add_peak(end)):
            self._settle(heaviest)

    def _random_points(self, count: int) -> tuple[Array, Array]:
        """Return those of so many random states that are in the support, and their log densities."""
        known = np.array([mode.x for mode in self.modes] or [self._bench.chains[0].x])
        x = self._bench.space.search_starts(count, known, self._bench.rng)
        log_p = self._bench.log_p(x)
        return x[log_p > -math.inf], log_p[log_p > -math.inf]

    def _climb_from_random(self, x: Array, done: int) -> None:
        """Go on until each mode has been found often, or the starts far outnumber the modes."""
        used = 0
        while used < len(x):
            modes = self.modes
            modes = [mode for mode in modes if mode.log_mass > modes[0].log_mass - _NEGLIGIBLE]
            has_enough = all(mode.finds >= _ENOUGH_FINDS for mode in modes) or len(modes) == self._most_modes
            wanted = _FEWEST_STARTS + (0 if has_enough else _STARTS_A_MODE * len(modes)) - done - used
            if wanted <= 0:
                return
            self.explore(x[used : used + min(wanted, _FEWEST_STARTS)], swept=_SWEPT_STARTS - done - used)
            used += min(wanted, _FEWEST_STARTS)

    def _screen(self, x: Array, log_p: Array) -> None:
        """Climb from the least explained of these points, and do so again for as long as new modes appear."""
        floors, nearness = np.full(len(x), -math.inf), np.full(len(x), len(x))
        ranks_by_height, is_left, used = _ranks(-log_p), np.ones(len(x), bool), set[int]()
        while (
            len(x) and len(used) < self._most_modes and (new := [each for each in self.modes if id(each) not in used])
        ):
            for mode in new:
                # A mode explains the lowest density among all the points that are at least as near to it.
                order = mode.component.standardised(x).squares.argsort()
                floors[order] = np.maximum(floors[order], np.minimum.accumulate(log_p[order]))
                nearness[order] = np.minimum(nearness[order], np.arange(len(x)))
                used.add(id(mode))
            # The first suits round modes, and the second stretched ones, whose floors are far too low.
            surprises = {_PICKS_BY_EXCESS: log_p - floors, _PICKS_BY_RANK: (nearness + 1) / (ranks_by_height + 1)}
            picks: list[int] = []
            for count, surprise in surprises.items():
                left = np.flatnonzero(is_left)
                picks += left[np.argsort(-surprise[left])[:count]].tolist()
                is_left[picks] = False
            self.explore(x[picks])

    def _has_unequal_widths(self) -> bool:
        volumes = [mode.log_mass - mode.top for mode in self.modes if mode.top is not None]
        return 1 < len(volumes) <= _MOST_MODES_TO_WIDEN and np.ptp(volumes) > _OTHER_WIDTH

    def _foothold(self, x: Array) -> Foothold:
        return footholds_at(self._bench, x[None], self._guesses)[0]

    def _sweep(self, start: Foothold, sweeps: int) -> tuple[Array, Array]:
        x, log_jacobians = start.surface.states(start.y + np.outer([0, -1, 1], start.scales))
        return self._bench.sweep(x[0], self._bench.space.paces(x[log_jacobians > -math.inf]), sweeps)

    def _seen_by(self, modes: list[Mode], x: Array) -> Standardised:
        """Return one state as each of these modes' components sees it."""
        charts, maps = stacked_charts([m.component.chart for m in modes]), stacked([m.component.map for m in modes])
        return standardised(charts, maps, np.tile(x, (len(modes), 1)), np.arange(len(modes)))

    def _smooth_mode_at(self, x: Array) -> Mode | None:
        """Return the known peak whose core holds x, with no valley between x and its top."""
        peaks = [mode for mode in self._found if mode.top is not None]
        squares = self._seen_by(peaks, x).squares if peaks else np.zeros(0)
        for index in np.flatnonzero(squares < self._n):
            mode = peaks[index]
            if self._bench.log_p(x[None])[0] < (mode.top or 0) + 1 and self._is_joined(mode, x, _SMOOTH_VALLEY):
                return mode
        return None

    def _is_joined(self, mode: Mode, x: Array, depth: float) -> bool:
        """Return whether a straight line leads from x to one of the mode's landmarks without so deep a dip."""
        y, log_jacobians = coordinates_of(mode.component.chart, x[None])
        if not log_jacobians[0] > -math.inf:
            return False
        lines = y + np.linspace(0, 1, 9)[:, None, None] * (mode.landmarks - y)
        heights = Surface(self._bench, mode.component.chart).heights(lines.reshape(-1, self._n)).reshape(9, -1)
        return bool((heights.min(axis=0) > heights[[0, -1]].min(axis=0) - depth).any())

    def _is_explained(self, x: Array, log_p: float) -> bool:
        """Return whether the smooth peaks account for the density at x."""
        peaks = [mode for mode in self._found if mode.top is not None]
        explained = self._seen_by(peaks, x).log_q + [mode.log_mass for mode in peaks] if peaks else np.zeros(0)
        return bool((log_p < explained + _UNEXPLAINED).any())

    def _add_peak(self, end: Foothold) -> bool:
        """Fit a component at the end of an ascent, unless it is a known peak. Return whether it is a smooth one."""
        if (gaussian := laplace_fit(end)) is None:
            return False
        top = end._replace(y=gaussian.mean).x
        if mode := self._smooth_mode_at(top):
            mode.finds += 1
            return True
        component = self._with_typical_radius(Component(end.surface.charts, gaussian))
        x, log_q = component.draw(_MASS_DRAWS, self._bench.rng)
        log_ratios = self._bench.log_p(x, -log_q)
        if not np.isfinite(log_ratios).any():
            return False
        typical = x[np.argmax(log_ratios + self._bench.rng.gumbel(size=len(x)))]  # drawn in proportion to p/q
        log_p, top_log_p = self._bench.log_p(np.array([typical, top]))
        self._found.append(Mode(component, log_mean_exp(log_ratios), typical, log_p, gaussian.mean[None], top_log_p))
        self._guesses = end.scales
        return True

    def _with_typical_radius(self, component: Component) -> Component:
        """Rescale a Laplace fit to the radius that holds most mass, which in many dimensions is far from the top."""
        n, log_scale = self._n, 0.0
        w = self._bench.rng.standard_normal((12, n))
        w *= np.sqrt(n / np.square(w).sum(axis=1, keepdims=True))
        for spacing in (0.25, 0.25 / 4, 0.25 / 16)[: 1 + (n > 8) + (n > 100)]:
            log_scales = log_scale + spacing * np.arange(-3, 4)
            x, log_q = component.states((np.exp(log_scales)[:, None, None] * w).reshape(-1, n))
            # p/q times q's own density of the log radius is that of p.
            log_ratios = np.median(self._bench.log_p(x, -log_q).reshape(len(log_scales), -1), axis=1)
            log_scale = log_scales[np.argmax(log_ratios - n * np.log(np.cosh(log_scales)))]
        old, scale = component.map, math.exp(log_scale)
        log_determinant = old.log_determinant + n * log_scale
        new = old._replace(factor=old.factor * scale, inverse=old.inverse / scale, log_determinant=log_determinant)
        return component._replace(map=new)

    def _settle(self, start: Foothold) -> None:
        """Sweep from a point that is on no smooth peak, and unless that leads to a known mode, fit a new one."""
        if not math.isfinite(start.height):
            return
        x, log_ps = self._sweep(start, _SETTLING_SWEEPS)
        if self._is_explained(x[-1], log_ps[-1]):
            return
        rough = [mode for mode in self._found if mode.top is None]
        for index in np.argsort(self._seen_by(rough, x[-1]).squares)[:4] if rough else ():
            if log_ps[-1] < rough[index].log_p + _NEGLIGIBLE + self._n and self._is_joined(
                rough[index], x[-1], _ROUGH_VALLEY
            ):
                rough[index].finds += 1
                return
        x, log_ps = self._sweep(self._foothold(x[-1]), _FITTING_SWEEPS)
        self._found.append(self._rough_mode(self._foothold(x[-1]), x[len(x) // 3 :], log_ps[len(x) // 3 :]))

    def _rough_mode(self, last: Foothold, x: Array, log_p: Array) -> Mode:
        y, log_jacobians = coordinates_of(last.surface.charts, x)
        x, y, log_p = (each[log_jacobians > -math.inf] for each in (x, y, log_p))
        gaussian = diagonal_map(y.mean(axis=0), np.maximum(y.std(axis=0), last.scales / 4))
        component = Component(last.surface.charts, as_full(gaussian) if self._n <= MOST_FULL else gaussian)
        at_states = log_p - component.standardised(x).log_q
        drawn, log_q = component.draw(_MASS_DRAWS, self._bench.rng)
        log_mass = bridge(at_states, self._bench.log_p(drawn, -log_q))
        log_mass = float(np.median(at_states)) if math.isnan(log_mass) else log_mass
        return Mode(component, log_mass, x[-1], float(log_p[-1]), y[::-4])


def most_modes(n: int) -> int:
    """Return the most components that an atlas may have, so that their matrices fit in bounded memory."""
    return min(MOST_MODES, max(2 * MOST_VALUES // n**2, 8))


def _ranks(values: Array) -> Array:
    ranks = np.empty(values.size, np.int64)
    ranks[values.argsort()] = np.arange(values.size)
    return ranks
