"""The atlas: a mixture q = Σ ωₖ qₖ that approximates the target, and that can be both evaluated and drawn from.

A component qₖ is Student's t, with as many degrees of freedom as dimensions, carried through a map and a chart of
its own. That t is the stereographic image of the uniform distribution on a sphere, so great circles can slice it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.jit import jitable
from geosss_inference.adaptive.maps import Map, map_rows, stacked
from geosss_inference.spaces.charts import Charts, coordinates_of, stacked_charts, states_at

_EVEN_SHARE = 0.1  # of the weight, so that every component is tried


class Standardised(NamedTuple):
    """States as one component sees them, with a row or an element for each."""

    w: Array
    squares: Array  # |w|², which is infinite for a state that is off the component's chart
    log_q: Array


class Component(NamedTuple):
    """One term of the atlas, which covers a peak or a stretch of a ridge."""

    chart: Charts
    map: Map

    def standardised(self, x: Array) -> Standardised:
        return standardised(self.chart, stacked([self.map]), x)

    def states(self, w: Array) -> tuple[Array, Array]:
        """Return the state for each row of w, and log q there, which is +inf for a w that has no state."""
        y, map_log_jacobians = map_rows(stacked([self.map]), w, to_white=False)
        x, log_jacobians = states_at(self.chart, y)
        return x, _log_students(np.square(w).sum(axis=1), w.shape[1]) - map_log_jacobians - log_jacobians

    def draw(self, count: int, rng: Generator) -> tuple[Array, Array]:
        """Return independent draws and their log q, as `states` does."""
        n = self.map.mean.size
        return self.states(rng.standard_normal((count, n)) / np.sqrt(rng.chisquare(n, (count, 1)) / n))


class Atlas(NamedTuple):
    """The components, stacked for compiled code."""

    charts: Charts
    maps: Map
    weights: Array
    log_weights: Array  # with the constant of Student's t


def make_atlas(components: Sequence[Component], masses: Array) -> Atlas:
    """Return a new atlas for one chain, with weights that mostly follow these masses."""
    weights = (1 - _EVEN_SHARE) * masses / masses.sum() + _EVEN_SHARE / len(components)
    log_weights = np.log(weights) + _log_students(np.zeros(1), components[0].map.mean.size)
    charts = stacked_charts([each.chart for each in components])
    return Atlas(charts, stacked([each.map for each in components]), weights, log_weights)


def standardised(charts: Charts, maps: Map, x: Array, component_of_row: Array | None = None) -> Standardised:
    """Return rows of states as the components of a stack see them: by default, all as the first does."""
    y, log_jacobians = coordinates_of(charts, x, component_of_row)
    w, map_log_jacobians = map_rows(maps, y, True, component_of_row)
    squares = np.einsum("ni,ni->n", w, w)
    is_on_chart = (log_jacobians > -math.inf) & (squares < math.inf)
    log_q = _log_students(squares, w.shape[1]) - map_log_jacobians - log_jacobians
    return Standardised(w, np.where(is_on_chart, squares, math.inf), np.where(is_on_chart, log_q, -math.inf))


@jitable
def log_student_kernel(square: float, n: int) -> float:
    """Return the log density of Student's t at a w with this squared length, less its value at 0."""
    return -n * np.log1p(square / n)


def _log_students(squares: Array, n: int) -> Array:
    log_constant = math.lgamma(n) - math.lgamma(n / 2) - n / 2 * math.log(n * math.pi)
    return log_constant + log_student_kernel(squares, n)  # type: ignore[arg-type, return-value]
