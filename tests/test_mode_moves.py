"""The rates of moving between the mixture's modes, from exact draws."""

import dataclasses

import numpy as np
import pytest
from test_claims import LABELS

from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.settling.mode_moves import RUNS_PER_CHAIN, ModeMoves, count_moves, run_length
from geosss_workflow.settling.move_rates import ranking, rate_of
from geosss_workflow.studies.build import build_target

JOBS = Plan(load_config({})).jobs


def job_at(kappa, sampler, **changes):
    return dataclasses.replace(JOBS["mixture_by_kappa", f"kappa={kappa}", sampler], **changes)


def test_the_rate_of_uniform_proposals_is_the_one_that_importance_sampling_gives():
    """Mixture-MH moves at the rate (1 − α) E min(1 / p(x), 1 / p(y)), over pairs of exact draws in different modes."""
    job = job_at(100, "mixture_mh", chains=20, burnin=2000)
    target = build_target(job.target)
    x, y = target.exact_draws(200_000, np.random.default_rng(1)).reshape(2, -1, 10)
    apart = target.likeliest_component(x) != target.likeliest_component(y)
    expected = 0.9 * np.mean(apart * np.exp(-np.maximum(target.log_prob(x), target.log_prob(y))))

    counted = count_moves(job)
    rate = rate_of(counted, "step")
    assert (counted.alpha, counted.evaluations_per_step) == (0.1, 1)
    assert rate.low < expected < rate.high < 2 * rate.low


def test_no_move_gives_an_upper_bound():
    counted = ModeMoves(job_at(500, "hmc"), None, runs=4000, steps=5000, moves=0, evaluations_per_step=11)
    bound = (1 - 0.025 ** (1 / 4000)) / 5000
    assert rate_of(counted, "step") == pytest.approx((0, 0, bound))
    assert rate_of(counted, "evaluation").high == pytest.approx(bound / 11)


@pytest.mark.parametrize(
    ("kappa", "draws", "steps"), [(50, 10**6, 50), (500, 10**6, 5000), (500, 10**4, 50), (50, 10, 1)]
)
def test_runs_are_longer_for_sharper_modes_within_the_studys_scale(kappa, draws, steps):
    assert run_length(job_at(kappa, "rwmh", draws=draws)) == steps
    assert RUNS_PER_CHAIN * steps <= max(2 * draws, RUNS_PER_CHAIN)


def test_samplers_are_ranked_only_where_their_counts_show_it():
    moves = {"reject": (400, 200, 10, 0), "shrink": (200, 100, 8, 0)}
    counts = [
        ModeMoves(job_at(kappa, sampler), None, 4000, 100, count, 30 if sampler == "reject" else 5)
        for sampler in moves
        for kappa, count in zip((50, 100, 150, 200), moves[sampler], strict=True)
    ]
    per_step, per_evaluation = ranking(counts, LABELS).rows
    assert per_step == ["step", "geoSSS (reject) against geoSSS (shrink)", "50 to 100", "", "150 to 200"]
    assert per_evaluation[2:] == ["", "50 to 150", "200"]


@pytest.mark.parametrize(("moves", "more_often_at"), [(6, "50"), (5, "")])
def test_a_few_moves_against_none_count_as_a_fair_coin_would(moves, more_often_at):
    # Six heads in a row have a chance of 1 in 64, and five of 1 in 32. The bar is 1 in 40.
    counted = {"reject": moves, "shrink": 0}
    counts = [ModeMoves(job_at(50, sampler), None, 4000, 100, count, 1) for sampler, count in counted.items()]
    assert ranking(counts, LABELS).rows[0][2] == more_often_at
