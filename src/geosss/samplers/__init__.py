"""One algorithm to a module. Each is a NamedTuple of its options, with a `step` (see `base`)."""

import importlib
from typing import Any

from geosss.checks import number_between, whole_number

# A module is imported only when it is asked for, so a chain depends on its own sampler's source alone.
METHODS = {"reject": "Reject", "shrink": "Shrink", "rwmh": "RWMH", "mixture_mh": "MixtureMH", "hmc": "HMC"}


def make_sampler(
    method: str,
    stepsize: float | None = None,
    alpha: float | None = None,
    n_steps: int | None = None,
    variant: str | None = None,
) -> Any:
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}: choose one of {', '.join(METHODS)}, or pass a step function")
    options: dict[str, Any] = {}
    if stepsize is not None:
        options["first_stepsize"] = number_between(stepsize, "stepsize", 0.0)
    if alpha is not None:
        options["alpha"] = number_between(alpha, "alpha", 0.0, 1.0, ends=True)
    if n_steps is not None:
        options["n_steps"] = whole_number(n_steps, "n_steps", 1)
    if variant is not None:
        if variant not in ("printed", "authors"):
            raise ValueError(f"variant must be 'printed' or 'authors', not {variant!r}")
        options["redraw_first"] = variant == "authors"
    return getattr(importlib.import_module(f"geosss.samplers.{method}"), METHODS[method])(**options)
