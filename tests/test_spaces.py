"""Each space's chart and measure. test_models.py holds their constants to known values of log Z."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import geosss as gs
from geosss.samplers.chain import make_rng
from geosss_inference.spaces.charts import coordinates_of, states_at
from geosss_inference.spaces.product import Product, Signs

SEEDS, SIZES = st.integers(0, 2**32), st.none() | st.integers(1, 3)
SHAPES = SIZES | st.just((2, 3))
FRAMES = st.integers(2, 6).flatmap(lambda p: st.builds(gs.Frame, st.just(p), st.integers(1, p), st.booleans(), SIZES))
SPACES = st.one_of(
    st.builds(gs.Real, SHAPES),
    st.builds(gs.Positive, SHAPES),
    st.builds(gs.Interval, st.floats(-5, 0), st.floats(0.5, 100), SHAPES),
    st.just(gs.Interval([0, -3], [1, 40])),
    st.builds(gs.Ordered, st.integers(1, 4)),
    st.builds(gs.Angle, SHAPES, st.floats(1, 360)),
    st.builds(gs.Simplex, st.integers(2, 6), SIZES),
    st.builds(gs.Sphere, st.integers(2, 6), SIZES, st.booleans()),
    st.builds(gs.Rotation, SIZES),
    FRAMES,
)
PRODUCTS = st.lists(SPACES, min_size=1, max_size=3).map(lambda each: Product(dict(zip("abc", each, strict=False))))


def assert_inside(space, x):
    for name, value in space.split(x).items():
        np.testing.assert_allclose(space.spaces[name].checked(value, name), value, atol=1e-9)


def assert_same_but_for_signs(space, x, other):
    for name, each in space.spaces.items():
        first, second = (state[..., space.slices[name]] for state in (x, other))
        np.testing.assert_allclose(*(np.abs([first, second]) if each.axial else (first, second)), atol=1e-7)


@given(PRODUCTS, SEEDS)
def test_a_chart_gives_back_a_state_with_the_same_jacobian(space, seed):
    x = space.search_starts(3, space.random(1, 1.0, make_rng(0)), make_rng(seed))
    chart = space.chart_about(x[0])
    y, log_jacobians = coordinates_of(chart, x)
    is_on_chart = log_jacobians > -math.inf  # a square frame's has one determinant
    assert is_on_chart[0]
    back, back_log_jacobians = states_at(chart, y[is_on_chart])
    np.testing.assert_allclose(back_log_jacobians, log_jacobians[is_on_chart], atol=1e-6)
    assert_same_but_for_signs(space, back, x[is_on_chart])


@given(PRODUCTS, SEEDS)
def test_coordinates_give_a_state_of_the_space_and_come_back(space, seed):
    rng = make_rng(seed)
    chart, y = space.chart_about(space.random(1, 1.0, rng)[0]), rng.uniform(-0.2, 0.2, (1, space.free))
    x, log_jacobians = states_at(chart, y)
    assert log_jacobians[0] > -math.inf
    assert_inside(space, x[0])
    np.testing.assert_allclose(coordinates_of(chart, x)[0], y, atol=1e-9)


@given(PRODUCTS, SEEDS)
def test_the_jacobian_is_that_of_finite_differences(space, seed):
    """Every measure here is the surface area of the state, up to a constant."""
    rng = make_rng(seed)
    chart, steps, errors = space.chart_about(space.random(1, 1.0, rng)[0]), 1e-6 * np.eye(space.free), []
    for y in rng.uniform(-0.2, 0.2, (2, 1, space.free)):
        tangents = states_at(chart, y + steps)[0] - states_at(chart, y - steps)[0]
        errors.append(np.linalg.slogdet(tangents @ tangents.T).logabsdet / 2 - states_at(chart, y)[1][0])
    assert errors[0] == pytest.approx(errors[1], abs=1e-5)


@given(SPACES, SEEDS, st.floats(-2, 2))
def test_each_path_starts_at_the_state_and_stays_in_the_space(space, seed, distance):
    rng = make_rng(seed)
    state = space.random(1, 1.0, rng).ravel()
    x = state[: space.size // space.copies]
    numbers = space.centred(x)
    for move in range(space.moves):
        noise, out = rng.standard_normal(x.size), x.copy()
        assert space.follow(out, x, move, 0.0, noise, numbers) == pytest.approx(0, abs=1e-12)
        np.testing.assert_allclose(out, x, atol=1e-10)
        if space.follow(out, x, move, distance, noise, numbers) > -math.inf:
            assert_inside(Product({"a": space}), np.append(out, state[x.size :]))
        else:
            assert isinstance(space, gs.Ordered)


@given(st.floats(-35, 0))
def test_an_intervals_coordinate_is_the_probit_far_into_the_tail(y):
    chart = Product({"p": gs.Interval(0, 1)}).chart_about(np.array([0.5]))
    assert coordinates_of(chart, np.array([[special.ndtr(y)]]))[0][0, 0] == pytest.approx(y, abs=1e-11)


def test_signs_are_made_one_across_chains_and_only_where_they_do_not_matter():
    space, rng = Product({"W": gs.Frame(3, 2, axial=True), "u": gs.Sphere(3, 2, True), "v": gs.Sphere(3)}), make_rng(0)
    x = space.random(1, 1.0, rng) + 0.05 * rng.standard_normal((100, space.size))
    parts = space.split(x)
    parts["W"] *= rng.choice([-1, 1], (100, 1, 2))
    parts["u"] *= rng.choice([-1, 1], (100, 2, 1))
    parts["v"] *= rng.choice([-1, 1], (100, 1))
    before, signs = x.copy(), Signs(space)
    for chain in (x[:50], x[50:]):
        signs.align(chain)
    assert x[:, :12].std(axis=0).max() < 0.07
    np.testing.assert_array_equal(x[:, 12:], before[:, 12:])
    np.testing.assert_array_equal(np.abs(x), np.abs(before))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gs.Real(0), "n of Real"),
        (lambda: gs.Positive((2, 0)), "n of Positive"),
        (lambda: gs.Interval([0, 0], [1, 1, 1]), "one for each element"),
        (lambda: gs.Interval([0, 0], 1, 3), "one for each element"),
        (lambda: gs.Interval([0, 2], 1), "high end of an Interval must be above"),
        (lambda: gs.Ordered(0), "n of Ordered"),
        (lambda: gs.Angle(period=0), "period of an Angle"),
        (lambda: gs.Rotation(0), "count of Rotation"),
        (lambda: gs.Interval(1, 1), "high end of an Interval must be above 1"),
        (lambda: gs.Interval(0, np.inf), "use Real, or Positive"),
        (lambda: gs.Simplex(1), "k of Simplex"),
        (lambda: gs.Sphere(1), "d of Sphere"),
        (lambda: gs.Sphere(3, True), "count of Sphere"),
        (lambda: gs.Frame(2, 5), r"use Frame\(5, 2\)"),
        (lambda: gs.Frame(5, 2, "yes"), "axial must be"),
        (lambda: Product([gs.Real()]), "must be a dict"),
        (lambda: Product({"b": gs.Real}), "'b' is the class Real: call it"),
        (lambda: Product({"b": 3}), "space of 'b' is 3: use gs.Real"),
        (lambda: Product({"draw": gs.Real()}), "key 'draw'"),
        (lambda: Product({"a": gs.Real(), "W": gs.Frame(10**6, 2)}), "most of them in 'W', but the limit"),
    ],
)
def test_a_wrong_space_is_refused_with_the_remedy(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
