"""A numerical error is a rejection far from the draws, and an error where it cuts into the posterior."""

import math

import numba
import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import geosss as gs
from geosss.samplers.chain import Draws
from geosss_inference.api.edges import error_at_edge
from geosss_inference.user_code.model import Model

from conftest import assert_mean

pytestmark = pytest.mark.filterwarnings("error::geosss.SamplingWarning")
UP = np.array([0.0, 0.0, 1.0])
VMF_SPACE = {"mu": gs.Sphere(3), "kappa": gs.Positive()}


def total_of_directions(kappa):
    return stats.vonmises_fisher(UP, kappa).rvs(200, random_state=0).sum(axis=0)


def with_sinh(mu, kappa, total):
    return kappa * (mu * total).sum() + 200 * np.log(kappa / np.sinh(kappa))


def with_bessel(mu, kappa, total):
    return kappa * (mu * total).sum() + 200 * (np.log(kappa) / 2 - np.log(special.iv(0.5, kappa)))


@numba.njit
def with_maths_sinh(mu, kappa, total):
    return kappa * (mu * total).sum() + 200 * math.log(kappa / math.sinh(kappa))


@pytest.mark.parametrize("density", [with_sinh, with_bessel, with_maths_sinh], ids=lambda each: each.__name__)
def test_an_overflow_is_an_error_among_the_draws_and_a_rejection_beyond(density):
    with pytest.raises(ValueError, match=r"kappa = 7[01]\d\..* after an overflow.*gs\.logpdf\.vmf") as raised:
        gs.sample(density, space=VMF_SPACE, args=(total_of_directions(3000),), seed=0)
    assert 690 < raised.value.result.posterior["kappa"].mean() < 715
    total = total_of_directions(300)
    kappa = gs.sample(density, space=VMF_SPACE, args=(total,), seed=0).posterior["kappa"].to_numpy()
    assert_mean(kappa, 200 / (200 - np.linalg.norm(total)))


def test_a_users_exception_among_the_draws_keeps_its_type():
    with pytest.raises(OverflowError) as raised:
        gs.sample(with_maths_sinh.py_func, space=VMF_SPACE, args=(total_of_directions(3000),), seed=0)
    point, advice, _ = raised.value.__notes__
    assert "kappa = 710." in point
    assert "gs.logpdf.vmf" in advice


def test_a_gaussian_process_whose_matrix_is_singular_far_out():
    t = np.linspace(0, 5, 15)
    y, failures = np.sin(t) + 0.2 * np.random.default_rng(0).standard_normal(15), []

    def log_prob(scales):
        size, length, noise = scales
        try:
            factor = np.linalg.cholesky(size**2 * np.exp(-(((t[:, None] - t) / length) ** 2)) + noise**2 * np.eye(15))
        except np.linalg.LinAlgError:
            failures.append(scales)
            raise
        prior = -(np.log(scales) ** 2 / 2 + np.log(scales)).sum()
        return prior - np.log(factor.diagonal()).sum() - (np.linalg.solve(factor, y) ** 2).sum() / 2

    noise = gs.sample(log_prob, space={"scales": gs.Positive(3)}, seed=0).posterior["scales"][..., 2]
    assert failures
    assert 0.1 < noise.mean() < 0.3


@pytest.mark.parametrize(
    ("density", "message"),
    [
        (lambda x: math.nan if x[0] > 0.1 else 10 * x[2], "returned NaN"),
        (lambda x: math.nan if 0.1 < x[0] < 0.103 else 10 * x[2], r"x = \[ ?0\.10.*returned NaN"),
        (lambda x: math.inf if x[0] > 0.1 else 10 * x[2], r"returned \+inf"),
    ],
    ids=["region", "sliver", "infinity"],
)
def test_nan_in_the_bulk_of_one_unit_vector(density, message):
    with pytest.raises(ValueError, match=message):
        gs.sample(density, dim=3, seed=0)


@pytest.mark.parametrize(
    "density", [lambda x: 50 * x[2] + 0 * np.sqrt(x[2] - 0.5), lambda x: 50 * x[2] + 0 * math.sqrt(x[2] - 0.5)]
)
def test_a_failure_at_most_random_starts_is_a_rejection(density):
    assert_mean(gs.sample(density, dim=3, seed=0).posterior["x"].to_numpy()[..., 2], 0.98)


def error_in_normal_draws(n, beyond, wall, axis, seed=0):
    """Check exact draws of a standard normal, whose density is `beyond()` past the wall along this axis."""
    x = np.random.default_rng(seed).standard_normal((20_000, n))
    x = x[x @ axis < wall][:4000].reshape(4, 1000, n)
    log_p = -(x**2).sum(axis=2) / 2
    model = Model(lambda a: -(a @ a) / 2 if a @ axis < wall else beyond(), {"a": gs.Real(n)})
    with np.errstate(all="ignore"):
        return error_at_edge(Draws(x, log_p, log_p, log_p), model)


@pytest.mark.parametrize("n", [1, 10, 100])
@pytest.mark.parametrize("is_oblique", [False, True])
def test_an_edge_is_found_in_any_direction_unless_it_is_far_out_or_deliberate(n, is_oblique):
    axis = np.ones(n) / math.sqrt(n) if is_oblique else np.eye(n)[-1]
    for wall in (0, 1.5):
        assert "NaN" in str(error_in_normal_draws(n, lambda: math.nan, wall, axis))
        assert "underflow" in str(error_in_normal_draws(n, lambda: np.log(np.exp(-800.0)), wall, axis))
        assert not error_in_normal_draws(n, lambda: -math.inf, wall, axis)
        assert not error_in_normal_draws(n, lambda: np.log(0.0), wall, axis)
    assert not error_in_normal_draws(n, lambda: math.nan, 6, axis)


@pytest.mark.parametrize(
    ("density", "mean"),
    [
        (lambda a: np.log(a) - a, 2),  # NaN begins where the density has fallen to zero
        (lambda a: np.where(a > 0, 0 * np.log(a) - a, -np.inf), 1),
        (lambda a: 1 / (1 + np.exp(1e3 + a * a)) + (-a if a > 0 else -np.inf), 1),  # a harmless overflow
    ],
)
def test_an_edge_that_loses_nothing_is_no_fault(density, mean):
    assert_mean(gs.sample(density, space={"a": gs.Real()}, seed=0).posterior["a"].to_numpy(), mean)


@pytest.mark.parametrize("arguments", [{"dim": 3}, {"space": {"x": gs.Real(3)}}], ids=["sphere", "model"])
@pytest.mark.parametrize(("mistake", "error", "most_calls"), [("x + ones", ValueError, 100), ("typo", NameError, 1)])
def test_a_mistake_is_raised_at_once(mistake, error, most_calls, arguments):
    calls = []
    with pytest.raises(error, match=r"broadcast|typo"):
        gs.sample(lambda x: calls.append(x) or eval(mistake, {"x": x, "ones": np.ones(2)}), seed=0, **arguments)
    assert len(calls) == most_calls


@pytest.mark.parametrize("is_noisy", [lambda x: True, lambda x: x[2] > 0.9], ids=["everywhere", "at the peak"])
def test_a_density_with_two_values_at_one_point_is_refused(is_noisy):
    rng = np.random.default_rng(0)
    with pytest.raises(ValueError, match="must give the same value"):
        gs.sample(lambda x: 50 * x[2] + is_noisy(x) * rng.normal(0, 0.01), "rwmh", init=[1, 0, 0], seed=0)


GAPPED = np.array([1.0, math.nan])


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ({"target": lambda a, k, y: -k * ((y - a) ** 2).sum(), "args": (2.0, GAPPED)}, r"args\[1\] \(y\)"),
        ({"target": lambda a, y: -sum((y["h"] - a) ** 2), "args": (pd.DataFrame({"h": GAPPED}),)}, r"args\[0\] \(y\)"),
        ({"target": lambda a: -((GAPPED - a) ** 2).sum()}, "GAPPED"),
        ({"target": lambda x, y: x[:2] @ y, "args": (GAPPED,), "space": None, "init": UP}, r"args\[0\] \(y\)"),
    ],
)
def test_nan_in_the_data_is_named(arguments, name):
    with pytest.raises(ValueError, match=f"{name} holds NaN"):
        gs.sample(**{"space": {"a": gs.Real()}, "seed": 0} | arguments)


def test_cutpoints_that_a_wall_keeps_in_order_are_sent_to_their_space():
    with pytest.raises(ValueError, match=r"gs\.Ordered"):
        gs.sample(lambda c: -c @ c if (c[1:] > c[:-1]).all() else -math.inf, space={"c": gs.Real(10)}, seed=0)
