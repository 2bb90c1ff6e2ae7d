"""SciPy's and PyTorch's distributions and tensors as targets."""

import sys
import types

import numpy as np
import pytest
from scipy import stats

import geosss as gs

pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")
VMF = gs.VonMisesFisher([0, 0, 10])
UP = np.array([0.0, 0.0, 1.0])


def test_scipys_frozen_distributions():
    frozen = stats.vonmises_fisher(UP, 10)
    options = {"method": "shrink", "draws": 10, "warmup": 0, "seed": 0}
    result = gs.sample(frozen, **options)
    np.testing.assert_allclose(result.posterior["x"], gs.sample(VMF, **options).posterior["x"], atol=1e-9)
    np.testing.assert_allclose(result.sample_stats["lp"], frozen.logpdf(result.posterior["x"].to_numpy()))
    assert gs.sample(stats.uniform_direction(5), **options).posterior["x"].shape == (4, 10, 5)


@pytest.mark.parametrize("dim", [512, 768])
def test_scipys_overflow_points_to_our_own_density(dim):
    with pytest.raises(ValueError, match=r"use gs\.VonMisesFisher"):
        gs.sample(stats.vonmises_fisher(np.eye(dim)[0], 10))


class Tensor:
    """As PyTorch's, which refuses NumPy while it carries a gradient."""

    def __init__(self, value, requires_grad=True):
        self.value, self.requires_grad = np.asarray(value, np.float32), requires_grad

    def detach(self):
        return Tensor(self.value, requires_grad=False)

    def cpu(self):
        return self

    def numpy(self, *_, **__):
        if self.requires_grad:
            raise RuntimeError("Can't call numpy() on Tensor that requires grad")
        return self.value

    __array__ = numpy


def test_a_tensor_that_carries_a_gradient_is_a_number():
    options = {"dim": 3, "draws": 10, "warmup": 0, "seed": 0}
    result = gs.sample(lambda x: Tensor(10 * x[2]), "hmc", gradient=lambda x: Tensor(10 * UP), **options)
    np.testing.assert_allclose(result.posterior["x"], gs.sample(VMF, "hmc", **options).posterior["x"], atol=1e-9)


def test_a_torch_distribution_gets_tensors(monkeypatch):
    class Tensor(np.ndarray):
        def is_floating_point(self):
            return True

        def new_tensor(self, values):
            return np.array(values, self.dtype).view(Tensor)

    class Distribution:
        __module__, event_shape = "torch.distributions.distribution", (3,)

    class Pull(Distribution):
        def __init__(self):
            self.loc = (10 * UP).astype(np.float32).view(Tensor)

        def log_prob(self, value):
            assert isinstance(value, Tensor)
            assert value.dtype == np.float32
            return float(value @ self.loc)

    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "torch", types.SimpleNamespace(is_tensor=lambda each: isinstance(each, Tensor)))
        sampler = gs.ShrinkageSphericalSliceSampler(Pull(), UP, seed=0)
        assert sampler.sample(2000)[:, 2].mean() == pytest.approx(0.9, abs=0.02)
