"""Geodesic slice sampling on the sphere. The names in `__all__` are the public interface."""

import importlib
from typing import Any

from geosss.targets.catalogue import KINDS

__version__ = "0.1.0"
FORMAT_VERSION = 1  # of the files that we store

# Loaded on first use: most workflow jobs need a fraction of them, and Numba is slow to import.
_NAMES = {
    "geosss_inference.api.sampling": ("sample",),
    "geosss_inference.api.symptoms": ("SamplingWarning",),
    "geosss_inference.api.single_chain": (
        "RejectionSphericalSliceSampler",
        "ShrinkageSphericalSliceSampler",
        "MetropolisHastings",
        "MixtureRWMHIndependenceSampler",
        "SphericalHMC",
    ),
    "geosss_inference.spaces.scalars": ("Real", "Positive"),
    "geosss_inference.spaces.interval": ("Interval",),
    "geosss_inference.spaces.ordered": ("Ordered",),
    "geosss_inference.spaces.angles": ("Angle",),
    "geosss_inference.spaces.simplex": ("Simplex",),
    "geosss_inference.spaces.frames": ("Sphere", "Rotation", "Frame"),
    "geosss_inference.logpdf": ("logpdf",),  # the module itself
    "geosss_inference.api.evidence": ("log_evidence",),
    "geosss.samplers.walk": ("geodesic_random_walk",),
    "geosss_inference.api.harness": ("check_sampler",),
    "geosss.geometry.sphere": ("tangent_direction",),
    "geosss.diagnostics.ess": ("relative_ess",),
    "geosss_inference.api.directions": ("direction_summary",),
    "geosss_inference.api.rotations": ("rotation_summary",),
    "geosss_inference.api.plot_sphere": ("plot_sphere",),
    "geosss_inference.api.stored_chains": ("load_chains",),
    "geosss_structures.files.points": ("read_points",),
    "geosss_structures.superposition.fit": ("register", "Fit", "FitWarning"),
}
HOMES = {name: module for module, names in _NAMES.items() for name in names}
HOMES |= {name: kind.module for kind in KINDS.values() for name in kind.public}
__all__ = sorted(HOMES)


def __getattr__(name: str) -> Any:
    if name not in HOMES:
        raise AttributeError(f"module 'geosss' has no attribute {name!r}")
    module = importlib.import_module(HOMES[name])
    globals()[name] = module if name == "logpdf" else getattr(module, name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
