"""Spherical Hamiltonian Monte Carlo (Lan, Zhou and Shahbaba, 2014)."""

from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import normalise
from geosss.jit import inlined, with_methods
from geosss.jit.elementary import cos_sinc
from geosss.jit.vectors import combine, copy, dot, fill_normal, gram, mix
from geosss.samplers.base import GROW, SHRINK, Move, Work, metropolis
from geosss.targets.density import Density


@inlined
def drift(x: Array, w: Array, time: float) -> None:
    """Follow the great circle through x at the velocity v = w - normal · x, and turn w into the new v."""
    xx, along, ww = gram(x, w)
    normal = along / xx  # taking |x| for 1 would let its rounding error grow with each step
    speed_squared = ww - normal * along
    cos, sinc = cos_sinc(time * time * speed_squared)
    reach = time * sinc  # sin(time |v|) / |v|
    mix(x, w, cos - reach * normal, reach, -cos * normal - reach * speed_squared, cos)


@inlined
def leapfrog(target: Density, y: Array, v: Array, force: Array, stepsize: float, n_steps: int) -> None:
    """Integrate from (y, v). `force` holds the gradient at y, before and after."""
    for n in range(n_steps):
        combine(v, 1.0, v, stepsize if n else stepsize / 2, force)  # adjacent half kicks, as one
        drift(y, v, stepsize)
        target.write_gradient(y, force)
    combine(v, 1.0, v, stepsize / 2, force)
    normalise(y)
    combine(v, 1.0, v, -dot(y, v), y)


@with_methods
class HMC(NamedTuple):
    first_stepsize: float = 0.1
    n_steps: int = 10

    def step(
        self, target: Density, x: Array, log_p: float, stepsize: float, rng: np.random.Generator, work: Work
    ) -> Move:
        y, v = work.y, work.v
        fill_normal(v, rng)
        combine(v, 1.0, v, -dot(x, v), x)
        kinetic_energy = dot(v, v) / 2
        copy(y, x)
        copy(work.force, work.gradient_at_x)
        leapfrog(target, y, v, work.force, stepsize, self.n_steps)
        log_p, accepted = metropolis(target, x, log_p, y, kinetic_energy - dot(v, v) / 2, rng)
        if accepted:
            copy(work.gradient_at_x, work.force)
        return log_p, self.n_steps + 1, GROW if accepted else SHRINK

    def start(self, target: Density, x: Array, work: Work) -> None:
        target.write_gradient(x, work.gradient_at_x)
