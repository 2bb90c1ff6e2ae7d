"""The Bingham and Bingham-Fisher distributions."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.checks import finite_array
from geosss.geometry.sphere import unit
from geosss.jit import jitable
from geosss.jit.elementary import cos_sin
from geosss.jit.matrices import transform
from geosss.jit.vectors import combine, dot
from geosss.targets.base import Target, collect
from geosss.targets.density import WHOLE_CIRCLE, Window
from geosss.targets.seeded import standard_normals


@jitable
class QuadraticDensity(NamedTuple):
    """The log density constant + x'Ax + b'x. A diagonal A is stored as a single row, so evaluation costs O(d)."""

    constant: float
    matrix: Array
    linear: Array
    product: Array
    on_circle: Array  # the coefficients of cos², cos sin, sin², cos and sin

    def log_density(self, x: Array, threshold: float) -> float:
        transform(self.product, self.matrix, x)
        return self.constant + (dot(self.product, x) + dot(self.linear, x))

    def write_gradient(self, x: Array, out: Array) -> None:
        transform(self.product, self.matrix, x)
        combine(out, 2.0, self.product, 1.0, self.linear)

    def restrict(self, x: Array, v: Array) -> None:
        c = self.on_circle
        transform(self.product, self.matrix, x)
        c[0], c[1] = dot(self.product, x), 2.0 * dot(self.product, v)
        transform(self.product, self.matrix, v)
        c[2], c[3], c[4] = dot(self.product, v), dot(self.linear, x), dot(self.linear, v)

    def log_density_at(self, theta: float, threshold: float) -> float:
        c = self.on_circle
        cos, sin = cos_sin(theta)
        return self.constant + (cos * (c[0] * cos + c[1] * sin + c[3]) + sin * (c[2] * sin + c[4]))

    def window(self, threshold: float) -> Window:
        return WHOLE_CIRCLE


class BinghamFisher(Target):
    """The Bingham-Fisher distribution, with log p(x) = x'Ax + b'x up to a constant."""

    def __init__(self, A: ArrayLike, b: ArrayLike) -> None:
        matrix = finite_array(A, "A", 2)
        if matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
            raise ValueError(f"A must be a square matrix with at least two rows, but has shape {matrix.shape}")
        self.dim = len(matrix)
        self.A = (matrix + matrix.T) / 2  # the same quadratic form
        self.b = finite_array(b, "b", 1)
        if self.b.size != self.dim:
            raise ValueError(f"b has length {self.b.size}, but A has {self.dim} rows")
        # On the sphere, c I is the constant c. Left in the matrix, a huge one would amplify the rounding of |x|.
        centre = float(np.median(np.diag(self.A)))
        rest = self.A - centre * np.eye(self.dim)
        self._constant, form = (centre, rest) if abs(centre) > 1e3 * (np.abs(rest).max() + 10) else (0.0, self.A)
        diagonal = np.diag(form)
        self._matrix = np.array([diagonal] if np.array_equal(form, np.diag(diagonal)) else form, order="C")
        self._note_tables_of("A")

    def density(self, dim: int) -> QuadraticDensity:
        return QuadraticDensity(self._constant, self._matrix, self.b.copy(), np.zeros(dim), np.zeros(5))


class Bingham(BinghamFisher):
    """The Bingham distribution, with log p(x) = x'Ax up to a constant."""

    def __init__(self, A: ArrayLike) -> None:
        super().__init__(A, np.zeros(len(finite_array(A, "A", 2))))

    @property
    def mode(self) -> Array:
        """Return one of the two antipodal modes: the eigenvector of A's greatest eigenvalue."""
        vector = np.linalg.eigh(self.A)[1][:, -1]
        return vector * np.sign(vector[np.abs(vector).argmax()])

    def exact_draws(self, count: int, rng: np.random.Generator) -> Array:
        """Draw by rejection from an angular central Gaussian envelope (Kent, Ganeiber and Mardia, 2018)."""
        from scipy.optimize import brentq

        values, vectors = np.linalg.eigh(self.A)
        gaps, dim = values.max() - values, len(values)
        b = brentq(lambda b: np.sum(1 / (b + 2 * gaps)) - 1, 0.5, dim + 1)
        precision = 1 + 2 * gaps / b
        log_ceiling = (b - dim) / 2 + dim / 2 * math.log(dim / b)

        def some_draws() -> Array:
            y = unit(rng.standard_normal((10_000, dim)) / np.sqrt(precision))
            log_ratio = -(y**2) @ gaps + dim / 2 * np.log(y**2 @ precision) - log_ceiling
            return y[log_ratio > -rng.standard_exponential(len(y))]

        return collect(some_draws, count) @ vectors.T


def make_bingham(
    seed: int, dim: int = 0, kappa: float = 0.0, matrix: ArrayLike | None = None, linear: ArrayLike | None = None
) -> BinghamFisher:
    """Build the target that a config describes. Without `matrix`, A is diagonal with a random spectrum."""
    form = np.diag(random_spectrum(dim, kappa, seed)) if matrix is None else matrix
    return Bingham(form) if linear is None else BinghamFisher(form, linear)


def random_spectrum(dim: int, kappa: float, seed: int) -> Array:
    """Return the eigenvalues of a random Wishart matrix, shifted and scaled to run from 0 to κ."""
    factor = standard_normals(seed, (dim, dim))
    values = np.linalg.eigvalsh(factor.T @ factor)
    return kappa * (values - values[0]) / (values[-1] - values[0])
