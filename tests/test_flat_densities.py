"""The warnings for a finite floor in place of -inf, and for a log density that is rounded too coarsely."""

import math
import sys

import numpy as np
import pytest

import geosss as gs

from conftest import sampling_warnings

UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize("floor", [-sys.float_info.max, -1e300, -1e10, -9999.0, math.log(1e-300)])
@pytest.mark.parametrize("method", ["shrink", "rwmh"])
def test_chains_on_a_floor_say_so(floor, method):
    assert "return -inf there" in sampling_warnings(lambda x: 0.0 if x[2] > 0.9999999 else floor, dim=3, method=method)


@pytest.mark.parametrize("floor", [-1e10, -2e10, -5e8, -999999.0])
def test_a_floor_with_another_term_added_is_seen_too(floor):
    assert "return -inf there" in sampling_warnings(lambda x: x[0] + (0.0 if x[2] > 0.9999999 else floor), dim=3)


def test_several_floors_are_not_taken_for_rounding():
    assert "return -inf there" in sampling_warnings(
        lambda x: -1e10 * sum([x[2] < 0.9999999, x[2] < 0.9, x[0] > 0.5]), dim=3
    )


def test_a_model_on_a_floor_says_so():
    space = {"share": gs.Interval(0, 1)}
    assert "return -inf there" in sampling_warnings(
        lambda share: 0.0 if share < 1e-30 else -1e300, space=space, method="shrink"
    )


@pytest.mark.parametrize(
    "density",
    [
        lambda x: np.float32(1e8) * np.float32(x[2]),
        lambda x: np.float32(1e8) * (np.float32(x[2]) - np.float32(1)),
        lambda x: float(np.float32(1e8) * np.float32(x[2])) + 0.5 * x[0],
        lambda x: float(np.float32(1e3 * x[2] - 5e7)),
        lambda x: 1e3 * x[2] - 1e17,
    ],
)
def test_a_log_density_that_is_too_coarse_for_its_peak_says_so_and_nothing_else(density):
    message = sampling_warnings(density, init=UP)
    assert "too coarse" in message
    assert "disagree" not in message


@pytest.mark.parametrize(
    "density",
    [
        lambda x: 0.0 if x[2] > 0.5 else -1e300,  # its chains leave the floor
        lambda x: 0.0 if x[2] > 0.9999999 else -math.inf,
        lambda x: 0.5 * x[0] if x[2] > 0.9999999 else -1e300,
        lambda x: 0.01 * x[0] - 2000,
        lambda x: 3.0 * (x[2] > 0) + 1.0 * (x[0] > 0),
        lambda x: float(np.floor(5 * x[2])),
        lambda x: np.float32(1e4) * np.float32(x[2]),
        lambda x: 1e8 * x[2],
        lambda x: 50 * x[2] - 1.234e10,
    ],
)
def test_a_density_that_is_flat_on_purpose_or_fine_enough_is_left_alone(density):
    assert not sampling_warnings(density, init=UP)
