"""A narrow, stretched peak at an angle to every axis, as real posteriors are."""

import numpy as np

from geosss.checks import whole_number
from geosss.targets.bingham import BinghamFisher
from geosss.targets.seeded import random_rotation

_KAPPA = 1000.0
_CONDITION = 1000.0  # the greatest variance across the peak, over the least


class Peak(BinghamFisher):
    """The Fisher-Bingham density log p = 1000 y₁ - Σ λᵢ yᵢ², where y = `rotation` @ x and the seed fixes the rotation.

    The variances of y₂, y₃, … fall geometrically from 1e-3 to 1e-6.
    """

    def __init__(self, dim: int, seed: int = 0) -> None:
        self.rotation = random_rotation(seed, whole_number(dim, "dim", 2))
        lambdas = np.append(0.0, _KAPPA / 2 * (np.geomspace(1, _CONDITION, len(self.rotation) - 1) - 1))
        super().__init__(-np.einsum("ki,k,kj->ij", self.rotation, lambdas, self.rotation), _KAPPA * self.rotation[0])
