"""Independent draws with method='exact'."""

import numpy as np
import pytest
from scipy import special

import geosss as gs

from conftest import assert_mean

pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")
VMF = gs.VonMisesFisher([0, 0, 10])
UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize(
    ("target", "dim", "statistic", "expected"),
    [
        (gs.Uniform(), 4, lambda x: x[..., 0] ** 2, 0.25),
        (gs.VonMisesFisher([0, 0, 1e-300]), 3, lambda x: x[..., 2], 0),
        (gs.VonMisesFisher([0, 1e10, 0, 0, 0]), 5, lambda x: 1 - x[..., 1], 2e-10),
        (gs.MixtureModel([VMF, gs.Uniform()], [1, 2]), 3, lambda x: x[..., 2], 0.3),
        (gs.Bingham(np.diag([4.0, 0])), 2, lambda x: 2 * x[..., 0] ** 2 - 1, special.i1(2) / special.i0(2)),
    ],
)
def test_exact_draws_are_independent_and_right(target, dim, statistic, expected):
    result = gs.sample(target, "exact", dim=dim, seed=0)
    x = result.posterior["x"].to_numpy()
    assert_mean(statistic(x), expected)
    assert gs.relative_ess(statistic(x)) > 0.8
    assert np.all(result.sample_stats["n_evals"] == 1)
    np.testing.assert_array_equal(result.sample_stats["lp"], target.log_prob(x))


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (lambda x: x[0], "no exact sampler"),
        (gs.BinghamFisher(np.eye(3), UP), "no exact sampler"),
        (gs.CurvedVonMisesFisher(gs.SlerpCurve([UP]), 1e9), "too concentrated"),
    ],
)
def test_exact_is_refused_where_there_is_none(target, message):
    with pytest.raises(ValueError, match=message):
        gs.sample(target, "exact", dim=3)
