"""The counts, tuning and step size of the single-chain classes."""

import numpy as np
import pytest

import geosss as gs

pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")
VMF = gs.VonMisesFisher([0, 0, 10])
UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize("sampler", [gs.ShrinkageSphericalSliceSampler, gs.MetropolisHastings, gs.SphericalHMC])
def test_counts_and_all_samples_include_burn_in(sampler):
    whole, cut = sampler(VMF, UP, 0), sampler(VMF, UP, 0)
    points = np.vstack([UP, whole.sample(100, 300, return_all_samples=True), next(whole)])
    np.testing.assert_allclose(cut.sample(101, 300), points[301:], atol=1e-9)
    assert whole.n_accept == cut.n_accept == np.diff(points, axis=0).any(axis=1).sum()
    assert whole.n_reject == cut.n_reject > 0
    if sampler is not gs.ShrinkageSphericalSliceSampler:
        assert whole.n_accept + whole.n_reject == 401


def test_a_slice_sampler_rejects_all_candidates_but_the_last():
    calls = []
    sampler = gs.RejectionSphericalSliceSampler(lambda x: calls.append(x) or 10 * x[2], UP, 0)
    calls.clear()
    sampler.sample(50)
    assert sampler.n_reject == len(calls) - 50 - 1  # one call is at the start


@pytest.mark.parametrize("sampler", [gs.MetropolisHastings, gs.SphericalHMC])
def test_next_tunes_for_as_many_steps_as_it_is_asked_to_and_as_burn_in_does(sampler):
    stepped, burnt = (sampler(gs.VonMisesFisher(100 * UP), UP, seed=0) for _ in range(2))
    first = stepped.stepsize
    stepped.tune(300)
    points = [next(stepped) for _ in range(350)]
    np.testing.assert_allclose(points[300:], burnt.sample(50, 300), atol=1e-9)
    assert stepped.stepsize == burnt.stepsize != first
    with pytest.raises(ValueError, match="needs no tuning"):
        gs.ShrinkageSphericalSliceSampler(gs.Uniform(), UP).tune(10)


@pytest.mark.parametrize("stepsize", [0, -1, np.nan])
def test_a_bad_step_size_set_between_steps_is_refused(stepsize):
    sampler = gs.MetropolisHastings(lambda x: 0.0, UP)
    sampler.stepsize = stepsize
    with pytest.raises(ValueError, match="stepsize must be above 0"):
        next(sampler)
