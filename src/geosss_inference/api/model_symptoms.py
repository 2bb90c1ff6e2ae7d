"""What can be seen to be wrong with the chains of a model, by the names of its parameters."""

from collections.abc import Iterator, Mapping

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import Mixing, mixing
from geosss.samplers.chain import Draws
from geosss_inference.api.symptoms import FEWEST_DRAWS_CHECKED, R_HAT_TO_WARN, checked_series, symptoms_of_quantities
from geosss_inference.spaces.frames import Frame
from geosss_inference.user_code.model import Model

# A funnel's neck is visited seldom and for long, which shows in the ESS well before it does in R-hat.
_LEAST_ESS_A_CHAIN, _ENOUGH_ESS = 100, 400
_MOST_DRAWS_CHECKED = 1000  # of each chain. More would take longer than the sampling, and show no more.
_FEWEST_FLIPS = 20
_SLOW = (
    "Draw more, with a longer warmup. If the spread of some parameters depends on another, as in a funnel, "
    "sample them divided by that scale"
)
_DRIFT = "If the chains drift ever further, the density is improper: add a prior"
_APART = (
    "Each chain mixes well by itself, so they are in separate modes, and the draws do not give the modes' weights. "
    "If the modes are copies, as when labels switch, pass quantities= that they share, or keep one by returning -inf"
)


def symptoms_of_model(out: Draws, model: Model, method: str, quantities: Mapping[str, Array]) -> Iterator[str]:
    chains, draws = out.log_p.shape
    parameters = model.space.split(out.x)
    for name, space in model.space.spaces.items():
        if space.is_at_limit(parameters[name]):
            yield (
                f"{name} has gone as far as floating point allows, so the density is improper there, or nearly so. "
                "Give it a proper prior, or a narrower one"
            )
            return
    yield from symptoms_of_quantities(quantities)
    if draws < FEWEST_DRAWS_CHECKED:
        return
    for name, space in model.space.spaces.items():
        if space.axial and not all(model.ignores_sign(x, name) for x in out.x[:, -1]):
            yield f"{name} is axial, but the density changes with its signs, so the draws are wrong: remove axial=True"
        elif type(space) is Frame and not space.axial and _keeps_determinant(out.x, model, name):
            yield (
                f"the determinant of {name} changed under {_FEWEST_FLIPS} times, too seldom to weigh its two signs. "
                "Draw more, use method='shrink', or keep one sign, with gs.Rotation or by returning -inf"
            )

    series = checked_series(quantities or parameters, out.log_p, _MOST_DRAWS_CHECKED)
    found: dict[str, Mixing] = {name: mixing(values) for name, values in series.items()}
    if not found:
        return
    apart = max(found, key=lambda name: found[name].r_hat)
    slowest = min(found, key=lambda name: found[name].relative_ess)
    ess = found[slowest].relative_ess * series[slowest].size
    if found[apart].r_hat > R_HAT_TO_WARN:
        worst, finding = apart, f"the chains disagree: split R-hat is {found[apart].r_hat:.2f} for {apart}"
    elif ess < min(_LEAST_ESS_A_CHAIN * chains, _ENOUGH_ESS) and found[slowest].relative_ess < 0.1:
        worst, finding = slowest, f"the chains mix slowly: the ESS is {ess:.0f} for {slowest}"
    else:
        return
    yield f"{finding}. {_remedy(out.x[0, -1], model, method, series[worst])}"


def _keeps_determinant(x: Array, model: Model, name: str) -> bool:
    """Whether a square frame's chains hardly flip a column, though the density would allow it."""
    frames = model.space.split(x[:, -_MOST_DRAWS_CHECKED:])[name]
    if frames.shape[-1] != frames.shape[-2]:
        return False
    flipped = x[:, -1].copy()
    model.space.split(flipped)[name][..., -1] *= -1
    flips = np.count_nonzero(np.diff(np.linalg.det(frames) > 0))
    return bool(flips < _FEWEST_FLIPS and np.isfinite(model.log_prob(flipped)).any())


def _remedy(x: Array, model: Model, method: str, values: Array) -> str:
    for name, space in model.space.spaces.items():
        if space.has_axes and not space.axial and model.ignores_sign(x, name):
            return f"The density does not change with the signs of {name}: give its space axial=True"
    alone = [mixing(chain) for chain in values]
    if len(values) > 1 and np.median([each.r_hat for each in alone]) < R_HAT_TO_WARN:
        spread_within = np.sqrt(values.var(axis=1).mean())
        if np.ptp(values.mean(axis=1)) > 3 * spread_within:
            return _APART
    if method == "shrink":
        return f"Sweeps are slow where parameters are correlated: try method='adaptive', or draw more. {_DRIFT}"
    return f"{_SLOW}. {_DRIFT}"
