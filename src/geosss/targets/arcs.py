"""Upper bounds on a log density along a great circle, interpolated between the angles evaluated so far.

The ideal slice sampler tries hundreds of angles on one circle. Most fall between two that were far below the slice, and
can be rejected without an evaluation. The function f must have period π and a known lower bound on f''.
"""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable

_CAPACITY = 256


class Arcs(NamedTuple):
    """The angles evaluated so far on one great circle. They divide [0, π] into arcs."""

    angles: Array  # ascending, from 0 to π
    bounds: Array  # an upper bound on f at each angle
    known: Array  # the number of angles in use
    concavity: Array  # f'' ≥ -concavity everywhere on the circle


def empty_arcs() -> Arcs:
    return Arcs(np.zeros(_CAPACITY), np.zeros(_CAPACITY), np.zeros(1, dtype=np.int64), np.zeros(1))


@jitable
def start_circle(arcs: Arcs, concavity: float) -> None:
    """Forget all angles, and start a circle on which f'' ≥ -concavity."""
    arcs.angles[0], arcs.angles[1] = 0.0, math.pi
    arcs.bounds[0] = arcs.bounds[1] = math.inf
    arcs.known[0], arcs.concavity[0] = 2, concavity


@jitable
def find_arc(arcs: Arcs, theta: float) -> tuple[float, int]:
    """Return θ modulo π, and the index of the known angle that ends the arc in which it lies."""
    angle, end = theta - math.pi * np.floor(theta * (1 / math.pi)), 1
    for n in range(1, arcs.known[0] - 1):  # quicker than bisection, whose branches cannot be predicted
        end += arcs.angles[n] < angle
    return angle, end


@jitable
def is_below(arcs: Arcs, angle: float, end: int, threshold: float) -> bool:
    """Return whether f is sure to be below the threshold at this angle, by the chord plus the most f can exceed it."""
    before, after = angle - arcs.angles[end - 1], arcs.angles[end] - angle
    chord = (after * arcs.bounds[end - 1] + before * arcs.bounds[end]) / (before + after)
    return chord + 0.5 * arcs.concavity[0] * before * after < threshold


@jitable
def split_arc(arcs: Arcs, angle: float, end: int, bound: float) -> None:
    """Record an upper bound on f at a new angle inside the arc that ends at index `end`, if there is room."""
    if arcs.known[0] < _CAPACITY and arcs.angles[end - 1] < angle < arcs.angles[end]:
        for n in range(arcs.known[0], end, -1):
            arcs.angles[n], arcs.bounds[n] = arcs.angles[n - 1], arcs.bounds[n - 1]
        arcs.angles[end], arcs.bounds[end] = angle, bound
        arcs.known[0] += 1
