"""The one list of built-in samplers. The config's schema, labels and colours follow from it, so it needs no NumPy."""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from geosss.samplers.options import COUNT, PROBABILITY, TUNING, Limits

VARIANT = Limits("'printed' or 'authors'", str, choices=("printed", "authors"))


@dataclass(frozen=True)
class Method:
    name: str
    path: str  # "module:class"
    label: str
    colour: str
    options: Mapping[str, Limits] = field(default_factory=dict)
    needs_gradient: bool = False
    model_class_name: str = ""  # of its form for whole models, if it has one

    @property
    def takes_space(self) -> bool:
        return bool(self.model_class_name)


# The colours are from Okabe and Ito's palette, which the colour-blind can tell apart.
_METHODS = (
    Method("reject", "geosss.samplers.reject:Reject", "geoSSS (reject)", "#0072B2"),
    Method(
        "shrink",
        "geosss.samplers.shrink:Shrink",
        "geoSSS (shrink)",
        "#E69F00",
        {"variant": VARIANT},
        model_class_name="Sweeps",
    ),
    Method("rwmh", "geosss.samplers.rwmh:RWMH", "RWMH", "#009E73", TUNING),
    Method(
        "mixture_mh", "geosss.samplers.mixture_mh:MixtureMH", "mixture-MH", "#CC79A7", TUNING | {"alpha": PROBABILITY}
    ),
    Method("hmc", "geosss.samplers.hmc:HMC", "HMC", "#D55E00", TUNING | {"n_steps": COUNT}, needs_gradient=True),
    Method(
        "adaptive", "geosss_inference.adaptive.on_sphere:Adaptive", "adaptive", "#56B4E9", model_class_name="JointSteps"
    ),
    Method("tempering", "geosss_inference.tempering.sampler:Tempering", "tempering", "#882255"),
    Method("exact", "geosss.samplers.exact:Exact", "exact", "#000000"),
)
METHODS = {method.name: method for method in _METHODS}


def make_sampler(name: str, /, **options: Any) -> Any:
    if name not in METHODS:
        raise ValueError(f"unknown method {name!r}: choose one of {', '.join(METHODS)}, or pass a step function")
    limits = METHODS[name].options
    if unknown := [option for option in options if option not in limits]:
        raise ValueError(f"{name} has no option {unknown[0]!r}. It has {', '.join(limits) or 'none'}")
    checked = {option: limits[option].checked(option, value) for option, value in options.items()}
    return pkgutil.resolve_name(METHODS[name].path)(**checked)


def make_model_sampler(name: Any, space: Any, /, **options: Any) -> Any:
    """For a model's `space`."""
    able = [method.name for method in _METHODS if method.takes_space]
    if name not in able:
        if isinstance(name, str) and name not in METHODS:
            raise ValueError(f"unknown method {name!r}: with a space, choose {' or '.join(able)}")
        raise ValueError(
            f"{getattr(name, '__name__', name)} samples one unit vector, and takes no space: use {' or '.join(able)}"
        )
    if options:
        raise ValueError(f"with a space, {name} has no options: remove {next(iter(options))!r}")
    return pkgutil.resolve_name(f"geosss_inference.adaptive.methods:{METHODS[name].model_class_name}")(space)
