"""Geodesic slice sampling on the sphere. The names in `__all__` are the public interface."""

import importlib
from typing import Any

from geosss.targets.catalogue import KINDS

__version__ = "0.1.0"
FORMAT_VERSION = 1  # of the files that we store

# Loaded on first use: most workflow jobs need a fraction of them, and Numba is slow to import.
_NAMES = {
    "geosss.mcmc.sampling": ("sample",),
    "geosss.mcmc.symptoms": ("SamplingWarning",),
    "geosss.mcmc.single_chain": (
        "RejectionSphericalSliceSampler",
        "ShrinkageSphericalSliceSampler",
        "MetropolisHastings",
        "MixtureRWMHIndependenceSampler",
        "SphericalHMC",
    ),
    "geosss.spaces.scalars": ("Real", "Positive", "Interval"),
    "geosss.spaces.simplex": ("Simplex",),
    "geosss.spaces.frames": ("Sphere", "Rotation", "Frame"),
    "geosss.mcmc.evidence": ("log_evidence",),
    "geosss.mcmc.walk": ("geodesic_random_walk",),
    "geosss.mcmc.harness": ("check_sampler",),
    "geosss.geometry.sphere": ("tangent_direction",),
    "geosss.diagnostics.ess": ("relative_ess",),
    "geosss.diagnostics.directions": ("direction_summary",),
    "geosss.plotting.sphere": ("plot_sphere",),
    "geosss.files.chains": ("load_chains",),
    "geosss_structures.files.points": ("read_points",),
    "geosss_structures.superposition.fit": ("register", "Fit", "FitWarning"),
}
HOMES = {name: module for module, names in _NAMES.items() for name in names}
HOMES |= {name: kind.module for kind in KINDS.values() for name in kind.public}
__all__ = sorted(HOMES)


def __getattr__(name: str) -> Any:
    if name not in HOMES:
        raise AttributeError(f"module 'geosss' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
