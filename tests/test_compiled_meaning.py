"""A compiled density means what the same code means in Python, whatever was done with it before."""

import math
import types

import numba
import numpy as np
import pytest
from numba.extending import overload

import geosss as gs
from geosss_inference.user_code.twins import twins_of

from conftest import assert_mean

UP = np.array([0.0, 0.0, 1.0])
LINE = {"a": gs.Real()}


def draws_of(density, **arguments):
    return gs.sample(density, **{"space": LINE, "seed": 0} | arguments).posterior["a"].to_numpy()


def test_a_changed_global_counts_and_an_unchanged_one_compiles_nothing():
    mean = 0.0

    @numba.njit
    def log_prob(a):
        return -((a - mean) ** 2) / 2 - 1.234e8

    log_prob(1.0)
    mean = 3.0
    first = draws_of(log_prob)
    assert_mean(first, 3)
    with numba.core.event.install_recorder("numba:compile") as compilations:
        np.testing.assert_array_equal(draws_of(log_prob), first)
    assert not compilations.buffer


def test_a_change_reaches_helpers_in_other_modules_and_in_recursion():
    mu, module = np.ones(1), types.ModuleType("helpers")

    @numba.njit
    def power(n):
        return 1.0 if n == 0 else mu[0] * power(n - 1)

    module.power = power
    density = numba.njit(lambda x: module.power(3) * x[2])
    assert density(UP) == twins_of(density).compiled(UP) == 1
    mu[0] = 2
    assert twins_of(density).compiled(UP) == twins_of(density).plain(UP) == 8


def test_a_helper_keeps_the_conversions_of_its_signature():
    precision = numba.njit("f8(f8)")(lambda sd: sd**-2)
    assert twins_of(numba.njit(lambda x: precision(2))).compiled(UP) == 0.25


def test_an_earlier_call_by_hand_changes_no_draw():
    def log_prob(a):
        return -a - 1 / math.exp(2 * a)

    called, fresh = numba.njit(log_prob), numba.njit(log_prob)
    with pytest.raises(ZeroDivisionError):
        called(-1000.0)
    assert twins_of(called).compiled(-1000.0) == -math.inf
    np.testing.assert_array_equal(draws_of(called), draws_of(fresh))


@numba.njit
def with_power(a, sd):
    return -(a**2) / 200 - sd**-2 * (a - 5) ** 2 / 2


@pytest.mark.parametrize("sd", [2, np.int64(2)])
def test_an_integer_to_a_negative_power_is_an_error(sd):
    with pytest.raises(ValueError, match=r"in Python, the log density at a = .*negative power for 0"):
        draws_of(with_power, args=(sd,))


def test_a_single_chain_is_compared_with_python_whenever_its_args_change_their_types():
    sampler = gs.ShrinkageSphericalSliceSampler(numba.njit(lambda x, sd: sd**-2 * x[2]), UP, 0, args=(2.0,))
    sampler.args = (2,)
    with pytest.raises(ValueError, match="negative power"):
        next(sampler)


def test_a_single_chain_refuses_a_global_that_changes_between_steps():
    mu = UP.copy()
    sampler = gs.ShrinkageSphericalSliceSampler(numba.njit(lambda x: mu[2] * x[2]), UP, 0)
    next(sampler)
    mu[2] = 5
    with pytest.raises(ValueError, match=r"mu has changed since Numba compiled.*in args"):
        next(sampler)


def test_an_index_that_is_wrong_only_among_the_draws_is_an_error():
    density = numba.njit(lambda a, table: -((a - 10) ** 2) + table[2 * (a > 5)])
    with pytest.raises(ValueError, match="out of bounds"):
        draws_of(density, args=(np.zeros(3)[:2],))


def only_compiled(a):
    raise NotImplementedError


overload(only_compiled)(lambda a: lambda a: -((a - 3) ** 2))


def test_a_function_that_python_cannot_run_still_samples():
    assert_mean(draws_of(numba.njit(lambda a: only_compiled(a))), 3)


def test_the_rounding_of_float32_sums_is_allowed_for():
    data = np.random.default_rng(0).normal(3, 1, 2000).astype(np.float32)
    density = numba.njit(lambda a, y: a * y.sum() - y.size * a * a / 2 - (y * y).sum() / 2)
    assert density(3.0, data) != pytest.approx(density.py_func(np.float64(3), data), abs=1e-4)
    assert_mean(draws_of(density, args=(data,)), data.mean())
