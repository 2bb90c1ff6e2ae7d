"""What can be seen to be wrong before and after a run, as messages that say what to do."""

import math
import warnings
from collections.abc import Iterable, Iterator

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import r_hat
from geosss.geometry.sphere import great_circle, tangent_direction
from geosss.mcmc.chain import Draws
from geosss.targets.base import Target

MOST_DRAWS_CHECKED = 5000  # of each chain
_FEWEST_DRAWS_CHECKED = 20
# Looser than the 1.01 for publishing, which the worst of many short, sound series would often pass.
_R_HAT_TO_WARN = 1.05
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


def symptoms_of_chains(out: Draws, target: Target, method: str) -> Iterator[str]:
    _, draws, dim = out.x.shape
    if draws < _FEWEST_DRAWS_CHECKED:
        return
    moves = np.array([(chain[1:] != chain[:-1]).any(axis=1).mean() for chain in out.x[:, -MOST_DRAWS_CHECKED:]])
    if moves.min() < _LEAST_MOVES:
        yield (
            f"chain {moves.argmin()} hardly moves: {moves.min():.1%} of its steps went anywhere. "
            "Use a longer warmup, or method='shrink' or 'adaptive', which move at every step"
        )
        return

    thinned = out.select(np.s_[:, :: math.ceil(draws / MOST_DRAWS_CHECKED)])
    series = {f"x[{i}]": thinned.x[..., i] for i in range(dim)} | {"the log density": thinned.log_p}
    # What is the same in all draws, as log p is on a flat target, has no R-hat.
    r_hats = {name: r_hat(values) if np.ptp(values) > 0 else 1.0 for name, values in series.items()}
    worst = max(r_hats, key=r_hats.__getitem__)
    if r_hats[worst] > _R_HAT_TO_WARN:
        remedy = _remedy(method, _has_valley(thinned.x, series[worst], target))
        yield f"the chains disagree: split R-hat is {r_hats[worst]:.2f} for {worst}. {remedy}"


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
