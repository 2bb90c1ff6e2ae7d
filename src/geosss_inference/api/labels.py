"""The names of a result's axes and the labels along them, from the arguments `dims` and `coords` of `gs.sample`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from geosss.aliases import Array
from geosss_inference.spaces.product import default_axis_names

_EXAMPLE = "coords={'site': names}, dims={'direction': ['site', 'xyz']}"


@dataclass(frozen=True)
class Labels:
    """Each variable's axes after the chain and the draw, and the labels along those axes that have any."""

    dims: Mapping[str, list[str]]
    coords: Mapping[str, Array]

    @classmethod
    def checked(
        cls,
        dims: Any,
        coords: Any,
        shapes: Mapping[str, tuple[int, ...] | None],
        defaults: Mapping[str, list[str]],
    ) -> Self:
        """Return the labels of variables with these shapes, or raise an error that says what does not fit.

        A shape that is not known yet is None. As in ArviZ, axes that `dims` leaves out keep their default names, and
        `coords` of an axis that no variable has are ignored.
        """
        for argument, value in (("dims", dims), ("coords", coords)):
            if not isinstance(value, Mapping | None):
                raise TypeError(f"{argument} must be a dict, as in {_EXAMPLE}, not {value!r}")
        dims, coords = dims or {}, coords or {}
        if unknown := [name for name in dims if name not in shapes]:
            raise ValueError(f"dims names {unknown[0]!r}, but the variables are {', '.join(shapes)}")
        axes: dict[str, list[str]] = {}
        lengths: dict[str, int] = {}
        for name, shape in shapes.items():
            if shape is None:
                continue
            axes[name] = _axis_names(name, dims.get(name, ()), defaults.get(name) or default_axis_names(name, shape))
            for axis, length in zip(axes[name], shape, strict=True):
                if axis in shapes:
                    raise ValueError(f"the axis {axis!r} of {name} has the name of a variable: give it another")
                if lengths.setdefault(axis, length) != length:
                    raise ValueError(
                        f"the axis {axis!r} has the length {length} in {name}, but {lengths[axis]} elsewhere: "
                        "give the two different names"
                    )
        return cls(axes, {axis: _labels(axis, coords[axis], lengths[axis]) for axis in lengths if axis in coords})


def _axis_names(variable: str, given: Any, defaults: Sequence[str]) -> list[str]:
    given = [given] if isinstance(given, str) else given
    if not isinstance(given, list | tuple) or len(given) > len(defaults):
        raise ValueError(
            f"dims[{variable!r}] is {given!r}, but must list at most {len(defaults)} names, one for each axis of "
            f"one draw of {variable}"
        )
    names = [default if name is None else name for name, default in zip(given, defaults, strict=False)]
    names += defaults[len(names) :]
    for name in names:
        if not isinstance(name, str) or not name or "/" in name or name in ("chain", "draw") or names.count(name) > 1:
            raise ValueError(
                f"dims[{variable!r}] has {name!r}: give each axis a name of its own, with no slash, "
                "other than 'chain' and 'draw'"
            )
    return names


def _labels(axis: str, given: Any, length: int) -> Array:
    labels = np.array(given if hasattr(given, "shape") or np.isscalar(given) else list(given))
    if labels.shape != (length,):
        raise ValueError(
            f"coords[{axis!r}] must list {length} labels, one for each entry, but has shape {labels.shape}"
        )
    if len(set(labels.tolist())) < length:
        raise ValueError(f"coords[{axis!r}] repeats a label, so ArviZ could not tell those entries apart")
    return labels
