"""Random streams by name, so that no result depends on the order of jobs or on what else is run."""

import hashlib

import numpy as np

from geosss.samplers.chain import make_rng


def stream(seed: int, name: str) -> np.random.Generator:
    """Return a random generator that depends only on the config's seed and this name."""
    return make_rng(int.from_bytes(hashlib.sha256(f"{seed}/{name}".encode()).digest()))
