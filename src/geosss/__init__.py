"""Geodesic slice sampling on the sphere. The names in `__all__` are the public interface."""

import importlib
from typing import Any

__version__ = "0.1.0"

# Loaded on first use: most workflow jobs need a fraction of them, and Numba is slow to import.
_HOMES = {
    "targets.mixture": ("Uniform", "VonMisesFisher", "MixtureModel"),
    "targets.bingham": ("Bingham", "BinghamFisher"),
    "targets.curve": ("SlerpCurve", "CurvedVonMisesFisher"),
    "targets.registration": ("RigidRegistration",),
    "mcmc.sampling": ("sample", "SamplingWarning"),
    "mcmc.single_chain": (
        "RejectionSphericalSliceSampler",
        "ShrinkageSphericalSliceSampler",
        "MetropolisHastings",
        "MixtureRWMHIndependenceSampler",
        "SphericalHMC",
    ),
    "mcmc.walk": ("geodesic_random_walk",),
    "geometry.sphere": ("tangent_direction",),
    "mcmc.harness": ("check_sampler",),
    "mcmc.inference_data": ("load_chains",),
    "diagnostics.ess": ("relative_ess",),
    "files.points": ("read_points",),
    "registration.superposition": ("register", "Fit", "FitWarning"),
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'geosss' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"geosss.{_HOME_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
