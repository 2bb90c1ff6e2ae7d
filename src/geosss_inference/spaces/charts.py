"""The charts of all of a model's parameters, as one type, so that a step is compiled once for all models."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.cache import entry_point
from geosss_inference.compilation import compiled_once, keep_apart, spliced
from geosss_inference.spaces.angles import Angle
from geosss_inference.spaces.frames import Frame
from geosss_inference.spaces.interval import Interval
from geosss_inference.spaces.ordered import Ordered
from geosss_inference.spaces.scalars import Positive, Real
from geosss_inference.spaces.simplex import Simplex

KINDS = (Frame, Real, Positive, Interval, Simplex, Angle, Ordered)  # the spaces that have a chart of their own
KIND, X_START, Y_START, NUMBERS_START, HAS_JACOBIAN = range(5)  # the columns of `Charts.blocks`


class Charts(NamedTuple):
    """One or more charts of a product of spaces. Each chain needs its own, since `numbers` holds scratch space."""

    blocks: Array  # a row for each copy of a space, and a last one that says where the others end
    numbers: Array  # a row for each chart
    log_constant: float


def _switch(method: str, parameters: str) -> Callable[..., float]:
    """Return a function that calls this static method of the space `KINDS[kind]`.

    It is written out as a chain of ifs, since compiled code cannot index a list of functions.
    """
    functions = {f"kind_{n}": jitable(getattr(kind, method), inline=False) for n, kind in enumerate(KINDS)}
    branches = "".join(f"kind_{n}({parameters}) if kind == {n} else " for n in range(len(KINDS)))
    return spliced(eval(f"lambda kind, {parameters}: {branches}0.0", {"__name__": __name__, **functions}))


_place = _switch("place", "x, y, numbers")
_locate = _switch("locate", "y, x, numbers")
_follow = _switch("follow", "out, x, move, distance, noise, numbers")


@jitable
def _parts(blocks: Array, n: int) -> tuple[slice, slice, slice]:
    """Return where the n-th block lies in a state, in its coordinates, and in a chart's numbers."""
    return (
        slice(blocks[n, X_START], blocks[n + 1, X_START]),
        slice(blocks[n, Y_START], blocks[n + 1, Y_START]),
        slice(blocks[n, NUMBERS_START], blocks[n + 1, NUMBERS_START]),
    )


@compiled_once
def place(charts: Charts, chart: int, x: Array, y: Array) -> float:
    """Write the state at the coordinates y to x. Return the log Jacobian, or -inf if y has no state."""
    keep_apart()
    blocks, numbers, log_jacobian = charts.blocks, charts.numbers[chart], charts.log_constant
    for n in range(len(blocks) - 1):
        in_x, in_y, in_numbers = _parts(blocks, n)
        term = _place(blocks[n, KIND], x[in_x], y[in_y], numbers[in_numbers])
        if not term > -math.inf:
            return -math.inf
        log_jacobian += blocks[n, HAS_JACOBIAN] * term
    return log_jacobian


@compiled_once
def locate(charts: Charts, chart: int, y: Array, x: Array) -> float:
    """Write the coordinates of x to y. Return the log Jacobian of `place` there, or -inf if x is off the chart."""
    keep_apart()
    blocks, numbers, log_jacobian = charts.blocks, charts.numbers[chart], charts.log_constant
    for n in range(len(blocks) - 1):
        in_x, in_y, in_numbers = _parts(blocks, n)
        log_jacobian += _locate(blocks[n, KIND], y[in_y], x[in_x], numbers[in_numbers])
    return log_jacobian


@spliced
def follow(charts: Charts, block: int, move: int, distance: float, out: Array, x: Array, noise: Array) -> float:
    """Move `out`, a copy of x, along one path of one block, as `Space.follow` says."""
    in_x, _, in_numbers = _parts(charts.blocks, block)
    numbers = charts.numbers[0][in_numbers]
    return _follow(charts.blocks[block, KIND], out[in_x], x[in_x], move, distance, noise, numbers)


def stacked_charts(charts: Sequence[Charts]) -> Charts:
    return charts[0]._replace(numbers=np.concatenate([each.numbers for each in charts]))


def states_at(charts: Charts, y: Array, chart_of_row: Array | None = None) -> tuple[Array, Array]:
    """Return the state at each row of coordinates, by default in the first chart, and its log Jacobian."""
    x, log_jacobians = np.zeros((len(y), charts.blocks[-1, X_START])), np.empty(len(y))
    chart_of_row = np.zeros(len(y), np.int64) if chart_of_row is None else chart_of_row
    _place_rows(charts, chart_of_row, x, np.ascontiguousarray(y), log_jacobians)
    return x, log_jacobians


def coordinates_of(charts: Charts, x: Array, chart_of_row: Array | None = None) -> tuple[Array, Array]:
    """Return the coordinates of each row of states, by default in the first chart, and its log Jacobian."""
    y, log_jacobians = np.empty((len(x), charts.blocks[-1, Y_START])), np.empty(len(x))
    chart_of_row = np.zeros(len(x), np.int64) if chart_of_row is None else chart_of_row
    _locate_rows(charts, chart_of_row, y, np.ascontiguousarray(x), log_jacobians)
    return y, log_jacobians


@entry_point
def _place_rows(charts: Charts, chart_of_row: Array, x: Array, y: Array, log_jacobians: Array) -> None:
    for n in range(len(x)):
        log_jacobians[n] = place(charts, chart_of_row[n], x[n], y[n])


@entry_point
def _locate_rows(charts: Charts, chart_of_row: Array, y: Array, x: Array, log_jacobians: Array) -> None:
    for n in range(len(x)):
        log_jacobians[n] = locate(charts, chart_of_row[n], y[n], x[n])
