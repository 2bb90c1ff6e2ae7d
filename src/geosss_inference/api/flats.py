"""Chains that move while log p stays the same: on a floor that stands for -inf, or on rounded steps."""

import contextlib

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.samplers.chain import Draws
from geosss.targets.base import Target

_HIGHEST_FLOOR = -500.0  # log(1e-300) is -691
_HUGE = 9e5
_LEAST_TIES = 0.1  # as a share of a chain's moves
_TIE = 0.01  # a smooth term, such as a prior in float64, may tilt a step by so much
_COARSE = 0.5  # steps in log p that are finer than this change a peak's width by 1% or less
_NARROW = 3e-3  # radians. Within 3.5e-4 of a direction, the cosine is 1 in float32.
_CHECKED = 5000  # draws of each chain


def symptom_of_flats(out: Draws, target: Target) -> str | None:
    """Where there is one, it explains whatever else seems wrong."""
    x, log_p = out.x[:, :_CHECKED], out.log_p[:, :_CHECKED]
    moves = (x[:, 1:] != x[:, :-1]).any(axis=2)
    ties = moves & (np.abs(np.diff(log_p)) < _TIE)
    chain = int(ties.sum(axis=1).argmax())
    is_lowest = (log_p == log_p.min()) & (log_p < _HIGHEST_FLOOR)
    on_floor = moves & is_lowest[:, 1:] & is_lowest[:, :-1]
    on_floor |= _is_huge_and_round(-log_p.max(axis=1, keepdims=True))  # as a floor shows with other terms added
    if ties[chain].sum() > max(_LEAST_TIES * moves[chain].sum(), 5) and _is_rounded(x[chain], log_p[chain], target):
        return (
            f"log p is too coarse for this peak: near {log_p[chain].max():.6g} it moves in steps of {_COARSE} or more, "
            "so the draws are spread too widely. Compute it in float64, not float32, and leave out huge constants"
        )
    if on_floor.any():
        return (
            f"{on_floor.any(axis=1).sum()} of {len(x)} chains wander where log p is {log_p.min():.4g} throughout. If "
            "that stands for a zero density, these draws are outside the support: return -inf there instead"
        )
    return None


def _is_huge_and_round(depths: Array) -> Array:
    leading = 10 ** (np.log10(np.maximum(depths, 1)) % 1)
    return (depths > _HUGE) & (np.abs(leading - leading.round()) < 2e-5 * leading)


def _is_rounded(x: Array, log_p: Array, target: Target) -> bool:
    """A density may also be flat or stepped on purpose. Rounding needs a huge log p, or a very narrow peak."""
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
