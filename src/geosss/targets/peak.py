"""A narrow, stretched peak at an angle to every axis, as real posteriors are."""

import numpy as np

from geosss.checks import whole_number
from geosss.targets.bingham import BinghamFisher

_KAPPA = 1000.0
_CONDITION = 1000.0  # the greatest variance across the peak, over the least


class Peak(BinghamFisher):
    """log p = 1000 y₁ - Σ λᵢ yᵢ² for y = `rotation` @ x. The variances of y₂, y₃, … fall from 1e-3 to 1e-6."""

    def __init__(self, dim: int, seed: int = 0) -> None:
        from scipy.stats import special_ortho_group

        self.rotation = special_ortho_group.rvs(whole_number(dim, "dim", 2), random_state=np.random.default_rng(seed))
        lambdas = np.append(0.0, _KAPPA / 2 * (np.geomspace(1, _CONDITION, len(self.rotation) - 1) - 1))
        super().__init__(-np.einsum("ki,k,kj->ij", self.rotation, lambdas, self.rotation), _KAPPA * self.rotation[0])
