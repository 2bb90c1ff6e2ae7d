"""gs.plot_sphere."""

import numpy as np
import pytest

import geosss as gs

pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")


def test_a_globe_faces_the_draws_and_shades_the_target():
    from matplotlib.figure import Figure

    target, ax = gs.VonMisesFisher([-60, 20, -40]), Figure().subplots()
    assert gs.plot_sphere(gs.sample(target, "exact", draws=50, seed=0), target, ax) is ax
    shading, far, near = ax.collections
    assert (len(far.get_offsets()), len(near.get_offsets())) == (0, 200)
    assert np.abs(near.get_offsets().mean(axis=0)).max() < 0.15
    assert shading.get_array().max() == 1
    with pytest.raises(ValueError, match="3 coordinates"):
        gs.plot_sphere(np.eye(4))
