"""How `geosss register` finds its inputs, what it says of them, and how it writes its outputs."""

import gzip
import json
import os
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from geosss.cli import main

from conftest import ROOT

TURN = Rotation.from_rotvec([0.3, 1.0, -0.7])


@pytest.fixture
def register(tmp_path, monkeypatch, capsys, archive):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def register(*arguments, status=0):
        assert main(["register", "--archive-url", archive.url, *arguments]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in arguments else printed.out + printed.err

    return register


def records(chain, points, first=1, name="CA", residue="ALA"):
    return "".join(
        f"ATOM      1  {name:3} {residue:>3} {chain}{number:4d}    {x:8.3f}{y:8.3f}{z:8.3f}\n"
        for number, (x, y, z) in enumerate(points, first)
    )


def test_several_chains_are_named_and_their_residues_paired(register, tmp_path, kinase):
    first, second, third = kinase[0][:20], kinase[0][20:40], kinase[0][60:65]
    (tmp_path / "a.pdb").write_text(records("A", first) + records("B", second) + records("C", third))
    (tmp_path / "b.pdb").write_text(records("Y", TURN.apply(second), 101) + records("X", TURN.apply(first), 201))
    arguments = ("a.pdb", "b.pdb", "--target-chain", "A,B", "--source-chain", "all")
    report = register(*arguments, "--json")
    assert (report["target_chains"], report["source_chains"], report["notes"]) == (["A", "B"], ["Y", "X"], [])
    assert report["pairs"] == [[n, (n + 20) % 40] for n in range(40)]
    assert report["residue_pairs"][20] == {
        "target": {"chain": "B", "number": 1, "insertion": "", "name": "ALA"},
        "source": {"chain": "Y", "number": 101, "insertion": "", "name": "ALA"},
        "distance": pytest.approx(0, abs=0.05),
    }
    distances = [pair["distance"] for pair in report["residue_pairs"]]
    assert np.sqrt(np.mean(np.square(distances))) == pytest.approx(report["rmsd"])
    assert "chains A, B, 40 Cα atoms. Not used: C (5)" in register(*arguments)


def test_a_peptide_before_the_protein_is_passed_over_unless_it_is_asked_for(register, tmp_path, kinase):
    (tmp_path / "a.pdb").write_text(records("P", kinase[0][100:108]) + records("B", kinase[0][:30]))
    report = register("a.pdb", "a.pdb", "--source-chain", "P", "--json")
    assert (report["target_chains"], report["source_chains"], report["notes"]) == (["B"], ["P"], [])


def entry(code, *chains):
    return gzip.compress((f"{'HEADER':62}{code}\n" + "".join(map(records, "AB", chains)) + "END\n").encode())


def test_more_than_chain_a_of_a_shipped_entry_comes_from_the_archive(register, archive, tmp_path, kinase):
    (tmp_path / "data").symlink_to(ROOT / "data")  # as in a checkout
    (tmp_path / "a.pdb").write_text(records("A", kinase[0][:30]))
    assert "could not fetch" in register("1AKE", "a.pdb", "--target-chain", "all", status=1)
    archive.answers["1AKE.cif.gz"] = [entry("1AKE", kinase[0][:20], kinase[0][20:30])]
    assert register("1AKE", "a.pdb", "--target-chain", "all", "--json")["target_chains"] == ["A", "B"]


def test_each_archive_has_its_own_cache_and_none_is_needed(register, archive, tmp_path, kinase, monkeypatch):
    archive.answers["9XYZ.cif.gz"] = [entry("9XYZ", kinase[0][:20])]
    archive.answers["mirror/9XYZ.cif.gz"] = [entry("9XYZ", kinase[0][:25])]
    for url, size in [(archive.url, 20), (f"{archive.url}/mirror", 25), (f"{archive.url}/", 20)]:
        assert register("9XYZ", "9XYZ", "--archive-url", url, "--json")["n_target"] == size
    assert archive.requests == ["/9XYZ.cif.gz", "/mirror/9XYZ.cif.gz"]

    (tmp_path / "no folder").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "no folder"))
    assert register("9XYZ", "9XYZ", "--json")["n_target"] == 20


def test_outputs_are_written_through_links_and_keep_their_mode(register, tmp_path, kinase):
    (tmp_path / "a.pdb").write_text(records("A", kinase[0][:20]))
    for name in ("structure", "picture"):
        (tmp_path / name).touch(0o600)
    (tmp_path / "out.pdb").symlink_to("structure")
    (tmp_path / "out.svg").hardlink_to(tmp_path / "picture")
    register("a.pdb", "a.pdb", "--out", "out.pdb", "--plot", "out.svg")
    for name, start in (("structure", "ATOM"), ("picture", "<?xml")):
        assert (tmp_path / name).read_text().startswith(start)
        assert (tmp_path / name).stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(("option", "suffix"), [("--out", ".pdb"), ("--plot", ".png")])
def test_an_output_that_cp_would_refuse_is_refused_before_the_fit(register, tmp_path, monkeypatch, option, suffix):
    monkeypatch.setattr("geosss_structures.command.register", None)
    if os.geteuid() == 0:  # who may write anything
        monkeypatch.setattr(os, "access", lambda path, mode: bool(path.stat().st_mode & 0o200))
    (tmp_path / f"kept{suffix}").touch(0o444)
    (tmp_path / f"dangling{suffix}").symlink_to("nothing")
    (tmp_path / f"folder{suffix}").mkdir(0o555)
    causes = {"kept": "read-only", "dangling": "does not exist", "folder": "a folder", f"folder{suffix}/a": "read-only"}
    for name, cause in causes.items():
        assert cause in register("1AKE", "4AKE", option, name + suffix, status=1)


def test_an_obsolete_entry_and_a_name_from_windows_are_reported(register, tmp_path, kinase):
    (tmp_path / "a.pdb").write_text(records("A", kinase[0][:30]))
    obsolete = "OBSLTE     31-JAN-94 8XYZ      9XYZ\n" + records("Ä", kinase[0][:30])
    (tmp_path / "b.pdb").write_text(obsolete, encoding="cp1252")
    text = register("a.pdb", "b.pdb")
    assert "The source is an obsolete entry: the PDB archive has replaced it with 9XYZ." in text
    assert "chain Ä, 30 Cα atoms" in text


def test_a_model_of_phosphorus_alone_is_matched_with_phosphorus(register, tmp_path, kinase):
    phosphorus, sugars = 1.6 * kinase[0][:25], 1.6 * kinase[0][:25] + [2, 0, 0]
    residues = [
        records("A", [phosphorus[n]], n, "P", "G") + records("A", [sugars[n]], n, "C3'", "G") for n in range(25)
    ]
    (tmp_path / "full.pdb").write_text("".join(residues))
    (tmp_path / "coarse.pdb").write_text(records("A", phosphorus, name="P", residue="G"))
    text = register("full.pdb", "coarse.pdb")
    assert text.count("chain A, 25 P atoms") == 2
    np.testing.assert_allclose(printed_transform(text)[1], 0, atol=0.05)


def test_a_plot_joins_bonded_nucleotides_and_no_others(register, tmp_path, kinase, monkeypatch):
    figures, sugars = [], 1.6 * kinase[0][:30]
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **_: figures.append(figure))
    halves = records("A", sugars[:12], 1, "C3'", "G") + records("B", sugars[12:], 1, "C3'", "G")
    (tmp_path / "two.pdb").write_text(halves)
    (tmp_path / "one.pdb").write_text(records("A", sugars, 1, "C3'", "G"))
    register("two.pdb", "one.pdb", "--target-chain", "all", "--plot", "a.png")
    target, source, both = figures[0].axes
    pieces = [len(ax.collections[0].get_segments()) for ax in (target, source)]
    assert pieces[0] / pieces[1] == 28 / 29
    assert np.flatnonzero(np.isnan(both.lines[0].get_xdata())).tolist() == [12]
    assert target.texts[0].get_text().endswith("Å")
    assert [label.get_text() for label in source.child_axes[0].get_xticklabels()] == ["5′", "3′"]


def printed_transform(text):
    numbers = re.search(r"^rotation(.*)^spread", text, re.MULTILINE | re.DOTALL)[1]
    values = np.array(re.findall(r"-?\d+\.\d+", numbers), dtype=float)
    return values[:9].reshape(3, 3), values[9:]


def test_the_printed_transform_is_good_for_map_coordinates(register, tmp_path, kinase):
    place = np.array([612_000, 5_412_000, 300])
    source = TURN.apply(kinase[0][:30]) + place
    np.savetxt(tmp_path / "a.txt", kinase[0][:30] + place)
    np.savetxt(tmp_path / "b.txt", source)
    rotation, translation = printed_transform(register("a.txt", "b.txt", "--out", "moved.txt"))
    np.testing.assert_allclose(source @ rotation.T + translation, np.loadtxt("moved.txt"), rtol=0, atol=1e-3)
    np.testing.assert_allclose(np.loadtxt("moved.txt"), kinase[0][:30] + place, rtol=0, atol=0.05)
