"""Targets and samplers from their descriptions."""

from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Any

from geosss.aliases import Array
from geosss.samplers.base import Sampler
from geosss.storage import load_summary
from geosss_workflow.specs.jobs import SamplerSpec, TargetSpec


def build_target(spec: TargetSpec, clouds: Sequence[Array] = ()) -> Any:
    """Build the target that a spec describes. A registration needs its target and source points as `clouds`."""
    if clouds:
        return resolve_name(spec.maker)(*clouds, *(spec.parameters[key] for key in ("origin", "sigma", "omega")))
    return resolve_name(spec.maker)(**spec.parameters)


def load_clouds(files: Sequence[str]) -> list[Array]:
    return [load_summary(file)["points"] for file in files]


def build_sampler(spec: SamplerSpec, target: Any) -> Sampler:
    maker = resolve_name(spec.maker)
    return maker(spec, target) if spec.file else maker(**spec.options)
