"""Targets and samplers from their descriptions in a config.

Each kind's module is imported where it is used, so that a study depends on no other kind's source.
"""

import functools
import importlib.util
import inspect
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numba
import numpy as np

from geosss.aliases import Array
from geosss.files.storage import load_summary
from geosss.geometry.sphere import unit
from geosss.samplers import make_sampler
from geosss.targets.base import Target
from geosss.targets.examples import random_knots, random_modes, random_spectrum
from geosss.targets.function import as_target, is_native


def build_target(spec: Mapping[str, Any], files: Sequence[str] = ()) -> Any:
    """For a registration, `files` are the summaries that hold the target's and the source's points."""
    if spec["kind"] == "registration":
        return build_registration(spec, *(load_summary(file)["points"] for file in files))
    return _BUILDERS[spec["kind"]](spec)


def build_sampler(spec: Mapping[str, Any], target: Target, dim: int) -> Any:
    if "file" in spec:
        from geosss.samplers.own import own_sampler

        return own_sampler(load_from_file(spec["file"], spec["function"]), target, dim, spec["stepsize"])
    return make_sampler(**spec)


def _uniform(spec: Mapping[str, Any]) -> Target:
    from geosss.targets.mixture import MixtureModel, Uniform

    return MixtureModel([Uniform(spec["dim"])])


def _vmf_mixture(spec: Mapping[str, Any]) -> Target:
    from geosss.targets.mixture import MixtureModel, VonMisesFisher

    modes = (
        unit(spec["modes"]) if "modes" in spec else random_modes(spec["dim"], spec.get("components", 1), spec["seed"])
    )
    return MixtureModel([VonMisesFisher(spec["kappa"] * mode) for mode in modes], spec.get("weights"))


def _bingham(spec: Mapping[str, Any]) -> Target:
    from geosss.targets.bingham import Bingham, BinghamFisher

    matrix = spec["matrix"] if "matrix" in spec else np.diag(random_spectrum(spec["dim"], spec["kappa"], spec["seed"]))
    return BinghamFisher(matrix, spec["linear"]) if "linear" in spec else Bingham(matrix)


def _curve(spec: Mapping[str, Any]) -> Target:
    from geosss.targets.curve import CurvedVonMisesFisher, SlerpCurve

    knots = (
        spec["points"] if "points" in spec else random_knots(spec["dim"], spec["knots"], spec["stride"], spec["seed"])
    )
    return CurvedVonMisesFisher(SlerpCurve(knots), spec["kappa"])


def build_registration(spec: Mapping[str, Any], target: Array, source: Array) -> Any:
    from geosss.targets.registration import RigidRegistration

    origin = target.mean(axis=0) if spec["origin"] == "centroid" else np.array(spec["origin"])
    return RigidRegistration(target - origin, source - source.mean(axis=0), spec["sigma"], spec["omega"])


def _function(spec: Mapping[str, Any]) -> Target:
    density = load_from_file(spec["file"], spec["function"])
    gradient = _bind(load_from_file(spec["file"], spec["gradient"]), spec["parameters"]) if "gradient" in spec else None
    target = as_target(_bind(density, spec["parameters"]), gradient)
    if target.dim not in (None, spec["dim"]):
        raise ValueError(
            f"{spec['function']} in {spec['file']} has dimension {target.dim}, but the config's dim is {spec['dim']}"
        )
    return target


def _bind(function: Any, parameters: Mapping[str, Any]) -> Any:
    """The function of x alone, still compiled if it was. Lists are passed as arrays."""
    parameters = {name: np.array(value) if isinstance(value, list) else value for name, value in parameters.items()}
    if not is_native(function):
        return functools.partial(function, **parameters) if parameters else function
    arguments = inspect.signature(function.py_func).bind(None, **parameters)
    arguments.apply_defaults()
    if arguments.kwargs:
        raise ValueError(f"{function.__name__} has keyword-only parameters, which Numba cannot take: remove the *")
    values = arguments.args[1:]
    return numba.njit(lambda x: function(x, *values)) if values else function


_BUILDERS = {
    "uniform": _uniform,
    "vmf": _vmf_mixture,
    "vmf_mixture": _vmf_mixture,
    "bingham": _bingham,
    "curve": _curve,
    "function": _function,
}


def load_from_file(file: str, name: str) -> Any:
    module = _import_file(Path(file).resolve())
    if not hasattr(module, name):
        defined = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__]
        raise ValueError(f"{file} does not define {name!r}. It defines: {', '.join(defined) or 'no function'}")
    return getattr(module, name)


@functools.cache
def _import_file(path: Path) -> Any:
    spec = importlib.util.spec_from_file_location(f"user_file_{len(sys.modules)}", path)
    if spec is None:
        raise ValueError(f"{path} is not a Python file: its name must end in .py")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.parent))  # as for a script, its neighbours can be imported
    # From the source: cached bytecode would miss an edit made within a second of the last.
    exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    return module
