"""Improper densities and parameters that never move are errors, which keep the draws."""

import numba
import numpy as np
import pytest

import geosss as gs
from geosss.samplers.chain import Draws
from geosss_inference.api.faults import error_in_draws
from geosss_inference.user_code.model import Model

pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")


@numba.njit
def with_tail(a, b, power):
    return -a * a - power * np.log1p(b * b)


@pytest.mark.parametrize("method", ["adaptive", "shrink"])
@pytest.mark.parametrize("space", [gs.Real(), gs.Positive()], ids=["real", "positive"])
def test_a_parameter_with_no_prior_is_an_error_whatever_the_quantities(space, method):
    settings = {"space": {"a": gs.Real(), "b": space}, "quantities": {"q": lambda a, b: a}, "ess": 0, "seed": 0}
    with pytest.raises(ValueError, match=r"\bb\b.*improper") as raised:
        gs.sample(with_tail, method, args=(0.0,), **settings)
    assert raised.value.result.posterior["q"].shape == (4, 1000)
    assert "improper" in raised.value.result.sample_stats.attrs["warnings"]
    cauchy = gs.sample(with_tail, method, args=(1.0,), **settings).posterior["b"]
    assert np.median(np.abs(cauchy)) == pytest.approx(1, abs=0.2)


def test_a_chain_that_never_moves_is_an_error():
    with pytest.raises(ValueError, match="x never moves"):
        gs.sample(gs.VonMisesFisher([0, 0, 1e12]), "rwmh", init=[0, 0, 1], warmup=0, seed=0)


def test_one_element_at_rest_is_named_unless_it_belongs_to_a_direction_that_moves():
    model = Model(lambda u, a: -a @ a, {"u": gs.Sphere(3), "a": gs.Real(2)})
    x = np.random.default_rng(0).standard_normal((2, 50, 5)) * [1e-10, 1e-10, 0, 1, 1] + [0, 0, 1, 0, 0]
    assert not error_in_draws(Draws(x, *[model.log_prob(x)] * 3), model)
    x[..., 4] = 0.0
    assert "a[1] never moves" in str(error_in_draws(Draws(x, *[model.log_prob(x)] * 3), model))
