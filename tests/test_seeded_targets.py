"""A seed names one target, whatever the libraries' versions."""

import numpy as np
import pytest

from geosss.targets.peak import Peak
from geosss.targets.seeded import random_rotation


@pytest.mark.parametrize(
    ("dim", "mode"),
    [
        (10, [0.11464514676778803, 0.4717908269342843, 0.3294102705472208]),
        (50, [-0.054590730088564986, -0.11608947682753279, -0.028194750090369283]),
    ],
)
def test_the_leaderboards_peaks_use_neither_scipys_nor_numpys_random_numbers(monkeypatch, dim, mode):
    monkeypatch.setattr("numpy.random.default_rng", None)
    np.testing.assert_allclose(Peak(dim, seed=1).rotation[0, :3], mode, atol=1e-12)


@pytest.mark.parametrize("dim", [2, 3, 8])
@pytest.mark.parametrize("seed", range(4))
def test_a_random_rotation_is_no_reflection(seed, dim):
    rotation = random_rotation(seed, dim)
    np.testing.assert_allclose(rotation @ rotation.T, np.eye(dim), atol=1e-12)
    assert np.linalg.det(rotation) == pytest.approx(1)
