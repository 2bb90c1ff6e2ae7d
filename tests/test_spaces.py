"""Each space's chart and measure. These run in Python, on the code that test_models.py runs compiled."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import geosss as gs
from geosss.samplers.chain import make_rng
from geosss_inference.spaces.product import Product, Signs

SEEDS, SIZES = st.integers(0, 2**32), st.none() | st.integers(1, 4)
FRAMES = st.integers(2, 6).flatmap(lambda p: st.builds(gs.Frame, st.just(p), st.integers(1, p), st.booleans()))
SPACES = st.one_of(
    st.builds(gs.Real, SIZES),
    st.builds(gs.Positive, SIZES),
    st.builds(gs.Interval, st.floats(-5, 0), st.floats(0.5, 100), SIZES),
    st.builds(gs.Simplex, st.integers(2, 6)),
    st.builds(gs.Sphere, st.integers(2, 6), SIZES, st.booleans()),
    st.builds(gs.Rotation),
    FRAMES,
)
PRODUCTS = st.lists(SPACES, min_size=1, max_size=3).map(lambda each: Product(dict(zip("abc", each, strict=False))))


def assert_inside(space, x):
    for name, value in space.split(x).items():
        np.testing.assert_allclose(space.spaces[name].checked(value, name), value, atol=1e-9)


@given(PRODUCTS, SEEDS)
def test_a_chart_gives_back_a_state_with_the_same_jacobian(space, seed):
    centre, x = space.random(2, 1.0, make_rng(seed))
    charts, y, back, before = space.charts(centre[None]), np.empty(space.free), np.empty(space.size), x.copy()
    log_jacobian = charts.locate(y, x)
    assert charts.place(back, y) == pytest.approx(log_jacobian, abs=1e-6)
    np.testing.assert_allclose(back, x, atol=1e-7)
    np.testing.assert_array_equal(np.abs(x), np.abs(before))
    for name, each in space.spaces.items():
        assert each.axial or np.array_equal(x[space.slices[name]], before[space.slices[name]])


@given(PRODUCTS, SEEDS)
def test_coordinates_give_a_state_of_the_space_and_come_back(space, seed):
    rng = make_rng(seed)
    charts, y = space.charts(space.random(1, 1.0, rng)), rng.uniform(-0.2, 0.2, space.free)
    x, back = np.empty(space.size), np.empty(space.free)
    assert charts.place(x, y) > -math.inf
    assert_inside(space, x)
    charts.locate(back, x)
    np.testing.assert_allclose(back, y, atol=1e-9)


@settings(max_examples=60)
@given(PRODUCTS, SEEDS)
def test_the_jacobian_is_that_of_finite_differences(space, seed):
    """Every measure here is the surface area of the state, up to a constant."""
    rng = make_rng(seed)
    charts, errors = space.charts(space.random(1, 1.0, rng)), []
    for y in rng.uniform(-0.2, 0.2, (2, space.free)):
        ends = np.empty((2, space.free, space.size))
        for i, step in enumerate(1e-5 * np.eye(space.free)):
            charts.place(ends[0, i], y + step)
            charts.place(ends[1, i], y - step)
        tangents = ends[0] - ends[1]
        errors.append(np.linalg.slogdet(tangents @ tangents.T).logabsdet / 2 - charts.place(ends[0, 0], y))
    assert errors[0] == pytest.approx(errors[1], abs=1e-6)


@given(PRODUCTS, SEEDS, st.floats(-2, 2))
def test_each_path_starts_at_the_state_and_stays_in_the_space(space, seed, theta):
    rng = make_rng(seed)
    x = space.random(1, 1.0, rng)[0]
    charts = space.charts(x[None])
    for block, each in enumerate(space.blocks):
        for move in range(each.moves):
            noise, out = rng.standard_normal(space.size), x.copy()
            assert charts.follow(out, x, block, move, 0.0, noise) == pytest.approx(0, abs=1e-12)
            np.testing.assert_allclose(out, x, atol=1e-10)
            assert charts.follow(out, x, block, move, theta, noise) > -math.inf
            assert_inside(space, out)


@given(st.floats(-20, 0))
def test_an_intervals_coordinate_is_the_probit_far_into_the_tail(y):
    space, found = Product({"p": gs.Interval(0, 1)}), np.empty(1)
    space.charts(np.full((1, 1), 0.5)).locate(found, np.array([special.ndtr(y)]))
    assert found[0] == pytest.approx(y, abs=1e-11)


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
        (lambda: gs.Positive((2, 3)), "n of Positive"),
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
