"""The modes that a search has found: how a known one is recognised, and how a new one gets its component.

A smooth peak gets Laplace's approximation. A mode at a constraint, on a step function or in a funnel has no such
peak, so it is called rough, and is fitted to the states that sweeps reach there.
"""

import math
from dataclasses import dataclass

import numpy as np

from geosss.aliases import Array
from geosss_inference.adaptive.ascent import Foothold, footholds_at
from geosss_inference.adaptive.atlas import Component, Standardised, standardised
from geosss_inference.adaptive.evidence import bridge, log_mean_exp
from geosss_inference.adaptive.laplace import laplace_fit
from geosss_inference.adaptive.maps import MOST_FULL, as_full, diagonal_map, stacked
from geosss_inference.adaptive.surface import Surface
from geosss_inference.adaptive.workbench import MOST_VALUES, Workbench
from geosss_inference.spaces.charts import Charts, coordinates_of, stacked_charts

MOST_MODES = 256
NEGLIGIBLE = 10.0  # a mode is left out if its log mass is this far below the best, and more with many coordinates
_UNEXPLAINED = 5.0  # log(p/q) above a mode's log mass, for a state not to belong to it
_FIRST_SWEEPS, _SETTLING_SWEEPS, _FITTING_SWEEPS, _MOST_FITTING_ROUNDS = 6, 12, 16, 4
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


def most_modes(n: int) -> int:
    """Return the most components that an atlas may have, so that their matrices fit in bounded memory."""
    return min(MOST_MODES, max(2 * MOST_VALUES // n**2, 8))


class FoundModes:
    """All modes that have been found, with the negligible ones, so that those too are recognised."""

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._n = bench, bench.space.free
        self._found: list[Mode] = []
        self.scales = np.ones(self._n)  # the conditional ones of the latest peak, as a guess for the next

    @property
    def heavy(self) -> list[Mode]:
        """The modes that matter, heaviest first."""
        ranked = sorted(self._found, key=lambda mode: -mode.log_mass)[: most_modes(self._n)]
        return [mode for mode in ranked if mode.log_mass >= ranked[0].log_mass - NEGLIGIBLE - self._n / 4]

    def add_ascent(self, route: list[Foothold]) -> None:
        """Count the mode that an ascent has led to as found again, or add it."""
        end, heaviest = route[-1], max(route, key=lambda each: each.log_mass)
        if mode := self._smooth_mode_at(end.x):
            mode.finds += 1
        elif self._found and heaviest.log_mass < self.heavy[0].log_mass - 3 * NEGLIGIBLE - 5 * self._n:
            return  # it is too light to be worth its curvature
        elif not (end.is_top and self._add_peak(end)):
            self._settle(heaviest)

    def add_sweeps_from(self, start: Foothold) -> None:
        """Add a rough mode if a few sweeps lead to mass that no peak explains, as in a funnel, far from its top."""
        x, log_p = self._sweep(start, _FIRST_SWEEPS)
        if not self._is_explained(x[-1], log_p[-1]):
            self._settle(self._foothold(x[-1]))

    def _foothold(self, x: Array) -> Foothold:
        return footholds_at(self._bench, x[None], self.scales)[0]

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
        return bool(self._reachable(mode.component.chart, mode.landmarks, x, depth).any())

    def _reachable(self, chart: Charts, ends: Array, x: Array, depth: float) -> Array:
        """Return for each row of coordinates whether a straight line leads there from x without so deep a dip."""
        y, log_jacobians = coordinates_of(chart, x[None])
        if not log_jacobians[0] > -math.inf:
            return np.zeros(len(ends), bool)
        lines = y + np.linspace(0, 1, 9)[:, None, None] * (ends - y)
        heights = Surface(self._bench, chart).heights(lines.reshape(-1, self._n)).reshape(9, -1)
        return heights.min(axis=0) >= heights[[0, -1]].min(axis=0) - depth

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
        self.scales = end.scales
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
        """Sweep from a point that is on no smooth peak, and unless that leads to a known mode, add a rough one."""
        if not math.isfinite(start.height):
            return
        *_, x = self._sweep(start, _SETTLING_SWEEPS)[0]
        log_p = float(self._bench.log_p(x[None])[0])
        if self._is_explained(x, log_p):
            return
        rough = [mode for mode in self._found if mode.top is None and log_p < mode.log_p + NEGLIGIBLE + self._n]
        for index in np.argsort(self._seen_by(rough, x).squares)[:4] if rough else ():
            if self._is_joined(rough[index], x, _ROUGH_VALLEY):
                rough[index].finds += 1
                return
        self._found.append(self._rough_mode(self._foothold(x), x, log_p))

    def _rough_mode(self, centre: Foothold, centre_x: Array, centre_log_p: float) -> Mode:
        """Fit a component to sweeps from this point. They may jump to other modes, whose states are left out."""
        chart, x, log_p = centre.surface.charts, centre_x[None], np.array([centre_log_p])
        for _ in range(_MOST_FITTING_ROUNDS if math.isfinite(centre.height) else 0):
            new_x, new_log_p = self._sweep(centre, _FITTING_SWEEPS)
            y, log_jacobians = coordinates_of(chart, new_x)
            is_near = (log_jacobians > -math.inf) & self._reachable(chart, y, centre_x, _ROUGH_VALLEY)
            x, log_p = np.concatenate([x, new_x[is_near]]), np.concatenate([log_p, new_log_p[is_near]])
            if len(x) > _FITTING_SWEEPS * 3 / 4:
                break
        y = coordinates_of(chart, x)[0]
        gaussian = diagonal_map(y.mean(axis=0), np.maximum(y.std(axis=0), centre.scales / 4))
        component = Component(chart, as_full(gaussian) if self._n <= MOST_FULL else gaussian)
        at_states = log_p - component.standardised(x).log_q
        drawn, log_q = component.draw(_MASS_DRAWS, self._bench.rng)
        log_mass = bridge(at_states, self._bench.log_p(drawn, -log_q))
        log_mass = float(np.median(at_states)) if math.isnan(log_mass) else log_mass
        return Mode(component, log_mass, x[-1], float(log_p[-1]), y[:: len(y) // 4 + 1])
