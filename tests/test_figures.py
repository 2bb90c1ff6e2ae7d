"""What figures show and say, on made-up summaries."""

import itertools
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import special, stats

from geosss.targets.marginals import marginal_masses
from geosss.targets.mixture import make_mixture
from geosss_workflow.drawing.histograms import Bins, coordinate_label
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.planning.catalogue import Catalogue
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.measures import Histogram
from geosss_workflow.studies.summary import Summary, VariantSummary
from geosss_workflow.studies.transitions import ideal_transition, shrinkage_transition


def figures(**changes):
    return Catalogue(Plan(load_config(changes, read_local=False))).paper


def masses(kappa, mode, edges):
    return marginal_masses(make_mixture(kappa, 0, modes=[mode]), np.eye(len(mode))[0], edges)


@pytest.mark.parametrize("kappa", [0.01, 100, 2000, 1e9])
def test_the_exact_marginal_of_a_peak_at_a_pole(kappa):
    edges = np.unique([-1, 0, *np.maximum(1 - np.array([5, 1, 0.1, 0]) / kappa, -1)])
    sphere = np.expm1(kappa * (edges - 1)) / -np.expm1(-2 * kappa)
    circle = -2 * stats.vonmises(kappa).cdf(np.arccos(edges))
    np.testing.assert_allclose(masses(kappa, [1, 0, 0], edges), np.diff(sphere), atol=1e-6, rtol=0)
    np.testing.assert_allclose(masses(kappa, [1, 0], edges), np.diff(circle), atol=3e-6, rtol=0)  # SciPy's own error


@pytest.mark.parametrize(("dim", "kappa"), [(2, 100), (10, 1e4), (1000, 5), (1000, 1e4)])
def test_the_exact_marginal_has_the_known_mean(dim, kappa):
    mode, edges = np.append([0.6, 0.8], np.zeros(dim - 2)), np.linspace(-1, 1, 20_001)
    length = special.ive(dim / 2, kappa) / special.ive(dim / 2 - 1, kappa) if kappa > 5 else kappa / dim
    assert masses(kappa, mode, edges) @ (edges[1:] + edges[:-1]) / 2 == pytest.approx(0.6 * length, abs=1e-6)


@pytest.mark.parametrize(("centre", "width"), [(0, 0.3), (1, 0.001), (-1, 0.001), (0.3, 0.002)])
def test_bins_close_in_on_a_sharp_peak_only(centre, width):
    values, histogram = np.random.default_rng(0).normal(centre, width, 10_000).clip(-1, 1), Histogram(60, -1, 1)
    histogram.add(values)
    np.testing.assert_array_equal(histogram.counts, np.histogram(values, 60, (-1, 1))[0])
    bins = Bins(60, -1, 1, [histogram.fine_counts])
    expected = np.histogram(values, bins.edges, density=True)[0]
    np.testing.assert_allclose(bins.density(histogram.fine_counts), expected)
    assert np.count_nonzero(expected) > 20
    assert (np.ptp(bins.edges) == 2) == (width == 0.3)


def test_the_papers_settings_get_no_stamp_and_the_draft_is_named():
    for name, figure in figures(seed=7).items():
        assert figure.note == ""
        said = ["unpublished draft" in text for text in (figure.source, figure.caption, figure.section)]
        assert said == [name.startswith("bingham")] * 3


@pytest.mark.parametrize(
    ("changes", "stamped", "words"),
    [
        ({"studies": {"mixture": {"target": {"kappa": 20}}}}, "fig05 fig06", "kappa 20 (paper: 100)"),
        ({"studies": {"curve": {"overrides": {"hmc": {"draws": 500}}}}}, "fig08 fig09", "for HMC, draws 500"),
        ({"studies": {"curve_by_dim": {"sweep": {"values": [4, 5]}}}}, "fig10 efficiency", "dim 4, 5 (paper: 3, 6"),
        ({"studies": {"registration": {"samplers": ["shrink"]}}}, "fig04", "no RWMH"),
        ({"grid_splits": 2}, "fig03 fig04", "grid_splits 2 (paper: 4)"),
        ({"illustration": {"target": {"kappa": 9}}}, "fig01 fig02", "kappa 9"),
    ],
)
def test_a_departure_is_stamped_on_its_figures_alone(changes, stamped, words):
    notes = {name: figure.note for name, figure in figures(**changes).items() if figure.note}
    assert list(notes) == stamped.split()
    assert all(words in note for note in notes.values())


def test_repeats_have_the_same_target_and_length_and_captions_count_them():
    assert {name.rpartition("/")[0] for name in figures()["fig06"].repeats} == {
        "mixture_by_kappa/kappa=100",
        "mixture_repeats/fixed",
    }
    changed = figures(studies={"mixture": {"overrides": {"hmc": {"draws": 500}}}, "curve": {"target": {"kappa": 7}}})
    assert "1,000,000 draws (HMC: 500)" in changed["fig05"].caption
    assert "20 repeats (HMC: 0)" in changed["fig06"].caption
    assert not changed["fig09"].repeats
    assert "dots" not in changed["fig09"].caption


@pytest.mark.parametrize(
    ("target", "is_mode"),
    [
        ({"dim": 2, "kappa": 9}, True),
        ({"matrix": [[9, 0], [0, 0]]}, False),
        ({"dim": 2, "kappa": 9, "linear": [99, 0]}, False),
    ],
)
def test_the_last_coordinate_is_called_the_mode_only_where_it_is(target, is_mode):
    study = {"target": {"kind": "bingham"} | target, "coordinate": -1}
    plan = Plan(load_config({"experiments": {"bingham_demo": study}}, read_local=False))
    run = SimpleNamespace(job=plan.jobs["bingham_demo", "fixed", "shrink"])
    assert coordinate_label(run).startswith("$u") == is_mode
    assert ("the mode u" in Catalogue(plan).experiments[0].caption) == is_mode


@pytest.mark.parametrize(("chosen_by", "expected"), [("mode_kl", [0.1, 0.2, 0.3]), ("ess", [0.1, 0.9, 0.3])])
def test_a_repeat_chooses_its_alpha_as_the_shown_run_did(chosen_by, expected, tmp_path):
    changes = {
        "samplers": {"mixture_mh": {"alphas": [0.1, 0.2]}},
        "studies": {"mixture": {"choose_alpha_by": chosen_by}},
    }
    job = Plan(load_config(changes, read_local=False)).jobs["mixture", "fixed", "mixture_mh"]

    def summary(*by_alpha):
        return Summary(
            job, tuple(VariantSummary(*[np.ones(1)] * 9, mode_kl=np.array(kl)) for kl in by_alpha), 0, np.inf, ""
        )

    summary([0.9, 0.3], [0.2, 0.8]).save(tmp_path / "repeats.npz")
    inputs = Inputs(SimpleNamespace(input=SimpleNamespace(repeats=[tmp_path / "repeats.npz"]), params=None))
    inputs.runs = [summary([0.1], [0.5])]
    assert list(inputs.repeats("mode_kl")[0]) == expected


@pytest.mark.parametrize("trace", [ideal_transition, shrinkage_transition])
def test_an_illustration_has_all_its_marks_apart_and_in_view(trace):
    plan = Plan(load_config({}, read_local=False))
    target = build_target(plan.target(plan.config["illustration"]["target"]))
    step = trace(target, np.random.default_rng(0))
    points = np.outer(np.cos(step.tried), step.x) + np.outer(np.sin(step.tried), step.v)
    assert list(target.log_prob(points) > step.level) == [False] * (len(points) - 1) + [True]
    marks = np.vstack([points, step.x, *[step.v] * (trace is ideal_transition)])
    assert all(0.25 < np.arccos(a @ b) < 2.6 for a, b in itertools.combinations(marks, 2))
    assert 0.03 < np.mean(step.log_p > step.level) < 0.3


def test_a_plot_looks_the_same_under_a_notebooks_backend_and_any_matplotlibrc(tmp_path):
    (tmp_path / "odd.rc").write_text("text.usetex: True\nfont.family: serif\nsavefig.bbox: tight\n")
    program = """
import pathlib, sys, types, numpy
from geosss_structures.command import _plot
cloud = types.SimpleNamespace(xyz=numpy.random.default_rng(0).random((9, 3)), trace=None)
fit = types.SimpleNamespace(rotation=numpy.eye(3), translation=0, responsibilities=numpy.ones(9))
_plot(fit, cloud, cloud, [pathlib.Path("a_b")] * 2, pathlib.Path(sys.argv[1]))
"""
    odd = {"MATPLOTLIBRC": str(tmp_path / "odd.rc"), "MPLBACKEND": "not_installed"}
    for name, settings in (("plain.png", {}), ("odd.png", odd)):
        subprocess.run([sys.executable, "-c", program, tmp_path / name], env=os.environ | settings, check=True)
    assert (tmp_path / "plain.png").read_bytes() == (tmp_path / "odd.png").read_bytes()
