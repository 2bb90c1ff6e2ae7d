import dataclasses
import gzip
import io

import numpy as np
import pytest
from Bio.PDB import MMCIFParser, PDBParser
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import geosss as gs
from geosss.files import raw
from geosss.files.points import parse_cloud, read_cloud, write_cloud

from conftest import ROOT

POINTS = np.array([[1.5, -2.25, 3.0], [4.0, 5.5, -6.75], [7.125, 8.0, 9.5]])


def atom(name, residue, number, x, record="ATOM", chain="A", altloc="", insertion="", occupancy=1.0):
    return (
        f"{record:6}    1 {name:4}{altloc:1}{residue:>3} {chain:1}{number:4d}{insertion:1}   "
        f"{x:8.3f}   1.000   2.000{occupancy:6.2f} 20.00"
    )


def model(shift):
    return [
        atom(" P", "DA", 1, 90, chain="D"),
        "TER",
        atom(" CA", "MSE", -2, shift, "HETATM"),
        atom(" N", "ALA", -1, shift + 2.5),
        atom(" CA", "ALA", -1, shift + 3.8),
        atom(" CA", "SER", 0, shift + 7.5, altloc="A", occupancy=0.3),
        atom(" CA", "THR", 0, shift + 7.6, altloc="B", occupancy=0.7),
        atom(" CA", "HSD", 0, shift + 11.4, insertion="A"),
        "TER",
        atom(" CA", "GLY", 1, shift + 50, chain="B"),
        "TER",
        atom("CA", "CA", 301, shift + 14, "HETATM"),
        atom(" CA", "GLU", 302, shift + 30, "HETATM"),  # a free amino acid
        atom(" O", "HOH", 303, 40, "HETATM"),
        atom(" O", "HOH", 303, 44, "HETATM"),
    ]


AWKWARD = "\n".join(
    [
        "HEADER    TEST",
        "MODEL        1",
        *model(0),
        "ENDMDL",
        "MODEL        2",
        *model(100),
        "ENDMDL",
        "END",
        "",
    ]
)


@pytest.fixture
def read(tmp_path):
    def read(content, name="file.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return gs.read_points(tmp_path / name, **options)

    return read


def test_the_shipped_structures(kinase):
    assert [cloud.shape for cloud in kinase] == [(214, 3)] * 2
    np.testing.assert_array_equal(
        [cloud[0] for cloud in kinase], [[26.091, 52.849, 39.889], [-9.901, -24.422, -10.479]]
    )


@pytest.mark.parametrize("suffix", [None, ".pdb", ".CIF", ".PDB.GZ", ".cif.gz"])
def test_an_awkward_structure_as_read_and_as_written_again(tmp_path, suffix):
    path = tmp_path / "awkward.pdb"
    path.write_bytes(b"\xef\xbb\xbf" + AWKWARD.replace("\n", "\r\n").encode())
    if suffix:
        original, path = read_cloud(path), tmp_path / f"again{suffix}"
        write_cloud(original, path)
        assert read_cloud(path).atoms == original.atoms
        assert len(original.atoms) == 24
    np.testing.assert_array_equal(gs.read_points(path)[:, 0], [0, 3.8, 7.6, 11.4])
    np.testing.assert_array_equal(gs.read_points(path, chain="B", model=2), [[150, 1, 2]])


def test_chains_with_no_name_end_at_ter(read):
    text = "\n".join(
        [
            atom(" CA", "ALA", 1, 0, chain=""),
            atom(" CA", "CA", 2, 3, chain=""),
            "TER",
            atom(" CA", "ALA", 1, 9, chain=""),
        ]
    )
    assert (read(text).tolist(), read(text, chain="2").tolist()) == ([[0, 1, 2]], [[9, 1, 2]])


@pytest.mark.parametrize(("numbers", "second"), [((0, 1), 1), ((1, 1), 2), ((5, 3), 3)])
def test_models_stay_apart_however_they_are_numbered(read, numbers, second):
    text = "".join(f"MODEL {n:8}\n{atom(' CA', 'ALA', 1, x)}\nENDMDL\n" for x, n in enumerate(numbers))
    assert (read(text).tolist(), read(text, model=second).tolist()) == ([[0, 1, 2]], [[1, 1, 2]])


def test_simulation_files_keep_their_ions_out_and_their_long_names(read, tmp_path):
    water = atom(" OH2", "TIP", 3, 9).replace("TIP A", "TIP3A")
    assert len(read("\n".join([atom(" CA", "ALA", 1, 0), atom("CA", "ION", 2, 3).ljust(76) + "CA", water]))) == 1
    write_cloud(read_cloud(tmp_path / "file.txt"), tmp_path / "out.pdb")
    assert "TIP3A" in (tmp_path / "out.pdb").read_text()


def test_frames_that_each_end_with_end_are_models(read):
    assert read("".join(f"{atom(' CA', 'ALA', 1, x)}\nEND\n" for x in (1, 2)), model=2)[0, 0] == 2


@pytest.mark.filterwarnings("error::Bio.PDB.PDBExceptions.PDBConstructionWarning")
@pytest.mark.parametrize(("suffix", "parser"), [(".pdb", PDBParser), (".cif", MMCIFParser)])
def test_biopython_reads_what_we_write(tmp_path, suffix, parser):
    structure = read_cloud(ROOT / "data" / "4AKE.cif")
    write_cloud(structure, tmp_path / f"out{suffix}")
    atoms = list(parser().get_structure("", tmp_path / f"out{suffix}").get_atoms())
    np.testing.assert_allclose([each.coord for each in atoms], structure.xyz, atol=1e-4)
    assert [each.element for each in atoms] == [each.element for each in structure.atoms]


@pytest.mark.parametrize(
    "text",
    [
        "1.5 -2.25 3\n4  5.5\t-6.75\n\n7.125 8 9.5e0\n",
        'Scan of 2026\n\nid;Z (Å);X (Å);Y (Å);note\n1;3,0;1,5;-2,25;a\n2;-6,75;4;5,5;\n;;;;\n3;9,5;7,125;8;"b; c"\n',
        "# x y z weight\n1.5 -2.25 3 1\n# a remark\n4 5.5 -6.75 1\n7.125 8 9.5 2\n",
        '"x","y","z","note"\r"1,5","−2,25","3","two\rlines"\r"4","5,5","-6,75",""\r"7,125","8","9,5",""\r',
        ",0,1,2\n0,1.5,-2.25,3.0\n1,4.0,5.5,-6.75\n2,7.125,8.0,9.5\n",
        '"x" "y" "z"\n"1" 1.5 -2.25 3\n"2" 4 5.5 -6.75\n"3" 7.125 8 9.5\n',
        "```csv\nname,x,y,z\na,1.5,-2.25,3\nb,4,\xa05.5,-6.75\nc,7.125,8,9.5\nTotal,12.625,11.25,5.75\n```\n",
        '"x"\t"y"\t"z"\n"1"\t1.5\t-2.25\t3\n"2"\t4\t5.5\t-6.75\n"3"\t7.125\t8\t9.5\n',
        "id,x,y,z\n#1,1.5,-2.25,3\n#2,4,5.5,-6.75\n#3,7.125,8,9.5\n",
        "3\nwater\nO 1.5 -2.25 3\nH 4 5.5 -6.75\nH 7.125 8 9.5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tables_as_people_save_them(read, text, encoding):
    np.testing.assert_array_equal(read(text.encode(encoding)), POINTS)


@given(
    arrays(float, st.tuples(st.integers(1, 8), st.just(3)), elements=st.floats(-1e6, 1e6)),
    st.sampled_from(
        [(",", "."), ("\t", "."), ("\t", ","), (";", ","), (";", "."), (" ", "."), (" ", ","), (", ", ".")]
    ),
    st.sampled_from(["\n", "\r\n"]),
    st.booleans(),
    st.sampled_from(["", "My points\n", "# exported\n\n"]),
)
def test_any_table_reads_back(points, marks, newline, has_header, title):
    rows = [["x", "y", "z"]] * has_header + [
        [repr(float(value)).replace(".", marks[1]) for value in row] for row in points
    ]
    text = title + newline.join(marks[0].join(row) for row in rows)
    np.testing.assert_array_equal(parse_cloud(text.encode()).points(), points)


@given(
    st.sampled_from(
        [
            AWKWARD,
            "x,y,z\n1,2,3\n4,5,6\n",
            (ROOT / "data" / "4AKE.cif").read_text()[:1500].rpartition("\n")[0],
        ]
    ),
    st.data(),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(text, data):
    start = data.draw(st.integers(0, len(text)))
    damaged = text[:start] + data.draw(st.text(max_size=5)) + text[start + data.draw(st.integers(0, 100)) :]
    try:
        points = parse_cloud(damaged.encode()).points()
    except ValueError:
        return
    assert points.shape[1] == 3
    assert np.isfinite(points).all()


def test_npy(read):
    buffer = io.BytesIO()
    np.save(buffer, POINTS.astype(np.float32))
    np.testing.assert_array_equal(read(gzip.compress(buffer.getvalue()), "points.NPY.gz"), POINTS)


def test_a_table_is_written_with_its_other_columns(tmp_path):
    table = parse_cloud(b"name;x;y;z\nfirst;1,5;2;3\n")
    write_cloud(dataclasses.replace(table, xyz=table.xyz + 1), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "name;x;y;z\nfirst;2,5;3;4\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (" \n", {}, "empty"),
        ("<!DOCTYPE html><html>404</html>", {}, "error page"),
        ("Not Found", {}, "no atoms"),
        (AWKWARD, {"chain": "Z"}, "no protein chain 'Z'. Its protein chains are A, B"),
        (AWKWARD, {"model": 3}, "models are 1, 2"),
        (AWKWARD.replace("   3.800", "     nan"), {}, "line 7 has the coordinate 'nan'"),
        (AWKWARD[: AWKWARD.index("3.800") + 19], {}, "cut short"),
        (gzip.compress(AWKWARD.encode())[:-9], {}, "cut short"),
        (AWKWARD.replace("\nATOM", "\n ATOM", 1), {}, "line 3 is an atom whose columns have moved"),
        ("x,y,z\n1,5,2,5,3,5\n", {}, "header has 3 names, but its rows have 6"),
        ("x y z\n1.5 2.5 3.5 99.1\n", {}, "header has 3 names, but its rows have 4"),
        ("atom name z y x\nC 1 2 3\n", {}, "header has 5 names"),
        ("id,x,y\n1,2,3\n", {}, "but not z"),
        ("x,y,z\n1,2,3\n4,abc,6\n7,8,9", {}, "line 3 has the coordinate 'abc'"),
        ("1,NA,3\n4,5,6\n7,8,9", {}, "line 1 has the coordinate 'NA'"),
        ("1 2 3\n4 5\n7 8 9", {}, "line 2 has 2 values"),
        ("5,2,3,4\n5,6,7,8", {}, "names the columns x, y and z"),
        ("1,2,3", {"chain": "A"}, "no chains"),
    ],
)
def test_bad_files_are_named_with_the_cause(read, content, options, message):
    with pytest.raises(ValueError, match=f"file.txt: .*{message}"):
        read(content, **options)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit(read, monkeypatch, pack):
    monkeypatch.setattr(raw, "MOST_BYTES", 2**20)
    with pytest.raises(ValueError, match="limit of 1 MiB"):
        read(pack(b"1 2 3\n" * 200_000))
