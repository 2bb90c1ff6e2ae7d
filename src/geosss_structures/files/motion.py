"""A rigid motion, and how it acts on the points, vectors, tensors and operators that files hold."""

from typing import NamedTuple

import numpy as np

from geosss.aliases import Array

_ROWS, _COLUMNS = (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)


class RigidMotion(NamedTuple):
    """The map x → `rotation` @ x + `translation`. Its methods take one point, vector or tensor to a row."""

    rotation: Array
    translation: Array

    def apply(self, xyz: Array) -> Array:
        return self.rotate_vectors(xyz) + self.translation

    def inverse(self) -> "RigidMotion":
        return RigidMotion(self.rotation.T, -self.translation @ self.rotation)

    def rotate_vectors(self, vectors: Array) -> Array:
        return vectors @ self.rotation.T

    def rotate_tensors(self, elements: Array) -> Array:
        """Rotate symmetric tensors, such as anisotropic displacements, given in the order 11, 22, 33, 12, 13, 23."""
        tensors = np.empty((len(elements), 3, 3))
        tensors[:, _ROWS, _COLUMNS] = tensors[:, _COLUMNS, _ROWS] = elements
        return (self.rotation @ tensors @ self.rotation.T)[:, _ROWS, _COLUMNS]

    def conjugate_operators(self, rows: Array) -> Array:
        """Return the operators that build the same assembly from the moved atoms. Each is a flattened 3 × 4 matrix."""
        operators = rows.reshape(-1, 3, 4)
        matrices = self.rotation @ operators[:, :, :3] @ self.rotation.T
        shifts = self.apply(operators[:, :, 3]) - matrices @ self.translation
        return np.dstack([matrices, shifts]).reshape(-1, 12)
