"""Spherical Hamiltonian Monte Carlo (Lan, Zhou and Shahbaba, 2014)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.geometry.sphere import geodesic_flow, normalise, project_to_tangent
from geosss.jit import jitable
from geosss.jit.vectors import combine, copy, dot, fill_normal
from geosss.samplers.base import Start, Step, metropolis
from geosss.samplers.tuning import StepSize, TunedSampler
from geosss.targets.density import Density


@jitable
def kick(v: Array, force: Array, time: float) -> None:
    combine(v, 1.0, v, time, force)


@jitable
def leapfrog(target: Density, y: Array, v: Array, force: Array, stepsize: float, n_steps: int) -> bool:
    """Integrate from (y, v), and say if the speed stayed finite. `force` is the gradient at y, before and after."""
    for n in range(n_steps):
        kick(v, force, stepsize if n else stepsize / 2)  # the half kicks of adjacent steps, as one
        if not geodesic_flow(y, v, stepsize):
            return False
        target.write_gradient(y, force)
    kick(v, force, stepsize / 2)
    normalise(y)
    project_to_tangent(v, y)
    return True


@jitable
class HMCKernel(NamedTuple):
    n_steps: int
    stepsize: StepSize
    gradient_at_x: Array
    y: Array
    v: Array
    force: Array

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        y, v, force = self.y, self.v, self.force
        fill_normal(v, rng)
        project_to_tangent(v, x)
        kinetic_energy = dot(v, v) / 2
        copy(y, x)
        copy(force, self.gradient_at_x)
        accepted = False
        if leapfrog(target, y, v, force, self.stepsize.get(), self.n_steps):
            log_p, accepted = metropolis(target, x, log_p, y, kinetic_energy - dot(v, v) / 2, rng)
        if accepted:
            copy(self.gradient_at_x, force)
        self.stepsize.observe(accepted, warming_up)
        return Step(log_p, self.n_steps + 1, accepted)


@dataclass(frozen=True)
class HMC(TunedSampler):
    """Spherical Hamiltonian Monte Carlo (Lan, Zhou and Shahbaba, 2014), which moves along great circles."""

    n_steps: int = 10  # of the leapfrog integrator

    def kernel(self, start: Start) -> HMCKernel:
        gradient_at_x, y, v, force = np.zeros((4, start.x.size))
        gradient_at_x[:] = start.target.gradient(start.x)
        return HMCKernel(self.n_steps, self.stepsize_at(start), gradient_at_x, y, v, force)
