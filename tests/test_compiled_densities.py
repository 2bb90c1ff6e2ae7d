"""Compiled densities as people write them. Through its pointer, a function gives what it gives to Python."""

import gc
import os
import pickle
import subprocess
import sys
import weakref

import numba
import numpy as np
import pytest

import geosss as gs
from geosss.samplers import threads
from geosss.targets.base import log_densities
from geosss_inference.user_code import pointers, twins
from geosss_inference.user_code.function import FunctionTarget

from conftest import assert_mean

NUMBA = "Numba has changed how it calls compiled functions"
X = np.array([0.48, 0.6, 0.64])


def value_of(density, x=X):
    out = np.empty(1)
    log_densities(density, x[None], out)
    return out[0]


@numba.njit
def overwriting(x):
    x *= 2
    return x[2]


@numba.njit
def raising(x):
    if x[2] < 0:
        raise KeyError("south", x[2])
    return 0.0


@pytest.mark.parametrize(
    ("function", "args"),
    [
        (overwriting, ()),
        (numba.njit(lambda x: 3), ()),
        (numba.njit(lambda x: np.float32(x[2])), ()),
        (numba.njit(lambda x: np.where(x[2] > 0, x[2], -np.inf)), ()),  # an array without axes
        (numba.njit(lambda x: x[2] if x[2] > 0 else None), ()),
        (numba.njit(lambda x, on, pair, kappa=3.0: on * kappa * pair[0][1] * pair[1] * x[2]), (True, (X[::2], 2))),
        (numba.njit(lambda x, *rest: rest[0] * x[2] + rest[1]), (2, 0.5)),
        (numba.njit("f4(f8[:], f8)")(lambda x, kappa: kappa * x[2]), (7,)),
    ],
)
def test_any_signature(function, args):
    x = X.copy()
    assert value_of(FunctionTarget(function, args=args).density(3), x) == function(X.copy(), *args), NUMBA
    np.testing.assert_array_equal(x, X)


def test_a_users_exception_arrives():
    with pytest.raises(KeyError, match=r"'south', -0\.64"):
        value_of(FunctionTarget(raising).density(3), -X)


def test_a_pointer_keeps_its_code_and_args_alive_and_no_longer():
    data = np.full(1, 2.0)
    target = FunctionTarget(numba.njit(lambda x, data: data[0] * x[2]), args=(data,))
    density, watched, code = target.density(3), weakref.ref(data), weakref.ref(target.twins[0].compiled)
    del target, data
    pointers._adaptor.cache_clear()
    twins._twins.cache_clear()
    gc.collect()
    assert code() is not None
    assert value_of(density) == 2 * X[2]
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(density)
    del density
    assert watched() is None


def test_a_pickled_chain_gets_a_new_pointer():
    sampler = gs.ShrinkageSphericalSliceSampler(overwriting, X, 0)
    next(sampler)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(sampler)).sample(5), sampler.sample(5), atol=1e-12)


_CACHED = """
import sys, numba, numpy as np
from geosss.targets.base import Target
from geosss_inference.user_code.function import FunctionTarget

def constant(value):
    return numba.njit("f8(f8[::1])", cache=True)(lambda x: value)

for function in [constant(float(value)) for value in sys.argv[1:]]:
    try:
        print(Target.log_prob(FunctionTarget(function), [0, 1]))
    except ValueError as error:
        print(error)
"""


def test_code_from_the_cache_calls_the_right_function_and_names_a_bad_point(tmp_path):
    """Each is the first that its process compiles, so Numba gives the two functions one name."""
    (tmp_path / "user.py").write_text(_CACHED)

    def output(*values):
        command, settings = [sys.executable, tmp_path / "user.py", *values], {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run(command, env=os.environ | settings, stdout=subprocess.PIPE, text=True).stdout

    first, second = output("1"), output("inf")
    assert first == "1.0\n"
    assert second.endswith("where the density is zero) at x = [0., 1.]\n")
    assert output("1", "inf") == first + second, NUMBA


@numba.njit
def with_scratch(x, mean, scratch):
    for i in range(3):
        scratch[0][i] = mean[i] * x[i]
    for i in range(300):  # time for another thread to write
        scratch[1][i] = np.sin(i + x[0])
    return scratch[0].sum()


def test_threads_do_not_share_an_array_in_args(monkeypatch):
    def draws(count):
        monkeypatch.setattr(threads, "count_threads", lambda chains: count)
        args = np.array([0, 0, 100.0]), (np.zeros(3), np.zeros(300))
        return gs.sample(with_scratch, "rwmh", 20_000, dim=3, args=args, seed=0).posterior["x"].to_numpy()

    x = draws(3)
    assert x[..., 0].std() == pytest.approx(0.1, abs=0.003)
    np.testing.assert_array_equal(x, draws(1))


def test_only_what_can_be_written_is_copied_for_a_thread():
    data, scratch = np.broadcast_to(1.0, 10**12), np.zeros(3)
    shared, first, (second,) = FunctionTarget(lambda x, *args: 0, args=(data, scratch, (scratch,))).unshared().args
    assert shared is data
    assert first is second
    assert first is not scratch


_PARALLEL = """
import numba, geosss as gs
from geosss.samplers import threads

@numba.njit(parallel=True)
def helper(x):
    total = 0.0
    for _ in numba.prange(10):
        total += x[2]
    return total

threads.count_threads = lambda chains: chains
result = gs.sample(numba.njit(lambda x: helper(x)), "shrink", dim=3, draws=300, warmup=20, seed=0)
print(float(result.posterior["x"][..., 2].mean()))
"""


def test_a_parallel_density_under_the_workqueue_layer():
    environment = os.environ | {"NUMBA_THREADING_LAYER": "workqueue", "NUMBA_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", _PARALLEL], env=environment)
    assert float(printed) == pytest.approx(0.9, abs=0.02)


def test_a_masked_array_is_refused_after_a_plain_one_too():
    function, data = numba.njit(lambda x, data: data.sum() * x[2]), np.array([10.0, 1000.0])
    masked = np.ma.masked_greater(data, 100)
    sampler = gs.ShrinkageSphericalSliceSampler(function, X, 0, args=(data,))
    next(sampler)
    sampler.args = (masked,)
    for use in (lambda: next(sampler), lambda: gs.sample(function, dim=3, args=(masked,))):
        with pytest.raises(TypeError, match=r"args\[0\] is a masked array.*compressed"):
            use()
    sampler.target = function.py_func
    assert_mean(sampler.sample(2000)[None, :, 2], 0.9)


@numba.njit
def wall(x, steepness):
    return -np.exp(steepness * x[0])


@numba.njit
def wall_gradient(x, steepness):
    return np.array([-steepness * np.exp(steepness * x[0]), 0.0, 0.0])


@pytest.mark.parametrize("steepness", [60.0, 300.0, 700.0])
@pytest.mark.parametrize("compiled", [False, True])
def test_hmc_rejects_a_trajectory_of_huge_speed(steepness, compiled):
    density, gradient = (f if compiled else f.py_func for f in (wall, wall_gradient))
    options = {"stepsize": 0.5, "n_steps": 3, "tune": False}
    arguments = {"init": [-1, 0, 0], "gradient": gradient, "args": (steepness,), "options": options, "seed": 0}
    with np.errstate(over="ignore", invalid="ignore"):
        x = gs.sample(density, "hmc", 20_000 if compiled else 1000, 0, 2, **arguments).posterior["x"].to_numpy()
    height = np.linspace(-1, 1, 100_001)
    assert_mean(x[..., 0], np.average(height, weights=np.exp(-np.exp(steepness * height))))


def test_new_args_reach_the_next_step_whatever_their_types():
    function = numba.njit(lambda x, kappa, mean: kappa * mean[2] * x[2])
    compiled, plain = (gs.ShrinkageSphericalSliceSampler(f, X, 0, args=(1.0, X)) for f in (function, function.py_func))
    for args in [(50.0, X), (-50.0, X.copy()), (30, X), (30, -X.astype(np.float32)), [5.0, np.arange(6.0)[::2]]]:
        compiled.args = plain.args = args
        np.testing.assert_allclose(next(compiled), next(plain), atol=1e-9)
