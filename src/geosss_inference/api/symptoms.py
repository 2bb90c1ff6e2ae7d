"""The warnings of a run: signs that its draws may be wrong, each as a message that says what to do."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import r_hat
from geosss.samplers.chain import Draws
from geosss.targets.base import Target
from geosss_inference.api.faults import error_in_draws
from geosss_inference.api.flats import suspicion_of_floor
from geosss_inference.api.remedies import remedy_for
from geosss_inference.spaces.frames import Frame
from geosss_inference.spaces.product import column_names, product_of

MOST_DRAWS_CHECKED = 5000  # of each chain
FEWEST_DRAWS_CHECKED = 20
# Looser than the 1.01 for publishing, which the worst of many short, sound series would often pass.
R_HAT_TO_WARN = 1.05
_LEAST_MOVES = 0.02
_LENGTH_TOLERANCE = 0.1
_FEWEST_FLIPS = 20


class SamplingWarning(UserWarning):
    """Something suggests that the draws do not represent the target."""


def warn_of(symptoms: Iterable[str]) -> None:
    """Warn of each symptom. A public function must call this itself, so that the warnings point at its caller."""
    for message in symptoms:
        warnings.warn(message, SamplingWarning, stacklevel=3)


def symptoms_of_starts(starts: Array) -> Iterator[str]:
    """Yield a message if a start that was meant as a unit vector is far from one."""
    lengths = np.array([math.hypot(*start) for start in starts])
    worst = lengths[np.abs(lengths - 1).argmax()]
    if abs(worst - 1) > _LENGTH_TOLERANCE:
        yield (
            f"init has length {worst:.3g}, and was scaled to 1. The draws are unit vectors: if you meant angles, "
            "or a sphere of another radius, convert the start and the density's argument"
        )


def checked_series(variables: Mapping[str, Array], log_p: Array, most: int = MOST_DRAWS_CHECKED) -> dict[str, Array]:
    """Return each element of the variables, and log p, thinned to at most so many draws of each chain.

    What is not finite, or is constant but for rounding, has no R-hat and is left out.
    """
    stride, series = math.ceil(log_p.shape[1] / most), dict[str, Array]()
    for name, values in {**variables, "the log density": log_p}.items():
        columns = values[:, ::stride].reshape(*log_p[:, ::stride].shape, -1)
        series |= dict(zip(column_names(name, values.shape[2:]), np.moveaxis(columns, 2, 0), strict=True))
    finite = {name: values for name, values in series.items() if np.isfinite(values).all()}
    return {name: values for name, values in finite.items() if np.ptp(values) > 1e-14 * np.abs(values).max()}


def symptoms_of_quantities(quantities: Mapping[str, Array]) -> Iterator[str]:
    """Yield a message for each quantity that is not finite at every draw."""
    for name, values in quantities.items():
        if not np.isfinite(values).all():
            yield f"the quantity {name!r} is NaN or infinite at some draws, so it cannot be checked: mend its function"


def fault_of_draws(out: Draws, target: Target) -> str | None:
    """Return as text why the draws are not from the density that the user meant, for a report that must go on."""
    if error := error_in_draws(out, target):
        return " ".join([str(error), *getattr(error, "__notes__", ())])
    return suspicion_of_floor(out)


def symptoms_of_mixing(out: Draws, target: Target, method: str, quantities: Mapping[str, Array]) -> Iterator[str]:
    """Yield what is wrong with chains of a fixed length, by the quantities or else by the parameters."""
    if out.log_p.shape[1] < FEWEST_DRAWS_CHECKED:
        return
    moves = np.array([(chain[1:] != chain[:-1]).any(axis=1).mean() for chain in out.x[:, -MOST_DRAWS_CHECKED:]])
    if moves.min() < _LEAST_MOVES:
        yield (
            f"chain {moves.argmin()} hardly moves: {moves.min():.1%} of its steps went anywhere. "
            "Use a longer warmup, or method='adaptive' or 'shrink', which move at every step"
        )
        return
    space = product_of(target)
    for name, each in space.spaces.items():
        if type(each) is Frame and not each.axial and method != "adaptive" and _keeps_determinant(out.x, target, name):
            yield (
                f"the determinant of {name} changed under {_FEWEST_FLIPS} times, too seldom to weigh its two signs. "
                "Use method='adaptive', or keep one sign, with gs.Rotation or by returning -inf"
            )
    series = checked_series(quantities or space.split(out.x), out.log_p)
    r_hats = {name: r_hat(values) for name, values in series.items()}
    if max(r_hats.values(), default=1.0) > R_HAT_TO_WARN:
        worst = max(r_hats, key=r_hats.__getitem__)
        remedy = remedy_for(out, target, method, series[worst])
        yield f"the chains disagree: split R-hat is {r_hats[worst]:.2f} for {worst}. {remedy}"


def _keeps_determinant(x: Array, target: Target, name: str) -> bool:
    """Return whether a square frame's chains hardly flip a column, though the density would allow it."""
    space = product_of(target)
    frames = space.split(x[:, -MOST_DRAWS_CHECKED:])[name]
    if frames.shape[-1] != frames.shape[-2]:
        return False
    flips = np.count_nonzero(np.diff(np.linalg.det(frames) > 0, axis=1))
    return bool(flips < _FEWEST_FLIPS and np.isfinite(target.log_prob(space.mirrored(x[0, -1], name))).any())
