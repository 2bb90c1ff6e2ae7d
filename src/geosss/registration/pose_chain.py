"""A Gibbs sampler over rotation and translation, with shrinkage for both."""

from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import normalise
from geosss.jit import with_methods
from geosss.jit.cache import entry_point
from geosss.jit.vectors import combine, copy, fill_normal
from geosss.samplers.base import Work, make_work
from geosss.samplers.shrink import Shrink, shrink
from geosss.targets.registration import RegistrationDensity, RigidRegistration


@with_methods
class Line(NamedTuple):
    """The posterior along a line of translations, at a fixed rotation. θ is the distance in units of σ."""

    density: RegistrationDensity
    quaternion: Array
    origin: Array
    direction: Array

    def log_density_at(self, theta: float, threshold: float) -> float:
        combine(self.density.translation, 1.0, self.origin, theta, self.direction)
        return self.density.log_density(self.quaternion, threshold)


@entry_point
def _sweep(
    sampler: Shrink, line: Line, rng: np.random.Generator, work: Work, quaternions: Array, translations: Array
) -> None:
    log_p = line.density.log_density(line.quaternion, -np.inf)
    for n in range(len(quaternions)):
        log_p, _, _ = sampler.step(line.density, line.quaternion, log_p, 0.0, rng, work)
        copy(line.origin, line.density.translation)
        fill_normal(line.direction, rng)
        normalise(line.direction)
        # A line does not close, so the bracket's end is no valid first candidate. The last one tried stays set.
        _, log_p, _ = shrink(line, log_p, rng.standard_exponential(), True, rng)
        copy(quaternions[n], line.quaternion)
        copy(translations[n], line.density.translation)


def sample_poses(
    posterior: RigidRegistration, quaternion: Array, translation: Array, sweeps: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The quaternions and translations of a chain from this pose."""
    line = Line(posterior.density(), quaternion.copy(), np.zeros(3), np.zeros(3))
    line.density.translation[:] = translation / posterior.sigma
    quaternions, translations = np.empty((sweeps, 4)), np.empty((sweeps, 3))
    for first in range(0, sweeps, 10):  # so that Ctrl-C is seen
        _sweep(
            Shrink(),
            line,
            rng,
            make_work(4),
            quaternions[first : first + 10],
            translations[first : first + 10],
        )
    return quaternions, translations * posterior.sigma
