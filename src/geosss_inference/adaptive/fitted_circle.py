"""A great circle in a fitted map's coordinates, for the shrinkage procedure to run on."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.geometry.sphere import draw_direction
from geosss.jit import jitable
from geosss.jit.elementary import cos_sin
from geosss.jit.matrices import transform
from geosss.jit.vectors import combine, copy, dot, scale
from geosss_inference.adaptive.peak_map import PeakMap
from geosss_inference.adaptive.stereographic import shift_in_plane, to_plane, to_sphere

# Of the start: the sign of centre · x, log p, 1 + |centre · x| and 1 + pole · z. Then pole · v.
_SIDE, _START_LOG_P, _STRETCH_U, _STRETCH_W, _RISE = range(5)
# Of y: log p, and the multiples of w and v that shift w to it.
_LOG_P, _ALONG_W, _ALONG_V = range(5, 8)


@jitable
class FittedCircle(NamedTuple):
    """cos(θ) z + sin(θ) v, with the log density of z counted from its value at θ = 0.

    It keeps to the start's side of the centre's equator. The far side has the mirror image of the map,
    so that one fit serves both modes of a target with p(-x) = p(x).
    """

    target: Any
    peak: PeakMap
    numbers: Array
    x: Array  # the start, or its mirror image
    whitened: Array  # the x that w belongs to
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
        combine(self.shift, 1.0, self.x, -1.0, self.whitened)
        if dot(self.shift, self.shift) > 0:  # else the last step ended here, and has left its w
            transform(self.w, peak.inverse, self.u)
            copy(self.whitened, self.x)
        numbers[_STRETCH_U] = 1 + abs(height)
        numbers[_STRETCH_W] = to_sphere(self.z, self.w, peak.pole)

    def draw_heading(self, rng: Generator) -> None:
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
        numbers[_ALONG_W], numbers[_ALONG_V] = -gained / stretch_w, sin / stretch_w
        combine(self.shift, numbers[_ALONG_W], self.u, numbers[_ALONG_V], self.v_in_plane)
        stretch_u = shift_in_plane(y, self.x, self.u, self.shift, self.peak.centre)
        scale(y, numbers[_SIDE] / math.sqrt(dot(y, y)), y)
        log_jacobian = (y.size - 1) * math.log(stretch_u * numbers[_STRETCH_W] / (stretch_w * numbers[_STRETCH_U]))
        numbers[_LOG_P] = self.target.log_density(y, numbers[_START_LOG_P] + (threshold - log_jacobian))
        # Asked last, so that the tries of a step are its evaluations, and of y, as rounding may put stretch_u across.
        is_across_equator = numbers[_SIDE] * dot(self.peak.centre, y) < 0
        return -math.inf if is_across_equator else (numbers[_LOG_P] - numbers[_START_LOG_P]) + log_jacobian

    def move_to_y(self, x: Array) -> float:
        """Returns log p there. An error in w reaches the next z times cos θ, so rounding does not add up."""
        numbers = self.numbers
        copy(x, self.y)
        scale(self.whitened, numbers[_SIDE], self.y)
        combine(self.w, 1 + numbers[_ALONG_W], self.w, numbers[_ALONG_V], self.v)
        return numbers[_LOG_P]


def fitted_circle(target: Any, peak: PeakMap) -> FittedCircle:
    return FittedCircle(target, peak, np.zeros(8), *np.zeros((9, peak.centre.size)))
