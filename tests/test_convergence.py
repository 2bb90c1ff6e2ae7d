"""gs.sample draws on until it has converged, within its budget, and an interruption loses no draws."""

import math

import numpy as np
import pytest

import geosss as gs
from geosss.diagnostics.ess import r_hat
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain, empty_draws, make_rng
from geosss_inference.adaptive import sampler
from geosss_inference.api import convergence
from geosss_inference.api.recording import Recording

pytestmark = pytest.mark.filterwarnings("error::geosss.SamplingWarning")
STRETCHED = gs.BinghamFisher(np.diag([-1e4, 0, 0]), [0, 0, 50])


def thin_of(result):
    return int(result.sample_stats["thin"][0, 0])


def test_thinning_keeps_the_steps_of_the_whole_chain_and_all_their_evaluations():
    chains = [Chain(make_sampler("shrink"), STRETCHED, [0, 0, 1], make_rng(0)) for _ in range(3)]
    whole, thinned, recording = chains[0].run(404), empty_draws((101,), 3), Recording(chains[2:], 100)
    chains[1].fill_thinned(thinned, 4)
    np.testing.assert_array_equal(thinned.x, whole.x[3::4])
    np.testing.assert_array_equal(thinned.evaluations, whole.evaluations.reshape(-1, 4).sum(axis=1))
    recording.fill("")
    recording.double("")
    recording.double("")
    np.testing.assert_equal(list(recording.so_far.select(0)), list(thinned.select(slice(100))))


def test_a_slow_method_draws_on_only_if_it_is_given_an_ess():
    with pytest.warns(gs.SamplingWarning, match="chains disagree"):
        assert thin_of(gs.sample(STRETCHED, "shrink", draws=100, seed=0)) == 1
    result = gs.sample(STRETCHED, "shrink", draws=500, ess=1000, seed=0)
    x = np.moveaxis(result.posterior["x"].to_numpy(), 2, 0)
    assert x.shape == (3, 4, 500)
    assert thin_of(result) > 8
    assert min(map(gs.relative_ess, x)) * 2000 >= 1000
    assert max(map(r_hat, x)) < 1.02
    assert float(result.sample_stats["n_evals"].min()) >= thin_of(result)
    assert result.sample_stats.attrs["warnings"] == ""


@pytest.mark.parametrize(("draws", "chains", "ess", "thin"), [(1000, 4, None, 1), (1, 1, None, 4000), (3, 4, 0, 1)])
def test_few_draws_or_one_chain_are_no_fault(draws, chains, ess, thin):
    result = gs.sample(lambda x: 10 * x[2], dim=3, draws=draws, chains=chains, ess=ess, seed=0)
    assert (result.posterior["x"].shape, thin_of(result)) == ((chains, draws, 3), thin)


def test_an_ess_that_the_draws_cannot_hold_is_refused():
    with pytest.raises(ValueError, match="cannot hold an ESS of 5,000: ask for draws=2_500"):
        gs.sample(STRETCHED, ess=5000)


def test_a_spent_budget_says_what_was_reached_and_returns_the_draws(monkeypatch, tmp_path):
    monkeypatch.setattr(convergence, "_LEAST_BUDGET", 1)
    poles = gs.MixtureModel([gs.VonMisesFisher([0, 0, 300]), gs.VonMisesFisher([0, 0, -200])])
    message = r"budget of 200,000 evaluations.*R-hat is \d\.\d+ for x\[2\] and the ESS is \d+.*method='adaptive'"
    with pytest.warns(gs.SamplingWarning, match=message) as caught:
        result = gs.sample(poles, "rwmh", init=[[0, 0, 1], [0, 0, -1]], chains=2, draws=100, ess=50, seed=0)
    assert 100_000 < int(result.sample_stats["n_evals"].sum()) <= 200_000
    result.to_netcdf(str(tmp_path / "chains.nc"))
    assert gs.load_chains(tmp_path / "chains.nc").sample_stats.attrs["warnings"] == str(caught[0].message)


def test_a_poor_fit_is_a_reason_to_draw_on(monkeypatch):
    monkeypatch.setattr(sampler, "_POOR_ACCEPTANCE", 1.0)
    assert thin_of(gs.sample(lambda x: 10 * x[2], dim=3, seed=0)) == 4


@pytest.mark.parametrize(("share_of_drawing", "has_draws"), [(-0.5, False), (0.6, True)])
def test_an_interruption_has_the_draws_of_all_chains_so_far(share_of_drawing, has_draws):
    calls, last = [], math.inf

    def log_prob(x):
        calls.append(1)
        if len(calls) == last:
            raise KeyboardInterrupt
        return 10 * x[2]

    whole = gs.sample(log_prob, dim=3, seed=0)
    drawing = int(whole.sample_stats["n_evals"].sum())
    last = len(calls) + whole.sample_stats.attrs["warmup_evaluations"] + int(share_of_drawing * drawing)
    with pytest.raises(KeyboardInterrupt) as raised:
        gs.sample(log_prob, dim=3, seed=0)
    assert (raised.value.result is not None) == has_draws
    if has_draws:
        x = raised.value.result.posterior["x"]
        assert x.shape[1] > 200
        np.testing.assert_array_equal(x, whole.posterior["x"][:, : x.shape[1]])
        assert "this exception's `result`" in raised.value.__notes__[-1]


def test_an_interruption_that_numba_has_wrapped_is_raised_as_itself():
    def interrupted(error):
        def log_prob(x):
            calls.append(1)
            if len(calls) > 1000:
                raise SystemError from error
            return 0.0

        calls = []
        gs.sample(log_prob, dim=3, seed=0)

    with pytest.raises(KeyboardInterrupt):
        interrupted(KeyboardInterrupt())
    with pytest.raises(SystemError):
        interrupted(OSError())


def test_the_bar_names_each_stage(capsys):
    gs.sample(lambda x: 10 * x[2], dim=3, seed=0, progress=True)
    shown = capsys.readouterr().err
    assert all(stage in shown for stage in ("searching for modes", "warming up", "drawing", "checking"))


def test_a_warmup_that_cannot_fit_in_memory_is_refused_before_any_evaluation(monkeypatch):
    monkeypatch.setattr("geosss.memory.available_bytes", lambda: 350 * 2**20)
    with pytest.raises(ValueError, match="GB of memory"):
        gs.sample(lambda x: pytest.fail("it was called"), space={"x": gs.Real(1000)})
