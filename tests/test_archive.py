import gzip
import socket

import numpy as np
import pytest

from geosss.files.archive import download_entry
from geosss.files.entries import canonical_code, find_entry, is_pdb_code
from geosss.files.pdb import format_pdb
from geosss.files.points import parse_cloud
from geosss.files.storage import load_summary

from conftest import ROOT

CLOSED, OPEN = ((ROOT / "data" / f"{code}.cif").read_bytes() for code in ("1AKE", "4AKE"))
OPEN_PDB = (f"{'HEADER':62}4AKE\n" + format_pdb(parse_cloud(OPEN))).encode()


@pytest.mark.parametrize(
    ("canonical", "spellings"),
    [("1AKE", ["1ake", "pdb_00001ake", "PDB_00001AKE"]), ("pdb_1000axyz", ["pdb_1000axyz", "PDB_1000AXYZ"])],
)
def test_every_spelling_of_a_code_finds_the_same_file(tmp_path, canonical, spellings):
    assert all(map(is_pdb_code, spellings))
    assert set(map(canonical_code, spellings)) == {canonical}
    for n, saved_as in enumerate(spellings):
        path = tmp_path / str(n) / f"{saved_as}.cif.gz"
        path.parent.mkdir()
        path.touch()
        assert {find_entry(code, [path.parent]) for code in spellings} == {path}
        assert find_entry("pdb_00011ake", [path.parent]) is None


@pytest.mark.parametrize("name", ["kinase", "0abc", "pdb_1ake", "pdb_1000axyz9", "1AKE.cif"])
def test_other_names_are_no_codes(name):
    assert not is_pdb_code(name)
    assert canonical_code(name) == name


@pytest.mark.parametrize(
    ("name", "answer", "cause"),
    [
        ("4AKE.cif.gz", b"<html>Down for maintenance</html>", "error page"),
        ("4AKE.cif.gz", gzip.compress(OPEN)[:-100], "cut short"),
        ("4AKE.cif.gz", gzip.compress(CLOSED), "the entry 1AKE, not 4AKE"),
        ("4AKE.cif.gz", "silence", "timed out"),
        ("4AKE.pdb", OPEN_PDB[: OPEN_PDB.index(b"ATOM    900")], "cut short"),
        ("4AKE.pdb", 500, "HTTP 500"),
    ],
    ids=range(6),
)
def test_a_bad_answer_is_retried_and_never_taken(archive, tmp_path, name, answer, cause):
    archive.answers[name] = [answer]
    with pytest.raises(OSError, match=cause):
        download_entry("4AKE", archive.url, 0.3, 1, tmp_path)
    assert archive.requests.count(f"/{name}") == 2


def test_an_unreachable_archive_says_where_to_put_the_file(workflow):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        structures = {"url": f"http://127.0.0.1:{unused.getsockname()[1]}", "retries": 0}
        changes = {"structures": structures, "studies": {"registration": {"target": {"source": "9XYZ"}}}}
        output = workflow.run("results/structures/9XYZ.cif", changes=changes, fails=True)
    assert f"save it as {workflow.folder / 'data' / '9XYZ.cif'}" in output
    assert "Traceback" in (workflow.results / "logs" / "structures" / "9XYZ.log").read_text()

    (workflow.folder / "data").mkdir()
    (workflow.folder / "data" / "9xyz.pdb").write_bytes(OPEN_PDB.replace(b"4AKE", b"9XYZ"))
    workflow.run("results/points/9XYZ.npz", changes=changes)
    assert len(load_summary(workflow.results / "points" / "9XYZ.npz")["points"]) == 214


def test_downloads_lead_through_to_figure_3(archive, workflow, kinase):
    archive.answers.update({"1AKE.cif.gz": [503, gzip.compress(CLOSED)], "4AKE.pdb": [OPEN_PDB]})
    changes = {"structures": {"url": archive.url}, "grid_splits": 3}
    assert "structures/1AKE.cif" in workflow.pending("fig3", changes=changes)
    workflow.run("results/points/1AKE.npz", changes=changes)
    assert not archive.requests

    changes["structures"]["download"] = "always"
    workflow.run("fig3", changes=changes)
    assert archive.requests.count("/1AKE.cif.gz") == 2
    np.testing.assert_array_equal(load_summary(workflow.results / "points" / "4AKE.npz")["points"], kinase[1])
    survey = load_summary(workflow.results / "grid" / "posterior.npz")
    assert survey["maximum"] == pytest.approx(-2192.648, abs=1e-3)
    assert np.sum(survey["responsibilities"] >= 0.5) == pytest.approx(130, abs=3)
    assert (workflow.results / "figures" / "fig03.pdf").read_bytes().startswith(b"%PDF")
