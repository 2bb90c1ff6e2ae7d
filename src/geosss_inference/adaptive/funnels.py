"""Find a density's funnels, and measure the path down each one's neck.

Draws cannot place a neck more finely than the deepest of them, so a fit to draws never leads a chain deeper. The
density itself can: with the driving coordinates held, the others have a smooth peak at every depth.
"""

import math

import numpy as np

from geosss.aliases import Array
from geosss_inference.adaptive.ascent import climb, measured
from geosss_inference.adaptive.atlas import Component
from geosss_inference.adaptive.funnel_step import Funnel
from geosss_inference.adaptive.laplace import laplace_fit
from geosss_inference.adaptive.linear_algebra import cholesky, row_products
from geosss_inference.adaptive.maps import Map
from geosss_inference.adaptive.surface import Surface
from geosss_inference.adaptive.workbench import Workbench

MOST_FREE_FOR_FUNNELS = 300  # they take some 10 n² evaluations each
_CANDIDATE, _STEEP = 0.05, 0.25  # sums of squared slopes of log scales, per standard deviation of the driver
_LEAST_SLOPE = 0.02
_RUNGS, _LOG_NARROWING = 3, 2.0  # from one rung to the next
_BRACKET = 8.0  # standard deviations of the driver
_MOST_FUNNELS = 32


def find_funnels(bench: Workbench, component: Component) -> list[Funnel]:
    """Return the funnels about this component's centre."""
    surface, centre, spreads = Surface(bench, component.chart), component.map.mean, component.map.deviations
    if centre.size > MOST_FREE_FOR_FUNNELS:
        return []
    scales = measured([surface], centre[None], spreads)[0].scales
    slopes = np.array([_probe(surface, centre, spreads, scales, j) for j in range(centre.size)])
    strengths = np.square(slopes).sum(axis=1)
    strongest = np.argsort(-strengths)[: min(_MOST_FUNNELS, centre.size - 1, 2**21 // centre.size**2)]
    drivers = [int(j) for j in strongest if strengths[j] > _CANDIDATE]
    while drivers:
        steps = -_LOG_NARROWING * spreads / slopes[np.arange(centre.size), np.abs(slopes).argmax(axis=1)]
        funnels = [_measure(surface, component, scales, drivers, j, steps[j]) for j in drivers]
        failed = [j for j, funnel in zip(drivers, funnels, strict=True) if funnel is None]
        if not failed:
            return [funnel for funnel in funnels if funnel]
        # A false driver that is held pins the others' axes, so the weaker half goes, and all are measured again.
        drivers = [j for j in drivers if j not in failed[len(failed) // 2 :]]
    return []


def _probe(surface: Surface, centre: Array, spreads: Array, scales: Array, j: int) -> Array:
    """Return by how much the log of each conditional scale rises for a standard deviation of coordinate j."""
    curvatures = []
    for sign in (-1, 1):
        y = centre.copy()
        y[j] += 2 * sign * spreads[j]
        curvatures.append(surface.second_differences(y[None], surface.heights(y[None]), 0.2 * scales[None])[0])
    slopes = np.log(curvatures[0] / curvatures[1]) / 8
    return np.where(np.isfinite(slopes) & (curvatures[0] > 0) & (np.arange(centre.size) != j), slopes, 0.0)


def _measure(
    whole: Surface, component: Component, scales: Array, drivers: list[int], j: int, step: float
) -> Funnel | None:
    """Step the coordinate j into the neck, and find the others' rates of contraction from two Laplace fits.

    Return None if the others have no smooth peak there, or contract too little for a funnel.
    """
    y, spread = component.map.mean.copy(), float(component.map.deviations[j])
    free, roots = np.setdiff1d(np.arange(y.size), drivers), []
    guesses = scales[free]
    for _ in range(_RUNGS):
        y[j] += step
        origin = y.copy()
        origin[free] = 0.0
        peak = _smooth_peak(whole.within(origin, np.eye(y.size)[:, free]), y[free], guesses)
        if peak is None:
            return None
        y[free], guesses = peak.mean, 1 / np.sqrt(np.square(peak.inverse).sum(axis=0))
        roots.append(cholesky(row_products(peak.factor, peak.factor)))
    rates, root, inverse_root = np.zeros(y.size), np.eye(y.size), np.eye(y.size)
    rates[free] = np.log(roots[-1][0].diagonal() / roots[-2][0].diagonal()) / step
    if not (np.square(rates * spread).sum() > _STEEP and np.isfinite(roots[-1]).all()):
        return None
    root[np.ix_(free, free)], inverse_root[np.ix_(free, free)] = roots[-1]
    unit = max(spread, 1 / np.abs(rates).max())
    rates[np.abs(rates) * unit < _LEAST_SLOPE] = 0.0
    return Funnel(whole.charts, j, y, root, inverse_root, rates, _BRACKET * unit / (2 * math.pi))


def _smooth_peak(surface: Surface, y: Array, guesses: Array) -> Map | None:
    (route,) = climb(measured([surface], y[None], guesses))
    return laplace_fit(route[-1], is_full=True) if route and route[-1].is_top else None
