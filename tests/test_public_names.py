"""The Python names, flags, Snakemake targets and config keys that the docs promise."""

import pytest

import geosss as gs
from geosss.cli import main
from geosss_workflow.settings.schema import SCHEMA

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


def keys_in(schema):
    """Return the names of the properties of a JSON schema, at any depth."""
    if isinstance(schema, dict):
        return set(schema.get("properties", ())) | keys_in(list(schema.values()))
    return set().union(*map(keys_in, schema)) if isinstance(schema, list) else set()


def test_the_config_has_its_keys():
    assert set(CONFIG_KEYS.split()) <= keys_in(SCHEMA)
