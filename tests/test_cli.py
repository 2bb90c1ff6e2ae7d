"""What `geosss register` says about its inputs, and the transform that it prints."""

import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from geosss.cli import main

TURN = Rotation.from_rotvec([0.3, 1.0, -0.7])


@pytest.fixture
def register(tmp_path, monkeypatch, capsys, archive):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def register(*arguments, status=0):
        assert main(["register", *arguments, "--archive-url", archive.url]) == status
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


def test_a_short_default_chain_points_to_the_others(register, tmp_path, kinase):
    protein, hint = records("B", kinase[0][:30]), r"default chain, P, has only \d residues.* --source-chain B"
    for name, length in (("a.pdb", 0), ("peptide.pdb", 8), ("tiny.pdb", 2)):
        (tmp_path / name).write_text(records("P", kinase[0][100 : 100 + length]) + protein)
    assert re.search(hint, register("a.pdb", "peptide.pdb"))
    assert re.search(hint, register("a.pdb", "tiny.pdb", status=1))
    assert register("a.pdb", "peptide.pdb", "--source-chain", "P", "--json")["notes"] == []


def test_an_obsolete_entry_and_a_name_in_no_known_encoding_are_reported(register, tmp_path, kinase):
    (tmp_path / "a.pdb").write_text(records("A", kinase[0][:30]))
    obsolete = "OBSLTE     31-JAN-94 8XYZ      9XYZ\n" + records("Ä", kinase[0][:30])
    (tmp_path / "b.pdb").write_text(obsolete, encoding="cp1252")
    text = register("a.pdb", "b.pdb")
    assert "The source is an obsolete entry: the PDB archive has replaced it with 9XYZ." in text
    assert r"chain \udcc4, 30 Cα atoms" in text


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
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **_: (figures.append(figure), path.touch()))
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
