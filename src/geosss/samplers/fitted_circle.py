"""A great circle in a fitted map's coordinates, for the shrinkage procedure to run on."""

import math
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import draw_direction
from geosss.geometry.stereographic import shift_in_plane, to_plane, to_sphere
from geosss.jit import with_methods
from geosss.jit.elementary import cos_sin
from geosss.jit.matrices import transform
from geosss.jit.vectors import combine, dot, scale
from geosss.samplers.peak_map import PeakMap

# Of the start: the sign of centre · x, log p, 1 + |centre · x| and 1 + pole · z. Then pole · v, and log p at y.
_SIDE, _START_LOG_P, _STRETCH_U, _STRETCH_W, _RISE, _LOG_P = range(6)


@with_methods
class FittedCircle(NamedTuple):
    """cos(θ) z + sin(θ) v, with the log density of z counted from its value at θ = 0.

    It keeps to the start's side of the centre's equator. The far side has the mirror image of the map,
    so that one fit serves both modes of a target with p(-x) = p(x).
    """

    target: Any
    peak: PeakMap
    numbers: Array
    x: Array  # the start, or its mirror image
    u: Array
    w: Array
    z: Array
    v: Array
    v_in_plane: Array  # what v adds to u
    shift: Array  # of u
    y: Array  # the x that was tried last

    def start_at(self, x: Array, log_p: float) -> None:
        numbers, peak = self.numbers, self.peak
        height = dot(peak.centre, x)
        numbers[_SIDE], numbers[_START_LOG_P] = math.copysign(1.0, height), log_p
        scale(self.x, numbers[_SIDE], x)
        to_plane(self.u, self.x, peak.centre)
        transform(self.w, peak.inverse, self.u)
        numbers[_STRETCH_U] = 1 + abs(height)
        numbers[_STRETCH_W] = to_sphere(self.z, self.w, peak.pole)

    def draw_heading(self, rng: np.random.Generator) -> None:
        draw_direction(self.v, self.z, rng)
        self.numbers[_RISE] = dot(self.v, self.peak.pole)
        combine(self.v, 1.0, self.v, -self.numbers[_RISE], self.peak.pole)
        transform(self.v_in_plane, self.peak.factor, self.v)

    def log_density_at(self, theta: float, threshold: float) -> float:
        numbers, y = self.numbers, self.y
        half_cos, half_sin = cos_sin(theta / 2)
        drop, sin = 2 * half_sin * half_sin, 2 * half_sin * half_cos  # 1 - cos θ, free of cancellation
        gained = drop + sin * numbers[_RISE]
        stretch_w = (1 - drop) * numbers[_STRETCH_W] + gained
        if stretch_w <= 0:  # opposite the pole, to within rounding
            return -math.inf
        combine(self.shift, -gained / stretch_w, self.u, sin / stretch_w, self.v_in_plane)
        stretch_u = shift_in_plane(y, self.x, self.u, self.shift, self.peak.centre)
        scale(y, numbers[_SIDE] / math.sqrt(dot(y, y)), y)
        log_jacobian = (y.size - 1) * math.log(stretch_u * numbers[_STRETCH_W] / (stretch_w * numbers[_STRETCH_U]))
        numbers[_LOG_P] = self.target.log_density(y, numbers[_START_LOG_P] + (threshold - log_jacobian))
        is_across_equator = stretch_u < 1  # asked last, so that the tries of a step are its evaluations
        return -math.inf if is_across_equator else (numbers[_LOG_P] - numbers[_START_LOG_P]) + log_jacobian

    def log_p_at_y(self) -> float:
        return self.numbers[_LOG_P]


def fitted_circle(target: Any, peak: PeakMap) -> FittedCircle:
    return FittedCircle(target, peak, np.zeros(6), *np.zeros((8, peak.centre.size)))
