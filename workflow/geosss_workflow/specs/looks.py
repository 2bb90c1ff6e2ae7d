"""Each sampler's label and colour, and what a coordinate is called."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from geosss.samplers.catalogue import METHODS
from geosss_workflow.specs.jobs import TargetSpec

# None is near a built-in sampler's colour, or near black, which is for exact values.
_OWN_COLOURS = ("#7F5BD5", "#999933", "#EE3377", "#8C6D31", "#66CCBB", "#888888", "#BB22BB", "#55BB22")


@dataclass(frozen=True)
class Look:
    label: str
    colour: str
    position: int  # among all samplers, in the order in which figures show them
    is_math: bool = False  # whether figures set the label's $...$ as mathematics


def looks(own_samplers: Mapping[str, Mapping[str, Any]], colours: Mapping[str, str]) -> dict[str, Look]:
    """Return the look of each built-in sampler and each of the user's, in the style's `colours` where it has one."""
    found = {name: Look(method.label, method.colour, n) for n, (name, method) in enumerate(METHODS.items())}
    for n, (name, entry) in enumerate(own_samplers.items()):
        colour = _OWN_COLOURS[n % len(_OWN_COLOURS)]
        found[name] = Look(entry.get("label", name), colour, len(found), entry.get("math", False))
    return found | {name: replace(found[name], colour=colour) for name, colour in colours.items() if name in found}


def last_axis_is_mode(target: TargetSpec) -> bool:
    """Return whether the mode is the last axis, as it is for a Bingham matrix that is drawn from a seed."""
    return target.kind == "bingham" and not {"matrix", "linear"} & target.parameters.keys()
