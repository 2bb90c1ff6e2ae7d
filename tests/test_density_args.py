"""Data that reach a density through `args`."""

import numba
import numpy as np
import pytest

import geosss as gs

pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")
VMF = gs.VonMisesFisher([0, 0, 10])
UP = np.array([0.0, 0.0, 1.0])


@numba.njit
def pull(x, mu, kappa):
    return kappa * (mu * x).sum()


@numba.njit
def pull_gradient(x, mu, kappa):
    return kappa * mu


@pytest.mark.parametrize("compiled", [False, True])
def test_args_reach_the_density_and_its_gradient(compiled):
    density, gradient = (f if compiled else f.py_func for f in (pull, pull_gradient))
    options = {"dim": 3, "draws": 10, "warmup": 0, "seed": 0}
    ours = gs.sample(density, "hmc", gradient=gradient, args=(UP, 10.0), **options)
    np.testing.assert_allclose(ours.posterior["x"], gs.sample(VMF, "hmc", **options).posterior["x"], atol=1e-9)


def test_args_change_between_steps_with_no_new_compilation():
    mu = UP.copy()
    sampler = gs.ShrinkageSphericalSliceSampler(pull, UP, 0, args=(mu, 1e4))
    assert sampler.sample(1, 100)[0, 2] > 0.99
    with numba.core.event.install_recorder("numba:compile") as compilations:
        mu[:] = 0, 1, 0
        assert sampler.sample(1, 100)[0, 1] > 0.99
        sampler.args = (np.array([1.0, 0, 0]), 2e4)
        assert [next(sampler) for _ in range(100)][-1][0] > 0.99
    assert not compilations.buffer


@pytest.mark.parametrize(
    ("target", "args", "message"),
    [
        (pull, UP, r"as in args=\(data,\)"),
        (pull, ([0, 0, 1], 1.0), r"args\[0\] is a list"),
        (pull, (UP, object()), r"args\[1\] is a object"),
        (pull, (UP, numba.typed.Dict()), r"args\[1\] is a Dict"),
        (pull, (UP, ([1.0], 2.0)), r"args\[1\]\[0\] is a list"),
        (VMF, (1.0,), "VonMisesFisher takes none"),
    ],
)
def test_bad_args_are_named(target, args, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gs.sample(target, dim=3, args=args)
