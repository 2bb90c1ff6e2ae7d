"""The errors for a finite floor in place of -inf, and for a log density that is rounded too coarsely."""

import math
import sys

import numpy as np
import pytest

import geosss as gs

from conftest import sampling_warnings

UP = np.array([0.0, 0.0, 1.0])


def assert_refused(message, density, **arguments):
    with pytest.raises(ValueError, match=message) as raised:
        sampling_warnings(density, **{"method": "shrink"} | arguments)
    assert raised.value.result.sample_stats["lp"].shape == (2, 300)


@pytest.mark.parametrize("floor", [-sys.float_info.max, -1e300, -1e10, -9999.0, math.log(1e-300)])
@pytest.mark.parametrize("method", ["shrink", "rwmh"])
def test_chains_on_a_floor_are_an_error(floor, method):
    assert_refused("return -inf there", lambda x: 0.0 if x[2] > 0.9999999 else floor, dim=3, method=method)


@pytest.mark.parametrize("seed", range(3))
def test_by_default_the_draws_are_in_the_support_or_refused(seed):
    try:
        result = gs.sample(lambda x: 0 if x[2] > 0.99999 else -1e300, dim=3, seed=seed)
    except ValueError as error:
        assert "return -inf there" in str(error)
    else:
        assert result.posterior["x"][..., 2].min() > 0.99999


@pytest.mark.parametrize("floor", [-1e10, -2e10, -5e8, -999999.0])
def test_a_floor_with_another_term_is_suspected_and_is_an_error_once_a_chain_is_above_it(floor):
    def density(x):
        return x[0] + (0.0 if x[2] > 0.9999999 else floor)

    assert "return -inf there" in sampling_warnings(density, dim=3, method="shrink")
    assert_refused("1 of 2 chains wander", density, init=[UP, -UP])


def test_several_floors_are_not_taken_for_rounding():
    assert_refused("return -inf there", lambda x: -1e10 * sum([x[2] < 0.9999999, x[2] < 0.9, x[0] > 0.5]), dim=3)


def test_a_model_on_a_floor_is_an_error():
    assert_refused("return -inf", lambda share: 0.0 if share < 1e-30 else -1e300, space={"share": gs.Interval(0, 1)})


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
@pytest.mark.parametrize("method", ["shrink", "adaptive"])
def test_a_log_density_that_is_too_coarse_for_its_peak_is_an_error(density, method):
    assert_refused("too coarse", density, init=UP, method=method, ess=0)


@pytest.mark.parametrize(
    "density",
    [
        lambda x: 0.0 if x[2] > 0.5 else -1e300,  # its chains leave the floor
        lambda x: 0.0 if x[2] > 0.9999999 else -math.inf,
        lambda x: 0.5 * x[0] if x[2] > 0.9999999 else -1e300,
        lambda x: 0.01 * x[0] - 2000,
        lambda x: 3.0 * (x[2] > 0) + 1.0 * (x[0] > 0),
        lambda x: float(np.floor(5 * x[2])),
        lambda x: 1.0 * (x[2] > 0) - 700,
        lambda x: np.float32(1e4) * np.float32(x[2]),
        lambda x: 1e8 * x[2],
        lambda x: 50 * x[2] - 1.234e10,
    ],
)
def test_a_density_that_is_flat_on_purpose_or_fine_enough_is_left_alone(density):
    assert not sampling_warnings(density, init=UP, method="shrink")
