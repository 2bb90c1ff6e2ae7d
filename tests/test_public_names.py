"""The Python names, flags, Snakemake targets and config keys that the docs promise."""

import pytest

import geosss as gs
from geosss.cli import main
from geosss_workflow.settings.config import load_config
from geosss_workflow.settings.values import Section

PYTHON_NAMES = """
    Bingham BinghamFisher CurvedVonMisesFisher Fit FitWarning MetropolisHastings MixtureModel
    MixtureRWMHIndependenceSampler RejectionSphericalSliceSampler RigidRegistration SamplingWarning
    ShrinkageSphericalSliceSampler SlerpCurve SphericalHMC Uniform VonMisesFisher check_sampler geodesic_random_walk
    load_chains read_points register relative_ess sample tangent_direction
"""
REGISTER_FLAGS = """
    --version --target-chain --target-model --source-chain --source-model --sigma --omega --seed --out --plot --json
    --archive-url
"""
TARGETS = """
    all fig1 fig2 fig3 fig4 fig5 fig6 fig7 fig8 fig9 fig10 table1 bingham efficiency claims experiments leaderboard
"""
CONFIG_KEYS = """
    acf_lags alphas azimuth burnin cells chains choose_alpha_by components coordinate count_modes dim download draws
    elevation experiments file folder format_version function gradient grid_splits illustration jump_bins kappa
    keep_chains kind knots label last_draws linear marginal_bins matrix measure_like measured_draws modes n_steps
    note omega overrides own_samplers parameter parameters points results retries samplers seed sigma source
    source_chain start stepsize stop_at_success stride structures studies success_above sweep target target_chain
    target_origins timeout trace_draws tuning url values variant views weights
"""


def test_the_python_names_are_public():
    assert set(PYTHON_NAMES.split()) <= set(gs.__all__)


def test_register_has_its_flags(capsys):
    with pytest.raises(SystemExit):
        main(["register", "--help"])
    assert set(REGISTER_FLAGS.split()) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_the_workflow_has_its_targets(workflow):
    assert set(TARGETS.split()) <= set(workflow.run("--list-rules").split())


def keys_in(data):
    """Return the keys of nested dicts."""
    return set(data).union(*map(keys_in, data.values())) if isinstance(data, dict) else set()


def fields_of(model):
    """Return the fields of a pydantic model and of all its subclasses."""
    return set(model.model_fields).union(*map(fields_of, model.__subclasses__()))


def test_the_config_has_its_keys():
    assert set(CONFIG_KEYS.split()) <= keys_in(load_config({})) | fields_of(Section)
