"""Climb towards the peaks of the density from many starts side by side, by L-BFGS with finite differences."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss_inference.adaptive.surface import Surface, least_change
from geosss_inference.adaptive.workbench import Workbench
from geosss_inference.spaces.charts import coordinates_of, stacked_charts

_SLOPE_STEP = 0.003  # in conditional standard deviations
_STRIDES = 2.0 ** np.array([-11, -6, -3, -1, 0, 1, 3, 6])
_ROUGH = 0.02  # the least gain in height, for an ascent to go on
_MOST_LEGS, _MEMORY = 8, 12


class Foothold(NamedTuple):
    """A point of an optimisation: its chart, coordinates, log density and conditional standard deviations."""

    surface: Surface
    y: Array
    height: float
    scales: Array
    is_top: bool = False  # whether an ascent from nearby has ended here

    @property
    def x(self) -> Array:
        return self.surface.states(self.y[None])[0][0]

    @property
    def log_mass(self) -> float:
        """A rough estimate of the mass nearby."""
        return self.height + float(np.log(self.scales * math.sqrt(2 * math.pi)).sum())


def footholds_at(bench: Workbench, x: Array, guesses: Array) -> list[Foothold]:
    """Return each of these states in a chart about itself. `guesses` of the scales may be far off."""
    charts = list(map(bench.space.chart_about, x))
    y = coordinates_of(stacked_charts(charts), x, np.arange(len(x)))[0]
    return measured([Surface(bench, chart) for chart in charts], y, guesses)


def measured(surfaces: Sequence[Surface], y: Array, guesses: Array) -> list[Foothold]:
    """Return a foothold for each row of y, on its own surface. Its height is -inf if it is outside the support."""
    joint = _joined(surfaces)
    heights = joint.heights(y, np.arange(len(y)))
    scales = joint.conditional_scales(y, heights, np.broadcast_to(guesses, y.shape))
    return list(map(Foothold, surfaces, y, heights, scales))


def climb(starts: Sequence[Foothold]) -> list[list[Foothold]]:
    """Maximise the density from each start, and return the points at which each run of L-BFGS ended.

    The last `is_top` if it has converged, which in a funnel's neck it never does. After each run the chart is
    centred and the scales are measured again, since both can change by orders of magnitude.
    """
    routes = [[start] for start in starts]
    for _ in range(_MOST_LEGS):
        climbing = [route for route in routes if math.isfinite(route[-1].height) and not route[-1].is_top]
        if not climbing:
            break
        ends, gains = ascend([route[-1] for route in climbing], _ROUGH)
        moved = [end for end, gain in zip(ends, gains, strict=True) if gain >= 1]
        fresh = iter(_measured_again(moved) if moved else ())
        for route, end, gain in zip(climbing, ends, gains, strict=True):
            route.append(next(fresh) if gain >= 1 else end._replace(is_top=True))
    return [[each for each in route if math.isfinite(each.height)] for route in routes]


def ascend(starts: Sequence[Foothold], least_gain: float, is_central: bool = False) -> tuple[list[Foothold], Array]:
    """Run L-BFGS from each start until a step gains less than `least_gain`. Return the ends and their whole gains."""
    surface, active = _joined([each.surface for each in starts]).for_ascent(), np.arange(len(starts))
    y, scales = np.array([each.y for each in starts]), np.array([each.scales for each in starts])
    first = surface.heights(y, active)
    heights, history = first.copy(), deque[tuple[Array, Array, Array]](maxlen=_MEMORY)
    slopes = _slopes(surface, y, heights, scales, active, is_central)
    for _ in range(20 + min(2 * y.shape[1], 100)):
        directions = _quasi_newton(slopes, history)
        tries = y[active, None] + _STRIDES[:, None] * (scales * directions)[active, None]
        reached = surface.heights(tries.reshape(-1, y.shape[1]), active.repeat(_STRIDES.size)).reshape(active.size, -1)
        best, gains = reached.argmax(axis=1), reached.max(axis=1) - heights[active]
        steps, rose = np.zeros(y.shape), np.flatnonzero(gains > 0)
        y[active[rose]], heights[active[rose]] = tries[rose, best[rose]], reached[rose, best[rose]]
        steps[active] = _STRIDES[best, None] * directions[active]
        active = active[gains > least_gain * least_change(heights[active])]
        if not active.size:
            break
        before, slopes = slopes, _slopes(surface, y, heights, scales, active, is_central)
        curvatures = _dots(steps, before - slopes)
        is_usable = (curvatures > 0) & (curvatures < math.inf)
        steps, falls = np.where(is_usable, (steps, before - slopes), 0.0)
        history.append((steps, falls, np.where(is_usable, 1 / curvatures, 0.0)))
    gains = heights - first
    return [each._replace(y=y[n], height=each.height + gains[n]) for n, each in enumerate(starts)], gains


def _joined(surfaces: Sequence[Surface]) -> Surface:
    return replace(surfaces[0], charts=stacked_charts([each.charts for each in surfaces]))


def _measured_again(ends: Sequence[Foothold]) -> list[Foothold]:
    y, scales, surface = np.array([each.y for each in ends]), np.array([each.scales for each in ends]), ends[0].surface
    if surface.basis is not None:  # its origin is in one particular chart
        return measured([each.surface for each in ends], y, scales)
    x = _joined([each.surface for each in ends]).states(y, np.arange(len(y)))[0]
    return footholds_at(surface.bench, x, scales)


def _slopes(surface: Surface, y: Array, heights: Array, scales: Array, active: Array, is_central: bool) -> Array:
    """Return the slope per scale along each coordinate of the active rows. Where the support ends, it counts as 0."""
    steps = _SLOPE_STEP * np.sqrt(least_change(heights))[:, None]
    places = (active[:, None] * y.shape[1] + np.arange(y.shape[1])).ravel()
    ahead = surface.shifted(y, steps * scales, places).reshape(active.size, -1)
    if is_central:
        rises = (ahead - surface.shifted(y, -steps * scales, places).reshape(ahead.shape)) / 2
    else:
        rises = ahead - heights[active, None]
    slopes = np.zeros(y.shape)
    slopes[active] = np.where(np.isfinite(rises), rises / steps[active], 0.0)
    return slopes


def _quasi_newton(slopes: Array, history: Sequence[tuple[Array, Array, Array]]) -> Array:
    """Return each row's direction by the two-loop recursion, from recent steps and the falls in slope over them."""
    directions, shares = slopes.copy(), []
    for steps, falls, inverse_curvatures in reversed(history):
        shares.append(_dots(steps, directions) * inverse_curvatures)
        directions -= shares[-1] * falls
    for steps, falls, inverse_curvatures in history:
        directions += (shares.pop() - _dots(falls, directions) * inverse_curvatures) * steps
    return directions


def _dots(first: Array, second: Array) -> Array:
    return np.add.reduce(first * second, axis=1, keepdims=True)
