"""The second look at open claims: its runs, its plan, its verdicts and its error rates."""

import dataclasses

import numpy as np
import pytest

import geosss as gs
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.specs.jobs import Measured
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.run import run_study

JOBS = Plan(load_config({})).jobs


def test_a_thinned_job_keeps_every_so_manyth_draw_and_gives_its_ess_per_step():
    job = dataclasses.replace(JOBS["curve_by_kappa", "kappa=800", "rwmh"], chains=1, draws=250_001, burnin=1000)
    job = dataclasses.replace(job, measures=Measured(trace_draws=job.draws))
    whole, thinned, without = (
        run_study(dataclasses.replace(job, **change), build_target(job.target)).chains
        for change in ({}, {"thin": 7}, {"with_ess": False})
    )
    np.testing.assert_array_equal(thinned.trace, whole.trace[:, ::7])
    assert thinned.relative_ess == pytest.approx(gs.relative_ess(whole.trace), rel=0.02)
    assert np.isnan(without.relative_ess) and without.evaluations == whole.evaluations
