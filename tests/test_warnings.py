"""Each warning of gs.sample fires on its fault, names the remedy that fits, and is quiet otherwise."""

import numpy as np
import pytest

import geosss as gs
from geosss.samplers.chain import Draws
from geosss_inference.api.symptoms import symptoms_of_mixing
from geosss_inference.user_code.function import FunctionTarget
from geosss_inference.user_code.gradient_check import symptoms_of_gradient

pytestmark = pytest.mark.filterwarnings("error::geosss.SamplingWarning")
VMF = gs.VonMisesFisher([0, 0, 10])
POLES = gs.MixtureModel([gs.VonMisesFisher([0, 0, 300]), gs.VonMisesFisher([0, 0, -300])])
UNEVEN = gs.MixtureModel([gs.VonMisesFisher([0, 0, 300]), gs.VonMisesFisher([0, 0, -200])])


def symptoms_of(x, log_p):
    return " ".join(symptoms_of_mixing(Draws(x, log_p, log_p, log_p), gs.Uniform(20), "shrink", {}))


@pytest.mark.parametrize("fault", ["place", "spread"])
def test_every_coordinate_and_the_log_density_are_checked(fault):
    sound = np.random.default_rng(0).standard_normal((4, 200, 21))
    assert not symptoms_of(sound[..., :20], sound[..., 20])
    for n, name in enumerate([*(f"x[{i}]" for i in range(20)), "the log density"]):
        values = sound.copy()
        values[0, :, n] = values[0, :, n] + 3 if fault == "place" else values[0, :, n] * 8
        assert f" for {name}." in symptoms_of(values[..., :20], values[..., 20])


def test_separate_modes_are_sent_to_adaptive():
    with pytest.warns(gs.SamplingWarning, match="chains disagree.*method='adaptive'"):
        gs.sample(UNEVEN, "rwmh", init=[[0, 0, 1], [0, 0, -1]], chains=2, seed=0)
    gs.sample(POLES, "reject", seed=0)


def test_a_stretched_peak_is_sent_to_adaptive():
    peak = gs.BinghamFisher(np.diag([-1e6, 0, 0]), [0, 0, 50])
    with pytest.warns(gs.SamplingWarning, match="chains disagree.*method='adaptive'"):
        gs.sample(peak, "shrink", init=[0, 0, 1], seed=0)


def test_a_chain_that_hardly_moves():
    with pytest.warns(gs.SamplingWarning, match="hardly moves"):
        gs.sample(gs.VonMisesFisher([0, 0, 1e8]), "rwmh", init=[[0, 0, 1], [1, 0, 0]], chains=2, warmup=0, seed=0)


def test_a_start_far_from_unit_length():
    with pytest.warns(gs.SamplingWarning, match="init has length 90"):
        gs.sample(VMF, init=[[0, 0, 1], [0, 90, 0]], chains=2, seed=0)
    gs.sample(VMF, init=[0.58, 0.58, 0.58], seed=0)


UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize(
    ("log_prob", "gradient"),
    [
        (lambda x: 10 * x[2], lambda x: 10 * UP),
        (lambda x: 10 * x[2], lambda x: 10 * (UP - x[2] * x)),
        (lambda x: 1e8 * x[2], lambda x: 1e8 * UP),
        (lambda x: 100 * x[2] - 1e12, lambda x: 100 * UP),
        (lambda x: np.float32(100 * x[2]), lambda x: 100 * UP),
        (lambda x: np.float32(100 * x[2] - 1e3), lambda x: 100 * UP),
        (lambda x: -30 * np.abs(x[:2]).sum(), lambda x: -30 * np.sign(x) * [1, 1, 0]),
        (lambda x: 1e4 * x[2] if x[2] > 0.9999 else -np.inf, lambda x: 1e4 * UP),
    ],
)
def test_a_gradient_is_checked_even_from_the_mode(log_prob, gradient):
    for factor, is_wrong in ((1, False), (-1, True), (0.5, True)):
        target = FunctionTarget(log_prob, lambda x, factor=factor: factor * gradient(x))
        assert any(symptoms_of_gradient(target, [UP])) == is_wrong


def test_a_density_too_coarse_to_differentiate_draws_no_warning():
    assert not any(symptoms_of_gradient(FunctionTarget(lambda x: np.float32(x[2] - 1e7), lambda x: UP), [UP]))


def test_a_wrong_gradient_draws_a_warning_wherever_it_is_given():
    class Wrong:
        log_prob = staticmethod(lambda x: 10 * x[2])
        gradient = staticmethod(lambda x: np.array([3.0, 0, 10]))

    short = {"init": UP, "draws": 5, "warmup": 0, "seed": 0}
    for run in (
        lambda: gs.sample(Wrong(), "hmc", **short),
        lambda: gs.sample(VMF, "hmc", gradient=Wrong.gradient, **short),
        lambda: gs.SphericalHMC(Wrong(), UP),
    ):
        with pytest.warns(gs.SamplingWarning, match="gradient disagrees"):
            run()
    gs.sample(Wrong(), "shrink", **short)


def test_chains_that_differ_only_in_sign_are_sent_to_quantities_which_are_then_judged():
    settings = {"method": "rwmh", "init": [[0, 0, 1], [0, 0, -1]], "chains": 2, "seed": 0}
    with pytest.warns(gs.SamplingWarning, match="not change with the sign of x.*quantities="):
        gs.sample(POLES, **settings)
    result = gs.sample(POLES, quantities={"squares": lambda x: x**2}, **settings)
    np.testing.assert_array_equal(result.posterior["squares"], result.posterior["x"] ** 2)
    with pytest.warns(gs.SamplingWarning, match="chains disagree.* for height"):
        gs.sample(POLES, quantities={"height": lambda x: x[2]}, **settings)


def test_a_quantity_that_is_not_finite_costs_no_draws():
    with pytest.warns(gs.SamplingWarning, match="quantity 'odd' is NaN"):
        gs.sample(VMF, quantities={"odd": lambda x: np.nan if x[0] > 0 else 1.0}, seed=0)
