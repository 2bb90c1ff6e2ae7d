"""What to do about chains that disagree or mix slowly, by what can be seen of the cause."""

import contextlib

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import r_hat
from geosss.samplers.chain import Draws
from geosss.targets.base import Target
from geosss_inference.spaces.product import Product, product_of
from geosss_inference.spaces.scalars import Positive, Real

_WELL_MIXED = 1.05  # R-hat of one chain's two halves
_MOST_DRAWS = 2000  # of each chain, to look at


def remedy_for(draws: Draws, target: Target, method: str, worst: Array) -> str:
    """Return advice, given the (chain, draw) values of the series that mixes worst."""
    space, worst = product_of(target), worst[:, :: worst.shape[1] // _MOST_DRAWS + 1]
    is_apart = len(worst) > 1 and np.median([r_hat(chain) for chain in worst]) < _WELL_MIXED
    is_apart = is_apart and np.ptp(worst.mean(axis=1)) > 3 * np.sqrt(worst.var(axis=1).mean())
    for name, values in space.split(draws.x[:, :: draws.x.shape[1] // _MOST_DRAWS + 1]).items():
        each = space.spaces[name]
        may_be_signs = each.has_axes and not each.axial and _is_slow_only_in_sign(values)
        if may_be_signs and ignores_sign(target, space, draws.x[0, -1], name):
            return (
                f"The density does not change with the sign of {name}. Give its space axial=True, as in "
                "space={'x': gs.Sphere(d, axial=True)}, or pass quantities= that both signs share"
            )
    if method != "adaptive":
        advice = "Try method='adaptive', which finds separate modes and fits its steps to each, or ask for more draws"
    elif is_apart:
        advice = (
            "Each chain mixes well by itself, so they are in separate modes whose weights are not known yet. If those "
            "are copies of one another, pass quantities= that they share. Otherwise ask for more draws"
        )
    else:
        advice = "Ask for more draws, or choose parameters that depend less on one another"
    if any(isinstance(each, Real | Positive) for each in space.spaces.values()) and not is_apart:
        advice += ". If the chains drift ever further, the density is improper: add a prior"
    return advice


def _is_slow_only_in_sign(values: Array) -> bool:
    """Return whether the element on which the chains disagree most mixes better in absolute value."""
    elements = values.reshape(*values.shape[:2], -1)
    element = elements[..., np.ptp(elements.mean(axis=1), axis=0).argmax()]
    return r_hat(element) - 1 > 2 * (r_hat(np.abs(element)) - 1) + 0.01


def ignores_sign(target: Target, space: Product, x: Array, name: str) -> bool:
    """Return whether the density at x stays the same if any one vector of this parameter changes its sign."""
    with contextlib.suppress(Exception):  # a density that fails where no chain went must not cost the draws
        return bool(np.allclose(target.log_prob(space.mirrored(x, name)), target.log_prob(x), rtol=1e-12, atol=1e-6))
    return False
