import gzip
import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import geosss as gs
from geosss.cli import main
from geosss_structures.files.points import read_cloud
from geosss_structures.superposition.pose_search import _in_slabs

from conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error::geosss.FitWarning")


def scattered(points, rng):
    return Rotation.random(rng=rng).apply(points) + rng.uniform(-200, 200, 3)


def error_of(fit, source, truth):
    return np.sqrt(np.mean(np.sum((source @ fit.rotation.T + fit.translation - truth) ** 2, axis=1)))


@pytest.mark.parametrize("seed", range(3))
def test_the_open_kinase_reaches_the_optimum_from_any_pose_and_order(kinase, seed):
    rng = np.random.default_rng(seed)
    source = rng.permutation(scattered(kinase[1], rng))
    fit = gs.register(kinase[0], source, seed=seed)
    assert fit.log_prob == pytest.approx(-2192.06, abs=0.01)
    moved = source @ fit.rotation.T + fit.translation
    assert gs.RigidRegistration(kinase[0], moved).log_prob([1, 0, 0, 0]) == pytest.approx(fit.log_prob)
    assert fit.n_agreeing > fit.n_starts / 2


@pytest.mark.parametrize("kept", [slice(128), slice(86, None), slice(60, 120)])
def test_either_cloud_may_be_a_fragment(kinase, kept):
    rng, whole = np.random.default_rng(0), kinase[0]
    part = scattered(whole[kept] + 0.3 * rng.standard_normal(whole[kept].shape), rng)
    assert error_of(gs.register(whole, part, seed=0), part, whole[kept]) < 0.7  # the noise alone is 0.52
    assert error_of(gs.register(part, whole, seed=0), whole[kept], part) < 0.7


def test_the_spread_is_that_of_a_least_squares_fit():
    cloud = np.random.default_rng(0).uniform(-100, 100, (100, 3))
    cloud -= cloud.mean(axis=0)
    fit = gs.register(cloud, cloud, sigma=0.5, seed=0)
    inertia = np.sum(cloud**2) * np.eye(3) - cloud.T @ cloud
    assert fit.translation_spread == pytest.approx(0.5 * np.sqrt(3 / 100), rel=0.15)
    assert fit.rotation_spread == pytest.approx(np.degrees(0.5 * np.sqrt(np.trace(np.linalg.inv(inertia)))), rel=0.15)
    assert (fit.n_matched, fit.rmsd) == pytest.approx((100, 0), abs=1e-3)


def test_a_flat_target_and_the_pairs_that_matched():
    rng = np.random.default_rng(0)
    flat, kept = rng.uniform(0, 60, (80, 3)) * [1, 1, 0], rng.permutation(80)[:70]
    source = scattered(flat[kept], rng)
    fit = gs.register(flat, source, seed=0)
    assert error_of(fit, source, flat[kept]) < 0.2
    assert fit.pairs.tolist() == sorted([index, n] for n, index in enumerate(kept))


def test_the_kinase_convinces_at_a_wider_sigma(kinase):
    fit = gs.register(*kinase, sigma=1.5, seed=0)
    assert (fit.verdict, fit.n_starts) == ("convincing", 16)
    assert fit.chance < 1e-4


def test_the_search_goes_on_while_the_starts_disagree():
    target, source = np.random.default_rng(0).uniform(0, 60, (2, 40, 3))
    with pytest.warns(gs.FitWarning, match="No convincing fit"):
        fit = gs.register(target, source, seed=0)
    assert (fit.verdict, fit.n_starts) == ("unconvincing", 48)


def test_a_fit_that_one_start_found_does_not_stand_clear(kinase, monkeypatch):
    monkeypatch.setattr("geosss_structures.superposition.fit._STARTS_PER_ROUND", 1)
    monkeypatch.setattr("geosss_structures.superposition.fit._MOST_STARTS", 1)
    with pytest.warns(gs.FitWarning, match="no second start"):
        fit = gs.register(kinase[0][:80], kinase[0][:80], seed=0)
    assert (fit.verdict, fit.n_matched) == ("ambiguous", 80)


def helix(length):
    angles = np.radians(100) * np.arange(length)
    return np.column_stack([2.3 * np.cos(angles), 2.3 * np.sin(angles), 1.5 * np.arange(length)])


def three_helices(rng):
    return np.vstack([Rotation.random(rng=rng).apply(helix(16)) + corner for corner in 12 * np.eye(3)])


def test_helices_in_common_do_not_convince_but_their_arrangement_does():
    rng = np.random.default_rng(0)
    first, second = three_helices(rng), three_helices(rng)
    with pytest.warns(gs.FitWarning, match="No convincing fit"):
        assert gs.register(first, second, seed=0).n_matched >= 16
    assert gs.register(first, rng.normal(first, 0.7), seed=0).verdict == "convincing"


def test_a_few_points_convince_only_as_a_copy():
    rng = np.random.default_rng(0)
    first, second = rng.uniform(0, 25, (2, 4, 3))
    assert gs.register(first, scattered(first, rng), seed=0).verdict == "convincing"
    with pytest.warns(gs.FitWarning, match="No convincing fit"):
        gs.register(first, second, seed=0)


@pytest.mark.parametrize("group", ["C2", "T"])
def test_a_symmetric_cloud_is_ambiguous(kinase, group):
    rng, subunit = np.random.default_rng(0), kinase[0][:12] - kinase[0][0] + [30, 18, 8]
    oligomer = np.vstack([turn.apply(subunit) for turn in Rotation.create_group(group)])
    with pytest.warns(gs.FitWarning, match="equally well"):
        fit = gs.register(rng.normal(oligomer, 0.8), rng.normal(oligomer, 0.8), seed=0)
    assert fit.verdict == "ambiguous"


def test_a_cloud_that_repeats_itself_is_ambiguous():
    with pytest.warns(gs.FitWarning, match="equally well"):
        gs.register(helix(40), helix(40), seed=0)


def test_a_mirror_image_does_not_convince(kinase):
    with pytest.warns(gs.FitWarning, match="mirror image"):
        fit = gs.register(kinase[0][:60], kinase[0][:60] * [1, 1, -1], seed=0)
    assert fit.verdict == "unconvincing"


def test_large_clouds_are_searched_on_a_sample_and_polished_on_all(monkeypatch):
    monkeypatch.setattr("geosss_structures.superposition.peaks._SEARCHED_POINTS", 100)
    monkeypatch.setattr("geosss_structures.superposition.fit._POINTS_PER_ROUND", 1)
    rng = np.random.default_rng(0)
    cloud = rng.uniform(-50, 50, (1200, 3))
    cloud -= cloud.mean(axis=0)
    noisy = rng.normal(cloud, 0.3)
    source = scattered(noisy, rng)
    fit = gs.register(cloud, source, sigma=0.5, seed=0)
    assert fit.verdict == "convincing"
    assert error_of(fit, source, noisy) < 0.05  # a hundred points would fix the pose to 0.07
    moved = source @ fit.rotation.T + fit.translation
    assert gs.RigidRegistration(cloud, moved, 0.5).log_prob([1, 0, 0, 0]) == pytest.approx(fit.log_prob)
    inertia = np.sum(cloud**2) * np.eye(3) - cloud.T @ cloud
    assert fit.translation_spread == pytest.approx(0.5 * np.sqrt(3 / 1200), rel=0.2)
    assert fit.rotation_spread == pytest.approx(np.degrees(0.5 * np.sqrt(np.trace(np.linalg.inv(inertia)))), rel=0.2)


def test_slabs_hold_every_point_within_reach():
    points, spans = _in_slabs(np.random.default_rng(0).normal(0, 10, (300, 3)), 6.0)
    for n, point in enumerate(points):
        listed = [index for first, end in spans[:, :, n] for index in range(first, end)]
        assert len(listed) == len(set(listed)) < len(points) / 2
        assert set(np.flatnonzero(np.linalg.norm(points - point, axis=1) < 6)) <= set(listed)


@pytest.mark.parametrize(("progress", "is_shown"), [(True, True), (None, False)])
def test_progress_is_shown_on_request_and_not_in_a_log(kinase, capsys, progress, is_shown):
    gs.register(kinase[0][:30], kinase[0][:30], seed=0, progress=progress)
    assert ("100%" in capsys.readouterr().err) == is_shown


def test_a_sigma_in_the_wrong_unit_is_refused(kinase):
    with pytest.raises(ValueError, match=r"too large .* try 0.0095"):
        gs.register(kinase[0] / 100, kinase[1] / 100)


def test_points_on_a_line_are_refused():
    with pytest.raises(ValueError, match="source_points lie on one line"):
        gs.register(np.eye(3), np.outer(np.arange(5), [1, 2, 3]))


def test_the_command_moves_every_atom(tmp_path, capsys):
    assert (
        main(
            [
                "register",
                "1ake",
                "4AKE",
                "--json",
                "--out",
                str(tmp_path / "a.pdb"),
                "--plot",
                str(tmp_path / "a.png"),
            ]
        )
        == 0
    )
    report, source = json.loads(capsys.readouterr().out), read_cloud(ROOT / "data" / "4AKE.cif")
    assert report["verdict"] == "convincing"
    expected = source.xyz @ np.transpose(report["rotation"]) + report["translation"]
    np.testing.assert_allclose(read_cloud(tmp_path / "a.pdb").xyz, expected, atol=6e-4)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_fetches_a_code_and_gives_a_table_for_a_table(tmp_path, archive, monkeypatch, capsys, kinase):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    archive.answers["9XYZ.cif.gz"] = [
        gzip.compress((ROOT / "data" / "1AKE.cif").read_bytes().replace(b"1AKE", b"9XYZ"))
    ]
    source, out = tmp_path / "a $x$.csv", tmp_path / "out.tsv"
    np.savetxt(source, scattered(kinase[0], np.random.default_rng(0)), delimiter=",")
    assert (
        main(
            [
                "register",
                "9xyz",
                str(source),
                "--archive-url",
                archive.url,
                "--out",
                str(out),
                "--plot",
                str(tmp_path / "a.svg"),
            ]
        )
        == 0
    )
    assert "214 pairs" in capsys.readouterr().out
    np.testing.assert_allclose(np.loadtxt(out, delimiter="\t"), kinase[0], atol=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["1AKE", "nothing.pdb"], "nothing.pdb is not a file"),
        (["1AKE", "data/4AKE.cif", "--source-chain", "B"], "protein chains are A"),
        (["1AKE", "4AKE", "--out", "a.csv"], "the source is a structure"),
        (["1AKE", "4AKE", "--out", str(ROOT / "data" / "4AKE.cif")], "one of the inputs"),
        (["1AKE", "4AKE", "--sigma", "0"], "sigma must be above 0"),
    ],
)
def test_the_command_names_bad_input(arguments, message, archive, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr("geosss_structures.command.write_cloud", None)  # a failure of this test must not cost the data
    assert main(["register", *arguments, "--archive-url", archive.url]) == 1
    assert message in capsys.readouterr().err
