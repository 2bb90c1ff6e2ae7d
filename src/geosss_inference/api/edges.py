"""Find a numerical error that cuts into the posterior.

A sampler rejects a state at which the density overflows or gives NaN, which is harmless far from the draws. So this
check follows short rays from the draws, and bisects those that end in a rejection. An edge that it finds is a fault if
the density just inside is as high as at the draws, and what lies beyond is no deliberate -inf.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.samplers.chain import Draws
from geosss_inference.spaces.charts import coordinates_of, states_at
from geosss_inference.spaces.product import product_of
from geosss_inference.user_code.function import FunctionTarget

_MOST_DRAWS, _MOST_VALUES = 2000, 2**21  # to look at, and in any one array
_RANDOM_RAYS = 200
_FARTHEST_FAILURE = 4.0  # from its nearest draw, in standard deviations of any coordinate
_MOST_EDGES = 40  # each is replayed in Python, which is slow for a density that was meant to be compiled
_COARSE, _FINE, _FINEST = 2.0**-8, 2.0**-16, 2.0**-40  # precisions of a bisection
_CROWDED = "The draws crowd against that point, so the failure cuts off a part of the posterior."
_USE_LOGARITHMS = "Compute in logarithms, as gs.logpdf.vmf and the other functions of gs.logpdf do."
_USE_A_WALL = "If the density is zero there, return -inf, or choose a space that leaves those values out."


def error_at_edge(draws: Draws, target: FunctionTarget, failures: Sequence[Array] = ()) -> Exception | None:
    """Return the error of an edge that the draws crowd against. `failures` are states at which the chains met one."""
    later = draws.select(np.s_[:, draws.log_p.shape[1] // 2 :])
    rng, size = np.random.default_rng(0), later.x.shape[2]
    most_rows = max(_MOST_VALUES // size, 16)
    chosen = rng.choice(later.log_p.size, min(later.log_p.size, _MOST_DRAWS, most_rows), replace=False)
    places = np.unravel_index(chosen, later.log_p.shape)
    landscape = _Landscape(target, later.x[places], later.log_p[places])
    rays = landscape.rays_to_rejections(np.reshape(failures, (-1, size)), most_rows, rng)
    for ray in itertools.islice((ray for ray in rays if ray.bisect(_COARSE)), _MOST_EDGES):
        if (error := ray.error()) and ray.ends_abruptly():
            return error
    return None


class _Landscape:
    """Some draws in the coordinates of a chart. A point's height is its log density in those coordinates."""

    def __init__(self, target: FunctionTarget, x: Array, log_p: Array) -> None:
        self.target = target
        if target.space.kind == "sphere":  # its own coordinates serve, and need nothing compiled
            self._coordinates_of = self.states_at = lambda rows: (unit(rows), np.zeros(len(rows)))
        else:
            chart = product_of(target).chart_about(x[0])
            self._coordinates_of = functools.partial(coordinates_of, chart)
            self.states_at = functools.partial(states_at, chart)
        y, log_jacobians = self._coordinates_of(x)
        on_chart = np.isfinite(log_jacobians)
        self.y, self.heights = y[on_chart], (log_p + log_jacobians)[on_chart]

    def height(self, x: Array, log_jacobian: float) -> float:
        """Return the height of a state, or -inf where a sampler would reject it."""
        try:
            value = self.target.unchecked_log_prob(x.copy()) if log_jacobian > -math.inf else -math.inf
        except Exception:  # a density that fails far from the draws must not cost them
            return -math.inf
        return value + log_jacobian if value < math.inf else -math.inf

    def rays_to_rejections(self, failures: Array, most_axes: int, rng: np.random.Generator) -> Iterator["_Ray"]:
        """Yield the rays that end in a rejection: first those towards known failures, then others in random order."""
        if len(self.y) < 2:
            return
        kinds = self._towards(failures), self._beyond_extremes(most_axes, rng), self._away_from_others(rng)
        starts, steps = (np.concatenate(parts) for parts in zip(*kinds, strict=True))
        ends, log_jacobians = self.states_at(self.y[starts] + steps)
        # The heights of a Gaussian's draws in n dimensions have the standard deviation √(n/2).
        lowest_typical, greatest_fall = np.quantile(self.heights, 0.02) - 2, 3 + 2 * math.sqrt(self.y.shape[1])
        known = len(kinds[0][0])
        for n in (*range(known), *(known + rng.permutation(len(starts) - known))):
            if self.height(ends[n], log_jacobians[n]) == -math.inf:
                height = self.heights[starts[n]]
                yield _Ray(self, self.y[starts[n]], steps[n], height, max(lowest_typical, height - greatest_fall))

    def _towards(self, failures: Array) -> tuple[Array, Array]:
        """Return the index of the draw nearest to each failure that is not far out, and the step from it."""
        ends, spreads = self._coordinates_of(failures)[0], self.y.std(axis=0) + 1e-300
        ends = ends[np.isfinite(ends).all(axis=1)]
        starts = np.array([np.square((self.y - end) / spreads).sum(axis=1).argmin() for end in ends], dtype=int)
        steps = ends - self.y[starts]
        is_near = (np.abs(steps) < _FARTHEST_FAILURE * spreads).all(axis=1)
        return starts[is_near], steps[is_near]

    def _beyond_extremes(self, most_axes: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return the least and the greatest draw of each coordinate, and a short step outwards along it."""
        axes = rng.permutation(self.y.shape[1])[:most_axes]
        steps = np.zeros((axes.size, self.y.shape[1]))
        steps[np.arange(axes.size), axes] = self.y.std(axis=0)[axes] / 4
        return np.concatenate([self.y.argmin(axis=0)[axes], self.y.argmax(axis=0)[axes]]), np.vstack([-steps, steps])

    def _away_from_others(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return random draws, each with a step away from another. Such steps widen the draws in every direction."""
        starts, others = rng.integers(len(self.y), size=(2, min(_RANDOM_RAYS, len(self.y))))
        return starts, (self.y[starts] - self.y[others]) / 2


class _Ray:
    """A segment from a draw to a rejected state, with a bracket about the edge that lies between them."""

    def __init__(self, landscape: _Landscape, start: Array, step: Array, height: float, least_height: float) -> None:
        self._landscape, self._start, self._step, self._least_height = landscape, start, step, least_height
        self._inside, self._outside = 0.0, 1.0  # as shares of the step
        self._height = height  # at the inner end of the bracket

    def bisect(self, precision: float) -> bool:
        """Narrow the bracket to this relative width. Return False as soon as the density inside it is too low."""
        while self._height >= self._least_height:
            if self._outside - self._inside <= max(precision * self._outside, 2.0**-60):
                return True
            middle = (self._inside + self._outside) / 2
            height = self._landscape.height(*self._state(middle))
            if height > -math.inf:
                self._inside, self._height = middle, height
            else:
                self._outside = middle
        return False

    def ends_abruptly(self) -> bool:
        """Return whether the density stays high right up to the edge. One that falls to zero there loses nothing."""
        self.bisect(_FINE)
        nearby = self._height
        return self.bisect(_FINEST) and self._height > nearby - 1

    def error(self) -> Exception | None:
        """Return the error just beyond the edge, or None if the density is zero there by design."""
        (inside, _), (outside, log_jacobian) = self._state(self._inside), self._state(self._outside)
        return _error_beyond(self._landscape.target, inside, outside) if log_jacobian > -math.inf else None

    def _state(self, share: float) -> tuple[Array, float]:
        x, log_jacobians = self._landscape.states_at((self._start + share * self._step)[None])
        return x[0], log_jacobians[0]


def _error_beyond(target: FunctionTarget, inside: Array, outside: Array) -> Exception | None:
    """Return why the density is rejected at one of two neighbouring states, unless it is a deliberate -inf."""
    try:
        value = target.unchecked_log_prob(outside.copy())
    except Exception as error:
        error.add_note(f"{_CROWDED} {_USE_LOGARITHMS if isinstance(error, OverflowError) else _USE_A_WALL}")
        return error
    events = _floating_point_events(target, outside)
    new = events - _floating_point_events(target, inside) if events else events  # some are harmless on both sides
    if "overflow" in new:
        cause, remedy = " after an overflow", _USE_LOGARITHMS
    elif any(event.startswith("scipy.special") for event in new):
        cause, remedy = " after an overflow or underflow in scipy.special", _USE_LOGARITHMS
    elif "divide by zero" in new and "underflow" in events:  # without an underflow, log(0) is a way to write -inf
        cause, remedy = " after an underflow", _USE_LOGARITHMS
    elif "exception" in new:
        cause, remedy = ", where Python raises an exception", _USE_A_WALL
    elif value != -math.inf:
        cause, remedy = "", _USE_A_WALL
    else:
        return None
    found = "NaN" if math.isnan(value) else f"{value:+}"
    return ValueError(
        f"at {target.space.describe(outside)}, the log density returned {found}{cause}. {_CROWDED} {remedy}"
    )


def _floating_point_events(target: FunctionTarget, x: Array) -> Counter[str]:
    """Run the density in Python, and count its floating-point errors by NumPy's names for them."""
    events: list[str] = []
    try:
        with np.errstate(all="call", call=lambda kind, _: events.append(kind)):
            target.log_prob_in_python(x)
        # SciPy's special functions keep their errors from NumPy, and report some overflows as underflows.
        with np.errstate(all="ignore"), special.errstate(overflow="raise", underflow="raise"):
            target.log_prob_in_python(x)
    except special.SpecialFunctionError as error:
        events.append(str(error))
    except OverflowError:
        events.append("overflow")
    except (ZeroDivisionError, ValueError):
        events.append("exception")
    except Exception:  # Python cannot run all that Numba compiles
        return Counter()
    return Counter(events)
