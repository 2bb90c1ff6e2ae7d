"""Where on a great circle a slice can lie, from quadratic inequalities in a tangent of the angle."""

import math

from geosss.jit import jitable
from geosss.jit.lanes import Lanes, absolute, maximum, square_root, where

SLACK = 1e-12  # relative, and far above all rounding errors


@jitable
def solutions(a: Lanes, b: Lanes, c: Lanes) -> tuple[Lanes, Lanes]:
    """The ends of an interval that holds each t with a t² - 2 b t + c ≤ 0. Both are zero if there is no such t."""
    discriminant = b * b - a * c
    root = square_root(maximum(discriminant, 0.0))
    factor = where(discriminant < 0.0, 0.0, 1.0 / a)
    is_bounded = a > 0.01 * absolute(b)  # with less, rounding might move an end by more than the slack
    return where(is_bounded, (b - root) * factor, -math.inf), where(is_bounded, (b + root) * factor, math.inf)
