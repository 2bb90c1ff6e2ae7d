import bz2
import contextlib
import gzip
import io
import lzma
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import geosss as gs
from geosss_structures.files import raw
from geosss_structures.files.motion import RigidMotion
from geosss_structures.files.output import write_cloud
from geosss_structures.files.points import parse_cloud, read_cloud
from geosss_structures.files.structure import Structure
from geosss_structures.files.table import read_labelled_rows

from conftest import ROOT

POINTS = np.array([[1.5, -2.25, 3.0], [4.0, 5.5, -6.75], [7.125, 8.0, 9.5]])
STAY = RigidMotion(np.eye(3), np.zeros(3))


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

PQR = """REMARK   1 x y z charge radius
ATOM       1  CA   ALA A   1        1.500   -2.250    3.000 -0.0252 1.9080
ATOM      2  CA  ALA A1000       4.000   5.500  -6.750  0.0337 1.9080
ATOM 3 CA HSD A 1001B 7.125 8.0 9.5 -0.0252 1.9080
"""
CIF_HEAD = "loop_\n" + "".join(
    f"_atom_site.{name}\n"
    for name in ("label_atom_id", "label_asym_id", "auth_asym_id", "auth_seq_id", "Cartn_x", "Cartn_y", "Cartn_z")
)


def chain(numbers, start, name=" CA", residue="ALA", step=3.8, **options):
    return [atom(name, residue, number, start + step * n, **options) for n, number in enumerate(numbers)]


def lengths(lines):
    return parse_cloud("\n".join(lines).encode()).trace().lengths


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
        write_cloud(original, path, STAY)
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
    write_cloud(read_cloud(tmp_path / "file.txt"), tmp_path / "out.cif", STAY)
    write_cloud(read_cloud(tmp_path / "out.cif"), tmp_path / "out.pdb", STAY)
    assert "TIP3A" in (tmp_path / "out.pdb").read_text()


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        (["TER", *chain([1, 2, 3], 50)], {"A": 3, "A-2": 3}),
        (["TER", *chain([4, 5, 6], 50), "TER", *chain([1], 90)], {"A": 3, "A-2": 3, "A-3": 1}),
        (chain([1, 2, 3], 50), {"A": 3, "A-2": 3}),
        ([*chain([1], 30, chain="B"), *chain([1, 2], 50)], {"A": 3, "B": 1, "A-2": 2}),
        (["TER", *chain([9, 10], 20)], {"A": 5}),
        (["TER", *chain([4, 5], 11.4)], {"A": 5}),
        (chain([1, 2], 11.4), {"A": 5}),
        (["TER", atom(" O", "HOH", 1, 50, "HETATM"), atom(" CA", "GLU", 2, 60, "HETATM")], {"A": 3}),
    ],
    ids=["copy", "numbered on", "no TER", "after B", "gap", "bonded", "tag", "ligands"],
)
def test_a_name_used_again_is_another_chain_unless_the_first_goes_on(rest, expected):
    assert lengths([*chain([1, 2, 3], 0), *rest]) == expected


@pytest.mark.parametrize(
    ("rest", "choice", "warning"),
    [
        (chain([4, 5], 50), None, r'chain A was taken to end after 3 residues.* A-2 \(2\).* "A,A-2"'),
        (chain([4, 5], 50), "A", '"A,A-2"'),
        (chain([4, 5], 50), "A,A-2", None),
        (chain([1, 2], 50), None, None),
        (chain([1, 2], 50), "A", None),
        (chain([4, 5], 11.4), None, None),
        (chain(range(6), 50, chain="B"), None, None),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_chain_that_may_go_on_after_a_break_is_warned_of(read, rest, choice, warning):
    with pytest.warns(UserWarning, match=warning) if warning else contextlib.nullcontext():
        read("\n".join([*chain([1, 2, 3], 0), "TER", *rest]), chain=choice)


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [((8, 60, 200), "B"), ((8, 9, 30), "C"), ((21, 30, 21), "A"), ((40, 200, 8), "A"), ((8, 12, 8), "A")],
)
@pytest.mark.parametrize("kind", [{}, {"name": " P", "residue": "G"}])
def test_the_default_chain_is_the_first_that_is_no_short_ligand(sizes, expected, kind):
    lines = [
        line for name, size in zip("ABC", sizes, strict=True) for line in chain(range(size), 0, chain=name, **kind)
    ]
    assert parse_cloud("\n".join(lines).encode()).trace().chains == [expected]


@pytest.mark.parametrize(
    "row", ["1,200\t950\t3", "-1,200 950 3", '"1,200",950,3', "1.200;950;3", "1.200\t950\t3", "1,200\t1.300\t1.400"]
)
def test_a_mark_that_may_separate_thousands_or_decimals_is_refused_with_a_remedy_that_works(read, row):
    with pytest.raises(ValueError, match=r"line 2 has '-?1[.,]200', which may mean -?1200 or -?1\.2\. .* -?1[.,]2000"):
        read(f"Survey\n{row}\n")
    if "1.300" not in row:
        assert abs(read(row.replace("200", "2000"))[0, 0]) == 1.2


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("1,200\t950\t3.5", [1200, 950, 3.5]),
        ("1,200\t950\t3,5", [1.2, 950, 3.5]),
        ("1,200\t950\t0,125", [1.2, 950, 0.125]),
        ("1,200\t950\t1,000,000", [1200, 950, 1e6]),
        ("1,200;9,500;-3,125", [1.2, 9.5, -3.125]),
        ("1.200 950 3", [1.2, 950, 3]),
    ],
)
def test_other_numbers_settle_what_a_mark_means(read, row, expected):
    assert read(row).tolist() == [expected]


@pytest.mark.parametrize("delimiter", ", ")
def test_a_count_does_not_make_named_columns_coordinates(read, delimiter):
    with pytest.raises(ValueError, match="coordinates are unclear"):
        read("2\ntime east north up\n0.5 1 2 3\n1.5 4 5 6\n".replace(" ", delimiter))


@pytest.mark.filterwarnings("ignore:.*Its name goes on")
def test_copies_under_one_name_in_mmcif(read):
    text = f"data_x\n{CIF_HEAD}CA A A 1 0 0 0\nCA B A 1 50 0 0\n"
    assert (read(text).tolist(), read(text, chain="A-2").tolist()) == ([[0, 0, 0]], [[50, 0, 0]])


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["ALAAA", "LYSAA", "LYSBA", "GLY C"], {"AA": 2, "BA": 1, "C": 1}),
        (["ALA A", "LYSHA", "HISDA", "NALAB"], {"A": 3, "B": 1}),
    ],
)
def test_the_spare_column_belongs_to_the_chain_or_to_the_residue(labels, expected):
    lines = chain(range(4), 0)
    assert lengths([line.replace("ALA A", label) for line, label in zip(lines, labels, strict=True)]) == expected


@pytest.mark.parametrize(
    ("field", "number"),
    [("A000", 10_000), ("A00Z", 10_035), ("ZZZZ", 1_223_055), ("a000", 1_223_056), ("271a", 10_010), ("****", 0)],
)
def test_residue_numbers_beyond_9999(field, number):
    assert parse_cloud(atom(" O", "HOH", 9999, 0).replace("9999", field).encode()).atoms[0].number == number


@pytest.mark.parametrize("text", [PQR, re.sub(r" A(?=[ \d])", "  ", PQR), re.sub(" +", "\t", PQR)])
def test_pqr(read, text):
    np.testing.assert_array_equal(read(text), POINTS)
    assert {each.occupancy for each in parse_cloud(text.encode()).atoms} == {1}


def test_the_first_block_with_atoms_is_read(read):
    no_atoms = "data_notes\n_struct.title\n;\ndata_false\nloop_\n;\nloop_\n_a.b\n_a.c\n'it's' \"_x y\" # data_no\n"
    first, second = (f"data_{x}\n{CIF_HEAD}" + f"CA A A {x} {x} 0 0\n" * x for x in (1, 2))
    assert read(no_atoms + first + second).tolist() == [[1, 0, 0]]
    assert parse_cloud((no_atoms + second + first).encode()).code == "2"


@pytest.mark.parametrize("choice", ["B,A", "B, A", ["B", "A"], ("B", "A", "B")])
def test_several_chains_come_in_the_order_given(read, choice):
    assert read(AWKWARD, chain=choice)[:, 0].tolist() == [50, 0, 3.8, 7.6, 11.4]


def test_all_chains_include_dna(read):
    assert read(AWKWARD, chain="all")[:, 0].tolist() == [90, 0, 3.8, 7.6, 11.4, 50]


@pytest.mark.parametrize(("residue", "sugar"), [("G", " C3'"), ("DT", " C3*"), ("GUA", " C4'"), ("RA5", " C1'")])
def test_a_nucleic_acid_gives_one_atom_to_a_residue(read, residue, sugar):
    lines = [
        atom(sugar, residue, 1, 0),
        atom(" P", residue, 2, 3),
        atom(sugar, residue, 2, 6),
        atom(" P", "PSU", 3, 9, "HETATM"),
        atom(sugar, "PSU", 3, 12, "HETATM"),
        atom(sugar, "GTP", 101, 40, "HETATM"),
        *chain([1, 2, 3], 60, " P", "POP", chain="M"),  # lipids
    ]
    assert read("\n".join(lines), chain="all")[:, 0].tolist() == [0, 6, 12]


def test_protein_and_rna_under_one_name_stay_apart():
    assert lengths([*chain([1, 2, 3], 0), *chain([4, 5], 50, " P", "G", 6)]) == {"A": 3, "A-nucleic": 2}


VERTICES = "0.5 0 0\n1.5 0 0\n0.5 1 0\n"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("v 0 0 0\nv 1 0 0\nv 0 1 0\n\nusemtl a\nf 1 2 3\n", "OBJ"),
        ("v 0 0 0\nv 1 0 0\nv 0 1 0\n \nf 1 2 3\n", "OBJ"),
        ("  v 0 0 0\n  v 1 0 0\n  v 0 1 0\n  f 1 2 3\n", "OBJ"),
        ("vn 0 0 1\nvn 0 0 1\nv 1 0 0\nv 0 1 0\n", "OBJ"),
        ("v 0 0 0\nv 1 0 0\nv 0 1 0\np 1 2 3\n", "OBJ"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 1\n1 1 2.5\n", "Matrix"),
        ("v 0 0 0\r\nvn 0 0 1\r\nv 0 1 0\r\nvn 0 0 1\r\n", "OBJ"),
        (f"ply\nformat ascii 1.0\nelement vertex 3\nend_header\n{VERTICES}", "PLY"),
        (b"ply\nformat binary_little_endian 1.0\nend_header\n\0\0\0\0", "PLY"),
        (f"OFF\n3 0 0\n{VERTICES}", "OFF"),
        ("solid a\n facet normal 0 0 1\n outer loop\n vertex 0 0 0\n", "STL"),
        (f"# vtk DataFile Version 2.0\na\nASCII\nPOINTS 3 float\n{VERTICES}", "VTK"),
        (f"VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nCOUNT 1 1 1\nDATA ascii\n{VERTICES}", "PCD"),
        ("@<TRIPOS>ATOM\n1 C1 0.5 1.5 2.5 C.3\n", "MOL2"),
        ("water\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n 0.5 1.5 2.5 O\nM  END\n", "SDF"),
        ("water\n 1\n    1SOL     OW    1   0.126   1.624   1.679\n   1.8   1.8   1.8\n", "GROMACS"),
        (f"ITEM: TIMESTEP\n0\nITEM: ATOMS x y z\n{VERTICES}", "LAMMPS"),
        (f"Si\n1.0\n{VERTICES}Si\n3\nDirect\n{VERTICES}", "VASP"),
        ("[\n[1.5, 2.5, 3.5],\n[4.5, 5.5, 6.5]\n]", "JSON"),
        (b"LASF\0\0", "LAS"),
        (b"PK\x03\x04\x14\0", "zip"),
        (bz2.compress(VERTICES.encode()), "bzip2"),
        (lzma.compress(VERTICES.encode()), "xz"),
        ('<?xml version="1.0"?>\n<PDBx:datablock>', "PDBML"),
    ],
    ids=lambda value: value if len(value) < 8 and isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name_whatever_they_are_called(read, content, name):
    with pytest.raises(ValueError, match=f"{name}.*, which geosss does not read: ."):
        read(content)


def test_a_suffix_settles_what_the_content_leaves_open(read):
    with pytest.raises(ValueError, match="Amber"):
        read(VERTICES, "a.inpcrd")
    with pytest.raises(ValueError, match="counts 4 points, but 3 follow"):
        read(f"4\n{VERTICES}", "a.pts")
    assert read("1\nstep 1 0.5 -7.5\nO 1 2 3\n", "a.xyz").tolist() == [[1, 2, 3]]
    assert len(read(AWKWARD, "a.gro")) == 4


def test_frames_that_each_end_with_end_are_models(read):
    assert read("".join(f"{atom(' CA', 'ALA', 1, x)}\nEND\n" for x in (1, 2)), model=2)[0, 0] == 2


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
        "//X,Y,Z,R,G,B\n1.5,-2.25,3,9,9,9\n4,5.5,-6.75,9,9,9\n7.125,8,9.5,9,9,9\n",
        "//Z Y X Intensity\n3\n3 -2.25 1.5 1\n-6.75 5.5 4 1\n9.5 8 7.125 1\n",
        '"Z","Y","//X"\n3,-2.25,1.5\n-6.75,5.5,4\n9.5,8,7.125\n',
        "A scan\n3\n1.5 -2.25 3 0.1\n4 5.5 -6.75 0.1\n7.125 8 9.5 0.1\n",
        "record\tid\tx\ty\tz\nATOM\t1\t1.5\t-2.25\t3\nATOM\t2\t4\t5.5\t-6.75\nHETATM\t3\t7.125\t8\t9.5\n",
        "record,x,y,z\nATOM,1.5,-2.25,3\nATOM,4,5.5,-6.75\nHETATM,7.125,8,9.5\n",
        "3\nz,y,x\n3,-2.25,1.5\n-6.75,5.5,4\n9.5,8,7.125\n",
        "3\n1.5 -2.25 3 0 9 9 9\n4 5.5 -6.75 1 9 9 9\n7.125 8 9.5 2 9 9 9\n",
        "3\n1 1.5 -2.25 3\n2 4 5.5 -6.75\n3 7.125 8 9.5\n",
        "% 1 2 3\n1.5 -2.25 3\n// 1 2 3\n4 5.5 -6.75\n7.125 8 9.5\n",
        "x,y,z\n1.5,-2.25,3\n\ufeffx,y,z\n4,5.5,-6.75\n7.125,8,9.5\n",
        "v 1.5 -2.25 3\nv 4 5.5 -6.75\nv 7.125 8 9.5\n",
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
            PQR,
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
        cloud = parse_cloud(damaged.encode())
        points = cloud.trace().xyz if isinstance(cloud, Structure) else cloud.points()
    except ValueError:
        return
    assert points.shape[1] == 3
    assert np.isfinite(points).all()


def test_npy(read):
    buffer = io.BytesIO()
    np.save(buffer, POINTS.astype(np.float32))
    np.testing.assert_array_equal(read(gzip.compress(buffer.getvalue()), "points.NPY.gz"), POINTS)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (" \n", {}, "empty"),
        ("<!DOCTYPE html><html>404</html>", {}, "error page"),
        ("Not Found", {}, "no atoms"),
        (AWKWARD, {"chain": "Z"}, "no chain 'Z'. Its protein chains are A, B. Its RNA and DNA chains are D"),
        (AWKWARD, {"model": 3}, "models are 1, 2"),
        (AWKWARD.replace("   3.800", "     nan"), {}, "line 7 has the coordinate 'nan'"),
        (AWKWARD[: AWKWARD.index("3.800") + 19], {}, "cut short"),
        (gzip.compress(AWKWARD.encode())[:-9], {}, "cut short"),
        (AWKWARD.replace("\nATOM", "\n ATOM", 1), {}, "line 3 is an atom whose columns have moved"),
        ("x,y,z\n1,5,2,5,3,5\n", {}, "header has 3 names, but its rows have 6"),
        ("x y z\n1.5 2.5 3.5 99.1\n", {}, "header has 3 names, but its rows have 4"),
        ("atom name z y x\nC 1 2 3\n", {}, "header has 5 names"),
        ("id,x,y\n1,2,3\n", {}, "but not z"),
        ("X: 1.5 Y: 2.5 Z: 3.5\nX: 4.5 Y: 5.5 Z: 6.5\n", {}, "name x, y and z among their numbers"),
        ("x,y,z\n1,2,3\n4,abc,6\n7,8,9", {}, "line 3 has the coordinate 'abc'"),
        ("1.5\t0,125\t3.5", {}, "line 1 has the coordinate '0,125'"),
        ("1,NA,3\n4,5,6\n7,8,9", {}, "line 1 has the coordinate 'NA'"),
        ("1 2 3\n4 5\n7 8 9", {}, "line 2 has 2 values"),
        ("5,2,3,4\n5,6,7,8", {}, "names the columns x, y and z"),
        ("1,2,3", {"chain": "A"}, "no chains"),
        (AWKWARD, {"chain": "A,Z"}, "no chain 'Z'"),
        (AWKWARD, {"chain": []}, "list of chains is empty"),
        (AWKWARD.replace("A  -1", "A -?1"), {}, "line 6 has the residue number"),
        ("2\n6 1.5 2.5 3.5\n8 4.5 5.5 6.5", {}, "4 columns of numbers"),
        ("3\n1.5 2.5 3.5 9\n4.5 5.5 6.5 9", {}, "4 columns of numbers"),
        (PQR[:-9], {}, "line 4 is no PQR record"),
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


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "shift_jis", "utf-16-le", "utf-16-be", "utf-32"])
def test_numbers_read_in_any_encoding(read, encoding):
    text = "name;x (°);y (°);z (°)\n" + "".join(f"§{x};{x};{y};{z}\n" for x, y, z in POINTS)
    np.testing.assert_array_equal(read(text.encode(encoding)), POINTS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "mac_roman", "utf-16"])
@pytest.mark.parametrize("unit", ["Å", "µm", "°"])
def test_a_sign_beside_each_number_costs_no_digit_and_no_header(read, encoding, unit):
    text = "z,y,x,unit\n" + "".join(f"{z},{y},{x},{unit}1{unit}\n" for x, y, z in POINTS) * 10
    np.testing.assert_array_equal(read(text.encode(encoding)), np.tile(POINTS, (10, 1)))


def test_no_break_spaces_from_windows_part_numbers(read):
    text = "".join(f"{x}\xa0{y}\xa0{z}\n" for x, y, z in POINTS)
    np.testing.assert_array_equal(read(text.encode("cp1252")), POINTS)


@pytest.mark.parametrize(("name", "encoding"), [("Папа", "cp866"), ("かあさん", "shift_jis")])
def test_the_same_byte_in_a_word_of_another_encoding_parts_nothing(read, name, encoding):
    rows = [f"{label} {x} {y} {z}\n" for label, (x, y, z) in zip([name, "b", "c"], POINTS, strict=True)]
    np.testing.assert_array_equal(read("".join(rows).encode(encoding)), POINTS)


def test_a_first_row_with_a_word_too_many_is_not_taken_for_a_title(read):
    with pytest.raises(ValueError, match="line 2 has 5 values"):
        read("name x y z\nPoint A 1.5 2.25 3\nB 4 5.5 6\nC 7.125 8 1\n")


def test_utf_16_that_is_cut_short_is_refused(read):
    with pytest.raises(ValueError, match="cut short"):
        read("1 2 3\n4 5 67".encode("utf-16")[:-1])


@pytest.mark.parametrize(("places", "length"), [("123.", 3), ("1234", 4), ("....", 4)])
def test_without_groups_a_free_amino_acid_shows_by_its_place_in_no_sequence(read, places, length):
    rows = [f"CA A A {n} {x} 0 0 {place}\n" for n, (x, place) in enumerate(zip((0, 3.8, 7.6, 30), places, strict=True))]
    assert len(read(f"data_x\n{CIF_HEAD}_atom_site.label_seq_id\n{''.join(rows)}")) == length


NAMES = ("f", "mean", "variance", "error")


@pytest.mark.parametrize(
    "text",
    [
        "f,mean,variance,error\nx1,-0.25,0.5,0\nx1^2,0.5,0.125,1e-3\n",
        "F;Mean;Variance;Error\r\nx1;-0,25;0,5;0\r\nx1^2;0,5;0,125;1,0E-03\r\n;;;\r\n",
        "My answer\n\nf\tmean\tvariance\terror\t\nx1\t−0.25\t0.5\t0\t\n# exact\nx1^2\t0.5\t0.125\t0.001\t\n",
        '"","error","f","mean","variance"\n"1",0,"x1","-0,25","0,5"\n"2","0,001","x1^2","0,5","0,125"\n',
        "# f mean variance error\nx1  -0.25  0.5  0\nx1^2  0.5  0.125  0.001",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_labelled_rows_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert read_labelled_rows(tmp_path / "a.csv", NAMES) == [("x1", [-0.25, 0.5, 0]), ("x1^2", [0.5, 0.125, 0.001])]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("f,mean,sd,error\nx1,0,1,0\n", "needs a header that names the columns f, mean, variance, error"),
        ("f,mean,variance,error\nx1,0,0,5,0\n", "line 2 has 5 values"),
        ("f,mean,variance,error\nx1,0,1,0\nx2,nan,1,0\n", "line 3 has the value 'nan'"),
    ],
)
def test_bad_labelled_rows_are_refused(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(ValueError, match=f"a.csv: .*{cause}"):
        read_labelled_rows(tmp_path / "a.csv", NAMES)
