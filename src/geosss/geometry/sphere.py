"""Geometry of the unit sphere."""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.elementary import cos_sin, cos_sinc
from geosss.jit.vectors import combine, dot, fill_normal, gram, mix, scale


@jitable
def normalise(x: Array) -> None:
    """Scale x to unit length, in place."""
    scale(x, 1.0 / math.sqrt(dot(x, x)), x)


@jitable
def draw_point(x: Array, rng: Generator) -> None:
    """Fill x with a draw from the uniform distribution on the sphere."""
    fill_normal(x, rng)
    normalise(x)


@jitable
def project_to_tangent(v: Array, x: Array) -> None:
    """Remove from v, in place, its component along the unit vector x."""
    combine(v, 1.0, v, -dot(x, v), x)


@jitable
def draw_direction(v: Array, x: Array, rng: Generator) -> None:
    """Fill v with a uniformly random unit vector orthogonal to x (the paper's Algorithm 5)."""
    while True:
        fill_normal(v, rng)
        along = dot(x, v)
        combine(v, 1.0, v, -along, x)
        across = dot(v, v)
        # A draw parallel to x leaves only rounding error, as when x came from the same seed.
        if not across <= 1e-8 * along * along:
            scale(v, 1.0 / math.sqrt(across), v)
            return


@jitable
def tangent_direction(x: Array, rng: Generator) -> Array:
    """Return a uniformly random unit vector orthogonal to x, for use in a step function."""
    v = np.empty(x.size)
    draw_direction(v, x, rng)
    return v


@jitable
def move_along(out: Array, x: Array, v: Array, theta: float) -> None:
    """Set out = cos(θ) x + sin(θ) v, renormalised so that rounding errors do not accumulate."""
    cos, sin = cos_sin(theta)
    combine(out, cos, x, sin, v)
    scale(out, 1.5 - 0.5 * dot(out, out), out)  # one Newton step is exact this close to 1


@jitable
def geodesic_flow(x: Array, v: Array, time: float) -> bool:
    """Project the velocity v onto the tangent space at x, then move x and v along their geodesic for `time`.

    Both change in place. If the speed overflows, return False and leave them unchanged.
    """
    xx, along, vv = gram(x, v)
    normal = along * (1.0 / xx)  # taking |x| for 1 would let its rounding error grow with each step
    speed_squared = vv - normal * along
    angle_squared = time * time * speed_squared
    if not math.isfinite(angle_squared):
        return False
    cos, sinc = cos_sinc(angle_squared)
    reach = time * sinc  # sin(time · speed) / speed
    mix(x, v, cos - reach * normal, reach, -cos * normal - reach * speed_squared, cos)
    return True


def unit(vectors: ArrayLike) -> Array:
    """Return non-zero vectors scaled to unit length along the last axis."""
    scaled = np.asarray(vectors, dtype=float)
    scaled = scaled / np.abs(scaled).max(axis=-1, keepdims=True)  # squares neither overflow nor vanish
    return scaled / np.sqrt((scaled * scaled).sum(axis=-1, keepdims=True))


def great_circle(x: Array, v: Array, angles: Array) -> Array:
    """Return the points cos(θ) x + sin(θ) v, with a row for each angle θ."""
    return np.outer(np.cos(angles), x) + np.outer(np.sin(angles), v)


def saff_kuijlaars(count: int) -> Array:
    """Return `count` points spread evenly over S², on the spiral of Saff and Kuijlaars (1997)."""
    height = np.linspace(-1.0, 1.0, count)
    radius = np.sqrt(1.0 - height**2)
    longitude = np.zeros(count)
    longitude[1:-1] = np.cumsum(3.6 / math.sqrt(count) / radius[1:-1])
    return np.column_stack([radius * np.cos(longitude), radius * np.sin(longitude), height])
