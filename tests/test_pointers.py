"""A compiled function gives through its pointer what it gives to Python."""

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
from geosss.jit import pointers
from geosss.targets.base import log_densities
from geosss.targets.function import FunctionTarget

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
    function, data = numba.njit(lambda x, data: data[0] * x[2]), np.full(1, 2.0)
    density, watched = FunctionTarget(function, args=(data,)).density(3), weakref.ref(data)
    library = weakref.ref(function.overloads[function.signatures[0]].library)
    del function, data
    pointers._maker.cache_clear()
    gc.collect()
    assert library() is not None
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
from geosss.targets.function import FunctionTarget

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
