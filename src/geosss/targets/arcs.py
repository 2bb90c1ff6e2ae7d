"""Bounds between the known points of a function with period π, whose second derivative has a lower limit.

The ideal sampler tries hundreds of angles on one circle. Most fall between two that were far below the slice.
"""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable

_CAPACITY = 256


class Arcs(NamedTuple):
    angles: Array  # ascending, from 0 to π
    bounds: Array  # on the function at each
    known: Array  # how many
    bend: Array  # f'' ≥ -bend


def empty_arcs() -> Arcs:
    return Arcs(np.zeros(_CAPACITY), np.zeros(_CAPACITY), np.zeros(1, dtype=np.int64), np.zeros(1))


@jitable
def start_circle(arcs: Arcs, bend: float) -> None:
    arcs.angles[0], arcs.angles[1] = 0.0, math.pi
    arcs.bounds[0] = arcs.bounds[1] = math.inf
    arcs.known[0], arcs.bend[0] = 2, bend


@jitable
def find_arc(arcs: Arcs, theta: float) -> tuple[float, int]:
    """The angle within one period, and the known point that ends its arc."""
    angle, end = theta - math.pi * np.floor(theta * (1 / math.pi)), 1
    for n in range(1, arcs.known[0] - 1):  # quicker than bisection, whose branches cannot be predicted
        end += arcs.angles[n] < angle
    return angle, end


@jitable
def is_below(arcs: Arcs, angle: float, end: int, threshold: float) -> bool:
    """Whether the chord between the arc's ends, with the most that the function can bulge over it, is too low."""
    before, after = angle - arcs.angles[end - 1], arcs.angles[end] - angle
    chord = (after * arcs.bounds[end - 1] + before * arcs.bounds[end]) / (before + after)
    return chord + 0.5 * arcs.bend[0] * before * after < threshold


@jitable
def split_arc(arcs: Arcs, angle: float, end: int, bound: float) -> None:
    if arcs.known[0] < _CAPACITY and arcs.angles[end - 1] < angle < arcs.angles[end]:
        for n in range(arcs.known[0], end, -1):
            arcs.angles[n], arcs.bounds[n] = arcs.angles[n - 1], arcs.bounds[n - 1]
        arcs.angles[end], arcs.bounds[end] = angle, bound
        arcs.known[0] += 1
