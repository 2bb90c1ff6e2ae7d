"""Detect chains that move while log p stays the same, because a finite floor stands for -inf or log p is rounded."""

import contextlib

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.samplers.chain import Draws
from geosss.targets.base import Target
from geosss_inference.spaces.product import product_of

_HIGHEST_FLOOR = -500.0  # log(1e-300) is -691
_HUGE = 9e5
_LEAST_CLIFF = 50.0  # from a floor to the next level. No chain goes down so far, as it does the steps of a density.
_LEAST_TIES = 0.1  # as a share of a chain's moves
_TIE = 0.01  # a smooth term, such as a prior in float64, may tilt a step by so much
_COARSE = 0.5  # steps in log p that are finer than this change a peak's width by 1% or less
_NARROW = 3e-3  # radians. Within 3.5e-4 of a direction, the cosine is 1 in float32.
_RANDOM_STATES = 200
_CHECKED = 5000  # draws of each chain


def error_of_flats(out: Draws, target: Target) -> ValueError | None:
    """Return an error if the chains wander on a floor, or if log p is too coarse to resolve its peak."""
    x, log_p = out.x[:, :_CHECKED], out.log_p[:, :_CHECKED]
    moves = (x[:, 1:] != x[:, :-1]).any(axis=2)
    ties = moves & (np.abs(np.diff(log_p)) < _TIE)
    chain = int(ties.sum(axis=1).argmax())
    if ties[chain].sum() > max(_LEAST_TIES * moves[chain].sum(), 5) and _is_rounded(x[chain], log_p[chain], target):
        return ValueError(
            f"log p is too coarse for this peak: near {log_p[chain].max():.6g} it moves in steps of {_COARSE} or more, "
            "so the draws are spread too widely. Compute it in float64, not float32, and leave out huge constants"
        )
    lowest, tops = log_p.min(), log_p.max(axis=1)
    is_floor = lowest < _HIGHEST_FLOOR and not ((log_p > lowest) & (log_p < lowest + _LEAST_CLIFF)).any()
    on_floor = is_floor & (moves & (log_p[:, 1:] == lowest) & (log_p[:, :-1] == lowest)).any(axis=1)
    if on_floor.any() and not _is_huge_and_round(-lowest) and _goes_lower(target, lowest):
        return None  # it is the top of a step function
    on_floor |= _is_huge_and_round(-tops) & (tops < tops.max() - _HUGE)  # as a floor shows with other terms added
    if on_floor.any():
        return ValueError(
            f"{on_floor.sum()} of {len(x)} chains wander where log p is {lowest:.4g} throughout. If that stands for a "
            "zero density, these draws are outside the support: return -inf there instead. If the density is meant "
            "to be flat, leave out the constant"
        )
    return None


def _goes_lower(target: Target, level: float) -> bool:
    """Return whether the log density is finite and below this level at some random state."""
    for x in product_of(target).random(_RANDOM_STATES, 1.0, np.random.default_rng(0)):
        with contextlib.suppress(Exception):  # a density that fails where no chain went must not cost the draws
            if -np.inf < target.log_prob(x) < level:
                return True
    return False


def suspicion_of_floor(out: Draws) -> str | None:
    """Return a warning if log p varies about a huge round number, which may be a floor or a harmless constant."""
    tops = out.log_p.max(axis=1)
    if not _is_huge_and_round(-tops).any():
        return None
    return (
        f"log p stays near {tops.min():.4g}. If that number stands for a zero density, these draws are outside the "
        "support: return -inf there instead"
    )


def _is_huge_and_round(depths: Array) -> Array:
    """Return whether each number is about a million or more, and has one significant digit, to within 2e-5."""
    leading = 10 ** (np.log10(np.maximum(depths, 1)) % 1)
    return (depths > _HUGE) & (np.abs(leading - leading.round()) < 2e-5 * leading)


def _is_rounded(x: Array, log_p: Array, target: Target) -> bool:
    """Return whether log p has steps from rounding, which needs a huge log p or a very narrow peak, not by design."""
    levels = np.unique(log_p)
    steps = np.diff(levels)
    if steps[steps < _COARSE].sum() > 10 * _TIE:
        return False
    with np.errstate(over="ignore"):
        is_single = np.array_equal(levels, levels.astype(np.float32))
        is_huge = np.spacing(np.abs(levels).max().astype(np.float32 if is_single else float)) >= _COARSE
    if target.space.kind != "sphere":
        return bool(is_huge and (levels.size > 1 or levels[0] > _HIGHEST_FLOOR))
    offsets = x[:: len(x) // 20 + 1] - x[-1]
    if is_huge or np.abs(offsets).max() < _NARROW:
        with contextlib.suppress(Exception):  # a density that fails where no chain went must not cost the draws
            further = target.log_prob(unit(x[-1] + 3 * offsets))
            is_near = np.isclose(further, levels[-1], rtol=0.1) if is_huge else np.isfinite(further)  # no other floor
            return int(np.sum(np.diff(np.sort(further[is_near])) >= _COARSE)) >= 2
    return False
