"""The random numbers that are drawn in blocks."""

import math

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import geosss as gs
from geosss.jit import elementary
from geosss.jit.randoms import fill_normal, seeded_randoms

DRAWS = 400_000
compiled_log = numba.njit(lambda value: elementary.log(value))


@numba.njit
def draw_in_turn(randoms, shape, out):
    for n in range(len(out)):
        row = out[n]
        row[0], row[1], row[2] = randoms.random(), randoms.standard_exponential(), randoms.standard_gamma(shape)
        fill_normal(row[3:], randoms)


def drawn(count, shape=1.5, dim=3):
    out = np.empty((count, 3 + dim))
    draw_in_turn(seeded_randoms(np.random.default_rng(0), dim), shape, out)
    return out


def test_the_uniforms_are_those_of_numpys_sfc64():
    randoms = seeded_randoms(np.random.default_rng(0), 3)
    generators = [np.random.SFC64() for _ in randoms.states.T]
    for generator, state in zip(generators, randoms.states.T, strict=True):
        generator.state = generator.state | {"state": {"state": state.copy()}}
    theirs = np.array([generator.random_raw(20) >> 12 for generator in generators]).T.ravel() / 2**52
    np.testing.assert_array_equal([randoms.random() for _ in theirs], theirs)


@given(st.floats(1e-300, 1e300) | st.floats(0.5, 2))
def test_the_logarithm_is_right_to_the_last_digits(value):
    assert compiled_log(value) == pytest.approx(math.log(value), rel=1e-15, abs=0)


@pytest.mark.parametrize("shape", [1.0, 2.5, 500.0])
def test_each_kind_has_its_distribution_and_its_tails(shape):
    laws = [stats.uniform(), stats.expon(), stats.gamma(shape), stats.norm(), stats.norm(), stats.norm()]
    for law, values in zip(laws, drawn(DRAWS, shape).T, strict=True):
        assert stats.kstest(values, law.cdf).pvalue > 1e-4
        for tail in (law.cdf(values), law.sf(values)):
            assert np.sum(tail < 1e-3) == pytest.approx(400, abs=80)


def test_no_number_is_used_twice_or_says_anything_of_another():
    values = drawn(DRAWS)
    assert np.unique(values[:, 3:]).size == values[:, 3:].size
    for series in (values, values**2):
        assert np.abs(np.corrcoef(series.T) - np.eye(6)).max() < 4.5 / math.sqrt(DRAWS)
    normals = drawn(1000, dim=511)[:, 3:]  # each row is a block, in which two normals share a radius
    assert abs(np.corrcoef(normals[:, :255].ravel() ** 2, normals[:, 256:].ravel() ** 2)[0, 1]) < 0.01


@pytest.mark.parametrize("dim", [2, 512, 513, 3000])
def test_a_vector_of_any_length_is_filled(dim):
    normals = drawn(20, dim=dim)[:, 3:]
    assert np.unique(normals).size == normals.size


def test_a_single_chain_goes_on_from_the_state_of_its_generator():
    sampler = gs.ShrinkageSphericalSliceSampler(gs.VonMisesFisher([0, 0, 10]), [1, 0, 0], seed=0)
    sampler.sample(5)
    saved = sampler.state.copy(), sampler.rng.bit_generator.state
    first = sampler.sample(5)
    sampler.state, sampler.rng.bit_generator.state = saved
    np.testing.assert_allclose(sampler.sample(5), first, atol=1e-12)
