"""The one list of built-in samplers. The config's checks, labels and colours follow from it, so it needs no NumPy."""

import dataclasses
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from geosss.samplers.options import COUNT, PROBABILITY, TUNING, Limits

VARIANT = Limits("'printed' or 'authors'", str, choices=("printed", "authors"))
SCREEN = Limits("a whole number of at least 0", int, low=0)
_ADAPTIVE = "geosss_inference.adaptive.sampler:Adaptive"


@dataclass(frozen=True)
class Method:
    """A built-in sampler, as configs, figures and `gs.sample` know it."""

    name: str
    path: str  # "module:class", for one unit vector
    label: str
    colour: str
    options: Mapping[str, Limits] = field(default_factory=dict)
    needs_gradient: bool = False
    product_path: str = ""  # the class for a product of spaces, if there is one

    @property
    def moves_any_space(self) -> bool:
        return bool(self.product_path)

    def path_for(self, space_kind: str) -> str:
        """Return "module:class" for a `StateSpace` of this kind."""
        return self.path if space_kind == "sphere" else self.product_path


# The colours are from Okabe and Ito's palette, which the colour-blind can tell apart.
_METHODS = (
    Method("reject", "geosss.samplers.reject:Reject", "geoSSS (reject)", "#0072B2"),
    Method(
        "shrink",
        "geosss.samplers.shrink:Shrink",
        "geoSSS (shrink)",
        "#E69F00",
        {"variant": VARIANT},
        product_path="geosss_inference.adaptive.sampler:Sweeps",
    ),
    Method("rwmh", "geosss.samplers.rwmh:RWMH", "RWMH", "#009E73", TUNING),
    Method(
        "mixture_mh", "geosss.samplers.mixture_mh:MixtureMH", "mixture-MH", "#CC79A7", TUNING | {"alpha": PROBABILITY}
    ),
    Method("hmc", "geosss.samplers.hmc:HMC", "HMC", "#D55E00", TUNING | {"n_steps": COUNT}, needs_gradient=True),
    Method(
        "adaptive",
        _ADAPTIVE,
        "adaptive",
        "#56B4E9",
        {"screen": SCREEN},
        product_path=_ADAPTIVE,
    ),
    Method("tempering", "geosss_inference.tempering.sampler:Tempering", "tempering", "#882255"),
    Method("exact", "geosss.samplers.exact:Exact", "exact", "#000000"),
)
METHODS = {method.name: method for method in _METHODS}


def make_sampler(method: str | Callable[..., Any], target: Any = None, /, **options: Any) -> Any:
    """Return the `Sampler` for a method's name or a user's step function, with its options checked.

    A built-in method needs no target if it is to move one unit vector.
    """
    space_kind = "sphere" if target is None else target.space.kind
    able = [name for name, each in METHODS.items() if each.path_for(space_kind)]
    if callable(method) and space_kind == "sphere":
        return pkgutil.resolve_name("geosss_inference.user_code.own_sampler:own_sampler")(method, target, **options)
    if callable(method) or (method in METHODS and method not in able):
        name = getattr(method, "__name__", method)
        raise ValueError(f"{name} samples one unit vector, and takes no space: use {' or '.join(able)}")
    if method not in able:
        raise ValueError(
            f"unknown method {method!r}: choose one of {', '.join(able)}, or for one unit vector pass a step function"
        )
    sampler_class = pkgutil.resolve_name(METHODS[method].path_for(space_kind))
    known = [each.name for each in dataclasses.fields(sampler_class)]
    if unknown := [option for option in options if option not in known]:
        raise ValueError(f"{method} has no option {unknown[0]!r}. It has {', '.join(known) or 'none'}")
    limits = METHODS[method].options
    return sampler_class(**{option: limits[option].checked(option, value) for option, value in options.items()})
