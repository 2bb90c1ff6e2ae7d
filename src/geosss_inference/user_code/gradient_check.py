"""Check a user's gradient against finite differences of the log density along great circles."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geosss.aliases import Array
from geosss.checks import describe_point
from geosss.geometry.sphere import great_circle, tangent_direction
from geosss.targets.base import Target

# At a mode any multiple of the gradient is right, so the probes are at these angles from the starts.
_OFFSETS = (0.3, 0.3, 0.1, 0.1, 0.03, 0.03, 1e-2, 1e-2, 1e-3, 1e-3, 1e-5, 1e-5)
_SPACINGS = 10.0 ** -np.arange(1, 8)  # none suits every density: some are narrow, and some round coarsely
_TOLERANCE = 0.02
_FAILURES_TO_WARN = 2  # one probe may straddle a kink


def symptoms_of_gradient(target: Target, starts: Sequence[Array]) -> Iterator[str]:
    """Yield a warning if the gradient is wrong at several points near these starts."""
    rng = np.random.default_rng(0)  # a stream of its own leaves the chains as they are
    failures: list[str] = []
    for n, offset in enumerate(_OFFSETS):
        start = starts[n % len(starts)]
        x = great_circle(start, tangent_direction(start, rng), np.array([offset]))[0]
        try:
            failures += _disagreement(target, x, tangent_direction(x, rng))
        except (ValueError, ArithmeticError):  # a chain that comes here will report it
            continue
    if len(failures) >= _FAILURES_TO_WARN:
        yield (
            f"the gradient disagrees with the density: {failures[0]}. It must be that of log p, not of p or of "
            "-log p. With a wrong one, HMC takes tiny steps"
        )


def _disagreement(target: Target, x: Array, v: Array) -> Iterator[str]:
    """Yield a message if central differences at x along v converge, and not to the slope that the gradient gives."""
    log_p = target.log_prob(x)
    if log_p == -math.inf:
        return
    gradient = target.gradient(x)
    claimed = gradient @ v
    ahead, behind = (target.log_prob(great_circle(x, v, angles)) for angles in (_SPACINGS, -_SPACINGS))
    inside = np.isfinite(ahead) & np.isfinite(behind)
    spacings = _SPACINGS[inside]
    slopes = (ahead[inside] - behind[inside]) / (2 * spacings)

    typical = np.linalg.norm(gradient - (gradient @ x) * x) / math.sqrt(x.size)
    tolerance = _TOLERANCE * np.maximum(np.abs(slopes), typical) + 1e-3
    is_single_precision = math.ldexp(math.frexp(log_p)[0], 24).is_integer()
    rounding = 4 * math.ulp(log_p) * (2**29 if is_single_precision else 1) / spacings
    has_settled = (np.abs(np.diff(slopes)) < tolerance[1:]) & (rounding[1:] < tolerance[1:])
    agrees = (np.abs(slopes - claimed) < tolerance + rounding) & (rounding < tolerance)
    if has_settled.any() and not agrees.any():
        yield (
            f"at x = {describe_point(x)}, log p has the slope {slopes[1:][has_settled][0]:.4g} along a "
            f"great circle, but the gradient gives {claimed:.4g}"
        )
