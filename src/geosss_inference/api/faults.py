"""The checks that show a run's draws to be certainly wrong. Each returns the error to raise, or None."""

from collections.abc import Iterator, Sequence

import numpy as np

from geosss.aliases import Array
from geosss.samplers.chain import Draws
from geosss.targets.base import Target
from geosss_inference.api.edges import error_at_edge
from geosss_inference.api.flats import error_of_flats
from geosss_inference.api.remedies import ignores_sign
from geosss_inference.spaces.base import LARGEST
from geosss_inference.spaces.ordered import Ordered
from geosss_inference.spaces.product import column_names, product_of
from geosss_inference.spaces.scalars import Positive, Real
from geosss_inference.user_code.agreement import error_of_compilation, error_of_repetition
from geosss_inference.user_code.function import FunctionTarget

_DRAWS_REPLAYED = 5
_FEWEST_DRAWS_AT_REST = 20  # of each chain. Fewer may all be rejections by chance.
_PLATEAU = 20.0  # how far log p may stray from its value at a draw, and still count as level


def error_in_draws(draws: Draws, target: Target, failures: Sequence[Array] = ()) -> Exception | None:
    """Return the first error that the checks find. `failures` are states at which the chains met a numerical error."""
    with np.errstate(all="ignore"):
        return next(filter(None, _findings(draws, target, failures)), None)


def _findings(draws: Draws, target: Target, failures: Sequence[Array]) -> Iterator[Exception | None]:
    """Make the checks in turn, with causes before their effects."""
    if isinstance(target, FunctionTarget):
        places = np.unique(np.linspace(0, draws.log_p.size - 1, _DRAWS_REPLAYED).astype(int))
        states = draws.x[np.unravel_index(places, draws.log_p.shape)]
        yield error_of_repetition(target, states)
        yield error_of_compilation(target, states)
    yield error_of_flats(draws, target)
    yield _error_of_signs(draws, target)
    yield _error_of_stuck_parameter(draws, target)
    yield _error_of_impropriety(draws, target)
    if isinstance(target, FunctionTarget):
        yield error_at_edge(draws, target, failures)


def _error_of_signs(draws: Draws, target: Target) -> ValueError | None:
    space = product_of(target)
    for name, each in space.spaces.items():
        if each.axial and not all(ignores_sign(target, space, x, name) for x in draws.x[:20, -1]):
            return ValueError(
                f"{name} is axial, but the density changes with its signs, so the draws are wrong: remove axial=True"
            )
    return None


def _error_of_stuck_parameter(draws: Draws, target: Target) -> ValueError | None:
    """Return an error if some parameter keeps its first value in every chain."""
    space, length = product_of(target), draws.log_p.shape[1]
    if length < _FEWEST_DRAWS_AT_REST:
        return None
    is_still = (draws.x[:, :: -(length // 100 + 1)] == draws.x[:, :1]).all(axis=(0, 1))
    for name, each in space.spaces.items():
        # An element of a vector such as a direction may round to 1 while the others move.
        shape = each.shape if each.free == each.size else each.shape[:1] if each.copies > 1 else ()
        parts = column_names(name, shape)
        still = is_still[space.slices[name]].reshape(len(parts), -1).all(axis=1)
        if still.any():
            return ValueError(
                f"{parts[still.argmax()]} never moves, from the first draw to the last at "
                f"{space.describe(draws.x[0, -1])}. If its posterior is too narrow for floating point, sample its "
                "offset from that value. If the method has a step size, use a longer warmup, or method='adaptive'"
            )
    return None


def _error_of_impropriety(draws: Draws, target: Target) -> ValueError | None:
    """Return an error if the draws pile up at the end of floating point, or the density is level all the way there."""
    space = product_of(target)
    for name, values in space.split(draws.x).items():
        if space.spaces[name].is_at_limit(values):
            return ValueError(
                f"{name} has gone as far as floating point allows, so the density is improper there, or nearly so. "
                "Give it a proper prior, or a narrower one"
            )
    for element, sign in _unbounded_directions(target):
        if _stays_level(draws, target, element, sign):
            return ValueError(
                f"the density does not fall as {space.columns[element]} goes to {'+' if sign > 0 else '-'}infinity, "
                "so it is improper. Give that parameter a proper prior"
            )
    return None


def _unbounded_directions(target: Target) -> Iterator[tuple[int, int]]:
    """Yield each element of a state that can grow or fall without limit, and the sign of that direction."""
    space = product_of(target)
    for name, each in space.spaces.items():
        elements = range(space.size)[space.slices[name]]
        if isinstance(each, Real | Positive):
            yield from ((element, 1) for element in elements)
        if isinstance(each, Real):
            yield from ((element, -1) for element in elements)
        if isinstance(each, Ordered):
            yield from ((elements[0], -1), (elements[-1], 1))


def _stays_level(draws: Draws, target: Target, element: int, sign: int) -> bool:
    """Return whether log p stays near its value at the last draw, while one element goes ever further out."""
    x, log_p = draws.x[0, -1].copy(), draws.log_p[0, -1]
    scale, factor = float(np.abs(draws.x[:, -100:, element]).max()) or 1.0, 10.0
    while sign * x[element] < LARGEST / 10:
        factor *= factor
        x[element] = sign * min(scale * factor, LARGEST / 10)
        try:
            if not abs(target.log_prob(x) - log_p) < _PLATEAU:
                return False
        except Exception:  # a density that fails where no chain went must not cost the draws
            return False
    return True
