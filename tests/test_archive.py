import gzip
import http.server
import socket
import types
import zlib

import numpy as np
import pytest

import geosss as gs
from geosss.storage import load_summary
from geosss_structures.files.archive import download_entry
from geosss_structures.files.entries import canonical_code, find_entry, is_pdb_code
from geosss_structures.files.pdb import format_pdb
from geosss_structures.files.points import parse_cloud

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


@pytest.mark.parametrize("code", ["1AKE", "4AKE"])
def test_a_shipped_excerpt_serves_chain_a_alone(code):
    found = [find_entry(code, [ROOT / "data"], chain) for chain in (None, "A", "B", "A,B", "all")]
    assert found == [ROOT / "data" / f"{code}.cif"] * 2 + [None] * 3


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
        ("4AKE.pdb", OPEN_PDB[: OPEN_PDB.index(b"ATOM    900")], "cut short"),
        ("4AKE.cif.gz", OPEN[: OPEN.index(b"\nATOM", 9000)], "cut short"),
    ],
    ids=range(5),
)
def test_a_bad_answer_is_never_taken(archive, tmp_path, name, answer, cause):
    archive.answers[name] = [answer]
    with pytest.raises(OSError, match=cause):
        download_entry("4AKE", archive.url, 5, 1, tmp_path)
    assert archive.requests[-1] == f"/{name}"


def test_a_silent_archive_is_asked_again(archive, tmp_path):
    archive.answers["4AKE.cif.gz"] = ["silence"]
    with pytest.raises(OSError, match="timed out"):
        download_entry("4AKE", archive.url, 0.3, 1, tmp_path)
    assert archive.requests == ["/4AKE.cif.gz"] * 2


def test_an_extended_code_is_fetched_in_lower_case_and_checked(archive, tmp_path):
    archive.answers["pdb_1000axyz.cif.gz"] = [gzip.compress(OPEN.replace(b"4AKE", b"pdb_1000axyz"))]
    archive.answers["pdb_2000axyz.cif.gz"] = archive.answers["pdb_1000axyz.cif.gz"]
    assert len(parse_cloud(download_entry("PDB_1000AXYZ", archive.url, 5, 0, tmp_path).encode()).trace().xyz) == 214
    with pytest.raises(OSError, match="the entry pdb_1000axyz, not pdb_2000axyz"):
        download_entry("pdb_2000axyz", archive.url, 5, 0, tmp_path)
    assert archive.requests == ["/pdb_1000axyz.cif.gz", "/pdb_2000axyz.cif.gz"]


@pytest.mark.parametrize(
    ("code", "requests"),
    [
        ("PDB_00004AKE", ["pdb_00004ake.cif.gz"]),
        ("pdb_00004ake", ["pdb_00004ake.cif.gz", "4AKE.cif.gz"]),
        ("4ake", ["4AKE.cif.gz"]),
        ("4ake", ["4AKE.cif.gz", "4AKE.pdb", "pdb_00004ake.cif.gz"]),
    ],
)
def test_a_code_is_asked_for_as_given_and_then_in_its_other_spelling(archive, tmp_path, code, requests):
    archive.answers[requests[-1]] = [gzip.compress(OPEN)]
    assert download_entry(code, archive.url, 5, 0, tmp_path) == OPEN.decode()
    assert archive.requests == [f"/{name}" for name in requests]


@pytest.fixture
def headers(monkeypatch):
    """Those that the archive adds to every answer."""
    extra, end_headers = {}, http.server.BaseHTTPRequestHandler.end_headers

    def with_extra(handler):
        for name, value in extra.items():
            handler.send_header(name, value)
        end_headers(handler)

    monkeypatch.setattr(http.server.BaseHTTPRequestHandler, "end_headers", with_extra)
    return extra


@pytest.mark.parametrize(
    ("name", "encoding", "answer"),
    [
        ("4AKE.cif.gz", "gzip", gzip.compress(OPEN)),
        ("4AKE.cif.gz", "GZIP", gzip.compress(gzip.compress(OPEN))),
        ("4AKE.cif.gz", "deflate", zlib.compress(gzip.compress(OPEN))),
        ("4AKE.pdb", "deflate", zlib.compress(OPEN_PDB)),
    ],
    ids=range(4),
)
def test_a_content_encoding_is_undone_if_it_is_whole(archive, headers, tmp_path, kinase, name, encoding, answer):
    headers["Content-Encoding"], archive.answers[name] = encoding, [answer[: len(answer) // 2], answer]
    with pytest.raises(OSError, match="cut short"):
        download_entry("4AKE", archive.url, 5, 0, tmp_path)
    entry = parse_cloud(download_entry("4AKE", archive.url, 5, 0, tmp_path).encode())
    np.testing.assert_array_equal(entry.trace().xyz, kinase[1])


def test_a_file_that_was_cut_before_a_proxy_packed_it_is_refused(archive, headers, tmp_path):
    half = OPEN_PDB[: OPEN_PDB.index(b"\n", len(OPEN_PDB) // 2)]
    headers["Content-Encoding"], archive.answers["4AKE.pdb"] = "gzip", [gzip.compress(half)]
    with pytest.raises(OSError, match="cut short"):
        download_entry("4AKE", archive.url, 5, 0, tmp_path)


def with_history(kind, newer, older):
    items = {"id": kind, "pdb_id": newer, "replace_pdb_id": older}
    return OPEN + "".join(f"_pdbx_database_PDB_obs_spr.{item} {value}\n" for item, value in items.items()).encode()


@pytest.mark.parametrize(
    ("name", "content", "fate"),
    [
        ("4AKE.cif.gz", with_history("OBSLTE", "'8XYZ 9XYZ'", "4AKE"), "replaced it with 8XYZ, 9XYZ"),
        ("4AKE.cif.gz", with_history("OBSLTE", "NONE", "4AKE"), "withdrawn it"),
        ("4AKE.cif.gz", OPEN + b"_pdbx_database_status.status_code OBS\n", "withdrawn it"),
        ("4AKE.pdb", b"OBSLTE     31-JAN-94 4AKE      8XYZ 9XYZ\n" + OPEN_PDB, "replaced it with 8XYZ, 9XYZ"),
        ("4AKE.pdb", b"OBSLTE     31-JAN-94 4AKE\n" + OPEN_PDB, "withdrawn it"),
    ],
    ids=range(5),
)
def test_an_obsolete_entry_says_so_whenever_it_is_read(archive, tmp_path, name, content, fate):
    archive.answers[name] = [gzip.compress(content)]
    (tmp_path / "kept.cif").write_text(download_entry("4AKE", archive.url, 5, 0, tmp_path))
    with pytest.warns(UserWarning, match=f"obsolete entry: the PDB archive has {fate}"):
        gs.read_points(tmp_path / "kept.cif")


def test_the_workflow_asks_by_the_code_as_written_and_its_page_names_an_obsolete_entry(archive, workflow):
    archive.answers["1AKE.cif.gz"] = [gzip.compress(CLOSED)]
    archive.answers["pdb_00004ake.cif.gz"] = [gzip.compress(with_history("OBSLTE", "9XYZ", "4AKE"))]
    target = {"kind": "registration", "target": "1ake", "source": "PDB_00004AKE"}
    changes = {
        "structures": {"url": archive.url, "download": "always"},
        "experiments": {"mine": {"target": target, "samplers": ["rwmh"], "chains": 2, "draws": 50}},
    }
    output = workflow.run("experiments", changes=changes)
    assert sorted(archive.requests) == ["/1AKE.cif.gz", "/pdb_00004ake.cif.gz"]
    for text in (output, (workflow.results / "index.html").read_text()):
        assert "4AKE.cif: it is an obsolete entry: the PDB archive has replaced it with 9XYZ" in text
        assert "1AKE.cif: it is" not in text


def test_an_entry_that_superseded_another_is_not_obsolete():
    for content in (OPEN, with_history("SPRSDE", "4AKE", "9XYZ"), b"SPRSDE     31-JAN-94 4AKE      9XYZ\n" + OPEN_PDB):
        assert parse_cloud(content).successors is None


@pytest.fixture
def waits(monkeypatch):
    """The seconds that retries would have slept."""
    slept = []
    monkeypatch.setattr("urllib3.util.retry.time", types.SimpleNamespace(sleep=slept.append))
    return slept


@pytest.mark.parametrize("status", [429, 500, 503])
def test_a_busy_archive_is_asked_for_the_same_file_at_growing_intervals(archive, waits, tmp_path, status):
    archive.answers.update({"4AKE.cif.gz": [status] * 3 + [gzip.compress(OPEN)], "4AKE.pdb": [OPEN_PDB]})
    assert download_entry("4AKE", archive.url, 5, 3, tmp_path) == OPEN.decode()
    assert (archive.requests, waits) == (["/4AKE.cif.gz"] * 4, [4, 8])


@pytest.mark.parametrize(("retry_after", "wait"), [("7", 7), ("3600", 40)])
def test_an_archive_that_stays_busy_is_reported_and_the_legacy_file_not_taken(
    archive, headers, waits, tmp_path, retry_after, wait
):
    headers["Retry-After"] = retry_after
    archive.answers.update({"4AKE.cif.gz": [503], "4AKE.pdb": [OPEN_PDB]})
    with pytest.raises(OSError, match="HTTP 503"):
        download_entry("4AKE", archive.url, 5, 3, tmp_path)
    assert (archive.requests, waits) == (["/4AKE.cif.gz"] * 4, [wait] * 3)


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
