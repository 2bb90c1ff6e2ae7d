"""Quadratic inequalities, which targets solve to bound the angles of a great circle that can be in a slice."""

import math

from geosss.jit import jitable
from geosss.jit.lanes import Lanes, absolute, maximum, square_root, where

SLACK = 1e-12  # a relative safety margin, far above rounding error


@jitable
def solutions(a: Lanes, b: Lanes, c: Lanes) -> tuple[Lanes, Lanes]:
    """Return the ends of an interval that contains every t with a t² - 2 b t + c ≤ 0, in each lane.

    They are infinite unless a is safely positive. Otherwise, both are zero if there is no such t.
    """
    discriminant = b * b - a * c
    root = square_root(maximum(discriminant, 0.0))
    factor = where(discriminant < 0.0, 0.0, 1.0 / a)
    is_bounded = a > 0.01 * absolute(b)  # with less, rounding might move an end by more than the slack
    return where(is_bounded, (b - root) * factor, -math.inf), where(is_bounded, (b + root) * factor, math.inf)
