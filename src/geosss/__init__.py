"""Geodesic slice sampling on the sphere. The names in `__all__` are the public interface."""

import importlib
from typing import Any

from geosss.targets.catalogue import KINDS

__version__ = "0.1.0"
FORMAT_VERSION = 1  # of the files that we store

# Loaded on first use: most workflow jobs need a fraction of them, and Numba is slow to import.
_NAMES = {
    "mcmc.sampling": ("sample",),
    "mcmc.symptoms": ("SamplingWarning",),
    "mcmc.single_chain": (
        "RejectionSphericalSliceSampler",
        "ShrinkageSphericalSliceSampler",
        "MetropolisHastings",
        "MixtureRWMHIndependenceSampler",
        "SphericalHMC",
    ),
    "mcmc.evidence": ("log_evidence",),
    "mcmc.walk": ("geodesic_random_walk",),
    "mcmc.harness": ("check_sampler",),
    "geometry.sphere": ("tangent_direction",),
    "diagnostics.ess": ("relative_ess",),
    "plotting.sphere": ("plot_sphere",),
    "files.chains": ("load_chains",),
    "files.points": ("read_points",),
    "registration.superposition": ("register", "Fit", "FitWarning"),
}
HOMES = {name: f"geosss.{module}" for module, names in _NAMES.items() for name in names}
HOMES |= {name: kind.module for kind in KINDS.values() for name in kind.public}
__all__ = sorted(HOMES)


def __getattr__(name: str) -> Any:
    if name not in HOMES:
        raise AttributeError(f"module 'geosss' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
