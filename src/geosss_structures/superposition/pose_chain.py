"""A Gibbs sampler over poses: geodesic shrinkage for the rotation, and slice sampling for the translation."""

from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import draw_point
from geosss.jit import jitable
from geosss.jit.cache import entry_point
from geosss.jit.vectors import combine, copy
from geosss.samplers.shrink import ShrinkKernel, shrink
from geosss.targets.density import Density, NoShortcuts
from geosss_structures.posterior.registration import RegistrationDensity, RigidRegistration


@jitable
class TranslationLine(NamedTuple):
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
    kernel: ShrinkKernel,
    rotations: Density,
    line: TranslationLine,
    rng: np.random.Generator,
    quaternions: Array,
    translations: Array,
) -> None:
    """Fill the arrays with Gibbs sweeps, each a step in the rotation and then one along a random line of shifts."""
    log_p = line.density.log_density(line.quaternion, -np.inf)
    for n in range(len(quaternions)):
        log_p = kernel.step(rotations, line.quaternion, log_p, False, rng).log_p
        copy(line.origin, line.density.translation)
        draw_point(line.direction, rng)
        # A line does not close, so the bracket's end is no valid first candidate. The last one tried stays set.
        _, log_p, _ = shrink(line.log_density_at, log_p, rng.standard_exponential(), True, rng)
        copy(quaternions[n], line.quaternion)
        copy(translations[n], line.density.translation)


def sample_poses(
    posterior: RigidRegistration, quaternion: Array, translation: Array, sweeps: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Run a chain from this pose, and return the quaternion and the translation after each sweep."""
    line = TranslationLine(posterior.density(), quaternion.copy(), np.zeros(3), np.zeros(3))
    line.density.translation[:] = translation / posterior.sigma
    quaternions, translations = np.empty((sweeps, 4)), np.empty((sweeps, 3))
    kernel, rotations = ShrinkKernel(False, np.zeros(4)), NoShortcuts(line.density, *np.zeros((3, 4)))
    for first in range(0, sweeps, 10):  # so that Ctrl-C is seen
        _sweep(kernel, rotations, line, rng, quaternions[first : first + 10], translations[first : first + 10])
    return quaternions, translations * posterior.sigma
