"""Random numbers for targets that a seed defines."""

import math
from pathlib import Path

import numpy as np

from geosss.aliases import Array

# NumPy does not promise to keep its streams, so what the default config's targets take from them is stored.
_PINNED = Path(__file__).with_name("pinned_normals.npz")


def standard_normals(seed: int, shape: tuple[int, ...]) -> Array:
    with np.load(_PINNED) as pinned:
        stored = pinned.get(str(seed), ())
    if len(stored) >= math.prod(shape):
        return stored[: math.prod(shape)].reshape(shape)
    return np.random.default_rng(seed).standard_normal(shape)


def random_rotation(seed: int, dim: int) -> Array:
    """Return a Haar-uniform rotation, by QR of a Gaussian matrix. SciPy's own changes between its versions."""
    q, r = np.linalg.qr(standard_normals(seed, (dim, dim)))
    q *= np.sign(r.diagonal())
    q[0] /= np.linalg.det(q)  # turns a reflection into a rotation
    return q
