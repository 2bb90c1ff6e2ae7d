"""The stereographic projection, from the point opposite a pole on the plane through 0 that is orthogonal to it."""

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.vectors import combine, dot, gram


@jitable
def to_plane(u: Array, x: Array, pole: Array) -> None:
    """The pole goes to 0, and its hemisphere to |u| < 1."""
    height = dot(pole, x)
    combine(u, 1 / (1 + height), x, -height / (1 + height), pole)


@jitable
def to_sphere(x: Array, u: Array, pole: Array) -> float:
    """The inverse of `to_plane`. Returns the factor by which it stretches lengths at u, which is 1 + pole · x."""
    stretch = 2 / (1 + dot(u, u))
    combine(x, stretch, u, stretch - 1, pole)
    return stretch


@jitable
def shift_in_plane(y: Array, x: Array, u: Array, shift: Array, pole: Array) -> float:
    """`to_sphere` of u + shift, where u is that of x. As a change to x, it keeps the digits of a tiny coordinate."""
    square, across, shift_square = gram(u, shift)
    growth = 2 * across + shift_square
    stretch = 2 / (1 + square + growth)
    change = -0.5 * growth * stretch
    combine(y, change, pole, stretch, shift)
    combine(y, 1 + change, x, 1.0, y)
    return stretch
