"""What can be seen to be wrong before and after a run, as messages that say what to do."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import r_hat
from geosss.geometry.sphere import great_circle, tangent_direction
from geosss.samplers.chain import Draws
from geosss.targets.base import Target
from geosss_inference.spaces.frames import mean_axes
from geosss_inference.spaces.product import column_names

MOST_DRAWS_CHECKED = 5000  # of each chain
FEWEST_DRAWS_CHECKED = 20
# Looser than the 1.01 for publishing, which the worst of many short, sound series would often pass.
R_HAT_TO_WARN = 1.05
_LEAST_MOVES = 0.02
_VALLEY_DEPTH = 3.0  # in log p, below the lower end of an arc
_LENGTH_TOLERANCE = 0.1


class SamplingWarning(UserWarning):
    """Something suggests that the draws do not represent the target."""


def warn_of(symptoms: Iterable[str]) -> None:
    """For a public function to call itself: the warnings point at its caller."""
    for message in symptoms:
        warnings.warn(message, SamplingWarning, stacklevel=3)


def symptoms_of_starts(starts: Array) -> Iterator[str]:
    lengths = np.array([math.hypot(*start) for start in starts])
    worst = lengths[np.abs(lengths - 1).argmax()]
    if abs(worst - 1) > _LENGTH_TOLERANCE:
        yield (
            f"init has length {worst:.3g}, and was scaled to 1. The draws are unit vectors: if you meant angles, "
            "or a sphere of another radius, convert the start and the density's argument"
        )


def checked_series(variables: Mapping[str, Array], log_p: Array, most: int = MOST_DRAWS_CHECKED) -> dict[str, Array]:
    """Each element of the variables, and log p, thinned. What is constant, but for rounding, has no R-hat."""
    series: dict[str, Array] = {}
    for name, values in {**variables, "the log density": log_p}.items():
        columns = _thinned(values, most).reshape(*_thinned(log_p, most).shape, -1)
        series |= dict(zip(column_names(name, values.shape[2:]), np.moveaxis(columns, 2, 0), strict=True))
    finite = {name: values for name, values in series.items() if np.isfinite(values).all()}
    return {name: values for name, values in finite.items() if np.ptp(values) > 1e-14 * np.abs(values).max()}


def _thinned(values: Array, most: int = MOST_DRAWS_CHECKED) -> Array:
    return values[:, :: math.ceil(values.shape[1] / most)]


def symptoms_of_quantities(quantities: Mapping[str, Array]) -> Iterator[str]:
    for name, values in quantities.items():
        if not np.isfinite(values).all():
            yield f"the quantity {name!r} is NaN or infinite at some draws, so it cannot be checked: mend its function"


def symptoms_of_chains(
    out: Draws, target: Target, method: str, quantities: Mapping[str, Array] | None = None
) -> Iterator[str]:
    """Of the quantities, if there are any, and else of the coordinates."""
    yield from symptoms_of_quantities(quantities or {})
    if out.log_p.shape[1] < FEWEST_DRAWS_CHECKED:
        return
    moves = np.array([(chain[1:] != chain[:-1]).any(axis=1).mean() for chain in out.x[:, -MOST_DRAWS_CHECKED:]])
    if moves.min() < _LEAST_MOVES:
        yield (
            f"chain {moves.argmin()} hardly moves: {moves.min():.1%} of its steps went anywhere. "
            "Use a longer warmup, or method='shrink' or 'adaptive', which move at every step"
        )
        return

    x, series = _thinned(out.x), checked_series(quantities or {"x": out.x}, out.log_p)
    r_hats = {name: r_hat(values) for name, values in series.items()}
    if max(r_hats.values(), default=1.0) <= R_HAT_TO_WARN:
        return
    worst = max(r_hats, key=r_hats.__getitem__)
    if not quantities and differ_only_in_sign(out, target):
        remedy = (
            "They differ only in sign, and the density is the same at -x. Pass quantities= that x and -x share, "
            "such as {'squares': lambda x: x**2}, or space={'x': gs.Sphere(d, axial=True)}"
        )
    else:
        remedy = _remedy(method, _has_valley(x, series[worst], target))
    yield f"the chains disagree: split R-hat is {r_hats[worst]:.2f} for {worst}. {remedy}"


def differ_only_in_sign(out: Draws, target: Target) -> bool:
    x = _thinned(out.x)
    try:
        if not np.allclose(target.log_prob(-x[:20, -1]), target.log_prob(x[:20, -1]), rtol=1e-6, atol=1e-6):
            return False
    except Exception:  # a density that fails where no chain went must not cost the draws
        return False
    axis = mean_axes(x.reshape(-1, 1, x.shape[2]), x[0, :1])[0]
    series = checked_series({"x": x * np.copysign(1.0, x @ axis)[..., None]}, _thinned(out.log_p))
    return all(r_hat(values) <= R_HAT_TO_WARN for values in series.values())


def _remedy(method: str, has_valley: bool) -> str:
    if has_valley and method != "tempering":
        return (
            "Low density lies between their draws, as between separate modes or across a bend of a ridge. "
            "Try method='tempering', or draw more"
        )
    if not has_valley and method not in ("adaptive", "tempering"):
        return (
            "They seem to be on one peak, and to cross it slowly. Draw more, or try method='adaptive', "
            "which fits its steps to a narrow or stretched peak"
        )
    return "Use a longer warmup, and draw more"


def _has_valley(points: Array, values: Array, target: Target) -> bool:
    """Whether log p dips on the arc between the extremes of a series, or between the ends of two chains."""
    lowest, highest = (points[np.unravel_index(n, values.shape)] for n in (values.argmin(), values.argmax()))
    pairs = [(lowest, highest), *((points[0, -1], end) for end in points[1:20, -1])]
    for first, second in pairs:
        try:
            log_p = target.log_prob(_arc(first, second))
        except Exception:  # a density that fails where no chain went must not cost the draws
            return True
        if log_p.min() < min(log_p[0], log_p[-1]) - _VALLEY_DEPTH:
            return True
    return False


def _arc(first: Array, second: Array) -> Array:
    """Points at even angles. Those of a chord would keep to its ends if these are nearly opposite."""
    cos = first @ second
    across = second - cos * first
    sin = np.linalg.norm(across)
    v = across / sin if sin > 1e-8 else tangent_direction(first, np.random.default_rng(0))
    return great_circle(first, v, np.linspace(0, math.atan2(sin, cos), 8))
