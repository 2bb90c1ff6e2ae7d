"""The workflow's ESS and R-hat of long chains, against ArviZ's."""

import arviz as az
import numpy as np
import pytest
from scipy import signal

from geosss.diagnostics import ess
from geosss.diagnostics.ranks import normal_scores
from geosss_workflow.studies import binned_ranks

SHAPE = (4, 50_001)
CHAIN = np.arange(4)[:, None]


def autoregression(rho):
    return signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], np.random.default_rng(0).standard_normal(SHAPE))


def with_rejections(values, acceptance_rate):
    accepted = np.random.default_rng(1).random(SHAPE) < acceptance_rate
    return np.take_along_axis(values, np.maximum.accumulate(accepted * np.arange(SHAPE[1]), axis=1), axis=1)


CASES = {
    "independent": lambda: autoregression(0),
    "antithetic": lambda: autoregression(-0.6),
    "slow": lambda: autoregression(0.9995),
    "unequal spreads": lambda: autoregression(0.5) * (1 + CHAIN),
    "stuck in modes": lambda: CHAIN + 0.05 * autoregression(0.9),
    "stuck in narrow modes": lambda: CHAIN + 1e-9 * autoregression(0.9),
    "one chain never moves": lambda: autoregression(0.9) * (CHAIN > 0),
    "only one chain moves": lambda: CHAIN + 0.002 * autoregression(0.9) * (CHAIN == 1),
    "tied by rejections": lambda: with_rejections(autoregression(0.5), 0.01),
    "tied by rounding": lambda: autoregression(0.9).round(),
    "two values": lambda: (autoregression(0.9) > 1).astype(float),
    "heavy tails": lambda: autoregression(0.9) / autoregression(0.5)[::-1],
    "every magnitude": lambda: np.exp(100 * autoregression(0.9)),
    "a pole at the edge": lambda: np.cos(3 * autoregression(0.9)),
    "subnormal": lambda: autoregression(0.9) * 1e-318,
}


@pytest.mark.parametrize("case", CASES)
def test_ess_and_r_hat_are_close_to_those_of_arviz(case):
    values = CASES[case]()
    ours = ess.mixing(values, binned_ranks.binned_normal_scores)
    assert ours.relative_ess == pytest.approx(float(az.ess(values)) / values.size, rel=1e-4)
    assert ours.r_hat == pytest.approx(float(az.rhat(values)), rel=1e-4)
    assert ours.error == pytest.approx(ess.mixing(values).error, rel=1e-2)
    np.testing.assert_allclose(binned_ranks.binned_normal_scores(values), normal_scores(values), rtol=0, atol=1e-3)


@pytest.mark.parametrize("case", ["stuck in narrow modes", "heavy tails"])
def test_a_histogram_alone_would_not_do(case, monkeypatch):
    monkeypatch.setattr(binned_ranks, "_WIDEST_SPAN", np.inf)
    values = CASES[case]()
    coarse = ess.mixing(values, binned_ranks.binned_normal_scores)
    assert coarse.relative_ess != pytest.approx(ess.relative_ess(values), rel=1e-2)
