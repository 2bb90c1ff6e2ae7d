"""A rigid move, and what it does to points and to each other kind of quantity that files hold."""

from typing import NamedTuple

import numpy as np

from geosss.aliases import Array

_ROWS, _COLUMNS = (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)


class Move(NamedTuple):
    rotation: Array
    translation: Array

    def apply(self, xyz: Array) -> Array:
        return self.directions(xyz) + self.translation

    def inverse(self) -> "Move":
        return Move(self.rotation.T, -self.translation @ self.rotation)

    def directions(self, vectors: Array) -> Array:
        return vectors @ self.rotation.T

    def ellipsoids(self, elements: Array) -> Array:
        """Symmetric tensors, each a row in the order 11, 22, 33, 12, 13, 23."""
        tensors = np.empty((len(elements), 3, 3))
        tensors[:, _ROWS, _COLUMNS] = tensors[:, _COLUMNS, _ROWS] = elements
        return (self.rotation @ tensors @ self.rotation.T)[:, _ROWS, _COLUMNS]

    def operators(self, rows: Array) -> Array:
        """Operators that build an assembly, each a row of a flattened 3 × 4 matrix, for use on the moved atoms."""
        operators = rows.reshape(-1, 3, 4)
        matrices = self.rotation @ operators[:, :, :3] @ self.rotation.T
        shifts = self.apply(operators[:, :, 3]) - matrices @ self.translation
        return np.dstack([matrices, shifts]).reshape(-1, 12)
