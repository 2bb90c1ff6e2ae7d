"""Moved files, and gemmi as an independent reader and writer of structures."""

import csv
import dataclasses
import gzip
import re

import gemmi
import numpy as np
import pytest
from Bio.PDB import MMCIFParser, PDBParser
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from geosss_structures.files.motion import RigidMotion
from geosss_structures.files.output import write_cloud
from geosss_structures.files.points import parse_cloud, read_cloud
from geosss_structures.files.table_writer import move_table

from conftest import ROOT

MOVE = RigidMotion(Rotation.from_rotvec([0.4, -1.1, 2.0]).as_matrix(), np.array([-150.0, 20.0, 3.5]))
QUARTER_TURN = RigidMotion(np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]]), np.array([0, 0, 0.5]))

CRYSTAL = """\
HEADER    TEST                                    01-JAN-00   9XYZ
REMARK 350 BIOMOLECULE: 1
REMARK 350 APPLY THE FOLLOWING TO CHAINS: A, R
REMARK 350   BIOMT1   1  1.000000  0.000000  0.000000        0.00000
REMARK 350   BIOMT2   1  0.000000  1.000000  0.000000        0.00000
REMARK 350   BIOMT3   1  0.000000  0.000000  1.000000        0.00000
REMARK 350   BIOMT1   2  0.000000 -1.000000  0.000000       40.00000
REMARK 350   BIOMT2   2  1.000000  0.000000  0.000000        0.00000
REMARK 350   BIOMT3   2  0.000000  0.000000  1.000000      -12.50000
CRYST1   40.000   40.000   50.000  90.00  90.00  90.00 P 41          4
ORIGX1      1.000000  0.000000  0.000000        0.00000
ORIGX2      0.000000  1.000000  0.000000        0.00000
ORIGX3      0.000000  0.000000  1.000000        0.00000
SCALE1      0.025000  0.000000  0.000000        0.25000
SCALE2      0.000000  0.025000  0.000000        0.00000
SCALE3      0.000000  0.000000  0.020000        0.00000
MTRIX1   1 -1.000000  0.000000  0.000000       10.00000
MTRIX2   1  0.000000 -1.000000  0.000000        5.00000
MTRIX3   1  0.000000  0.000000  1.000000        0.00000
ATOM     11  N   ALA A   5       0.100   1.200   2.300  1.00 20.00           N
ATOM     12  CA  ALA A   5       1.500   1.300   2.100  1.00 21.00           C
ANISOU   12  CA  ALA A   5     2406   1892   1614    198    519   -328       C
HETATM   13  CA  MSE A   6       4.900   2.800   2.900  1.00 22.00           C
HETATM   14 SE   MSE A   6       5.900   5.100   4.400  0.80 23.00          SE
ATOM     15  CA ASER A  10      12.000   8.000   3.000  0.60 24.00           C
ATOM     16  CA BSER A  10      12.200   8.100   3.100  0.40 25.00           C
ATOM     17  CA  GLY A  10A     15.700   8.500   3.300  1.00 26.00           C
TER      18      GLY A  10A
ATOM     19  C3'   G R   1      20.000  -8.000   7.000  1.00 30.00           C
ATOM     20  P     C R   2      22.000  -9.500   7.500  1.00 31.00           P
ATOM     21  C3'   C R   2      25.100 -10.400   8.800  1.00 32.00           C
TER      22        C R   2
HETATM   23 ZN    ZN A 201       7.000   7.000   7.000  1.00 40.00          ZN2+
HETATM   24  O   HOH A 301       9.000   7.000   7.000  1.00 41.00           O
CONECT   23   24
END
"""


def saved(tmp_path, suffix):
    """The crystal as a PDB file, or as gemmi writes it in mmCIF."""
    structure = gemmi.read_pdb_string(CRYSTAL)
    structure.setup_entities()
    structure.assign_label_seq_id(force=True)
    path = tmp_path / f"crystal{suffix}"
    path.write_text(CRYSTAL if suffix == ".pdb" else structure.make_mmcif_document().as_string())
    return path


def moved(path, suffix, move=MOVE):
    out = path.with_name(f"moved{suffix}")
    write_cloud(read_cloud(path), out, move)
    return out


def read_by_gemmi(path):
    return gemmi.read_structure(str(path), merge_chain_parts=False)


def labels(structure):
    return [
        (
            *(site.chain.name, site.residue.seqid.num, site.residue.seqid.icode.strip(), site.residue.name),
            *(site.residue.het_flag == "H", site.atom.name, site.atom.altloc.strip("\0")),
            *(site.atom.element.name.upper(), round(site.atom.occ, 2), round(site.atom.b_iso, 2), site.atom.charge),
        )
        for site in structure[0].all()
    ]


def positions(model):
    return np.array([site.atom.pos.tolist() for site in model.all()])


def assert_read_as_gemmi_does(path):
    ours, theirs = read_cloud(path), read_by_gemmi(path)
    assert [(atom.chain, *atom[3:]) for atom in ours.atoms] == labels(theirs)
    np.testing.assert_array_equal(ours.xyz, positions(theirs[0]))


@pytest.mark.parametrize("suffix", [".pdb", ".cif"])
def test_we_read_what_gemmi_reads(tmp_path, suffix):
    assert_read_as_gemmi_does(saved(tmp_path, suffix))
    assert read_cloud(saved(tmp_path, suffix)).trace().lengths == {"A": 4, "R": 2}


def test_long_chain_names_and_large_numbers_as_gemmi_writes_them(tmp_path):
    structure = gemmi.read_structure(str(ROOT / "data" / "4AKE.cif"))
    structure[0][0].name = "BA"
    for residue in structure[0][0]:
        residue.seqid.num += 9900
    structure.write_pdb(str(tmp_path / "wide.pdb"))
    assert "BAA000" in (tmp_path / "wide.pdb").read_text()
    assert_read_as_gemmi_does(tmp_path / "wide.pdb")


@pytest.mark.parametrize("out", [".pdb", ".cif"])
@pytest.mark.parametrize("source", [".pdb", ".cif"])
def test_gemmi_reads_the_same_atoms_moved(tmp_path, source, out):
    path = saved(tmp_path, source)
    before, after = read_by_gemmi(path), read_by_gemmi(moved(path, out))
    assert labels(after) == labels(before)
    np.testing.assert_allclose(positions(after[0]), MOVE.apply(positions(before[0])), atol=5.1e-4)
    after.setup_entities()
    assert [[residue.name for residue in chain.get_polymer()] for chain in after[0]][:2] == [
        ["ALA", "MSE", "SER", "GLY"],
        ["G", "C"],
    ]


@pytest.mark.parametrize("suffix", [".pdb", ".cif"])
def test_ellipsoids_and_assemblies_follow_the_atoms(tmp_path, suffix):
    path = saved(tmp_path, suffix)
    before, after = read_by_gemmi(path), read_by_gemmi(moved(path, suffix))
    turned = before[0][0][0][1].aniso.transformed_by(gemmi.Mat33(MOVE.rotation.tolist()))
    np.testing.assert_allclose(after[0][0][0][1].aniso.elements_pdb(), turned.elements_pdb(), atol=1e-4)

    def copies(structure):
        assembly = gemmi.make_assembly(structure.assemblies[0], structure[0], gemmi.HowToNameCopiedChain.AddNumber)
        structure.expand_ncs(gemmi.HowToNameCopiedChain.AddNumber)
        return np.vstack([positions(assembly), positions(structure[0])])

    expected = MOVE.apply(copies(before))
    assert len(expected) == 4 * 12
    np.testing.assert_allclose(copies(after), expected, atol=2e-3)


def test_a_pdb_file_changes_only_where_it_moves(tmp_path):
    (tmp_path / "a.pdb").write_bytes(CRYSTAL.replace("\n", "\r\n").encode())
    lines = gzip.decompress(moved(tmp_path / "a.pdb", ".ent.gz").read_bytes()).decode().split("\r\n")
    moving = {"ATOM  ": (30, 54), "HETATM": (30, 54), "ANISOU": (28, 70), "MTRIX": (10, 55), "REMARK 350   B": (23, 68)}
    moving["CRYST1"] = (6, 80)
    kept = [line for line in CRYSTAL.split("\n") if not line.startswith(("ORIGX", "SCALE"))]
    for old, new in zip(kept, lines, strict=True):
        start, end = next((span for record, span in moving.items() if old.startswith(record)), (0, 0))
        assert (new[:start], new[end:]) == (old[:start], old[end:])


def test_an_mmcif_file_changes_only_where_it_moves(tmp_path):
    def items(path):
        block = gemmi.cif.read(str(path))[0]
        categories = {name: block.get_mmcif_category(name, raw=True) for name in block.get_mmcif_category_names()}
        return {name + item: values for name, category in categories.items() for item, values in category.items()}

    path = saved(tmp_path, ".cif")
    before, after = items(path), items(moved(path, ".cif"))
    before = {
        name: values
        for name, values in before.items()
        if not re.match(r"_(cell|symmetry|atom_sites|database_PDB_matrix)\.", name)
    }
    assert list(after) == list(before)
    changed = {re.sub(r"\[.*|_[xyz]$", "", name) for name in before if after[name] != before[name]}
    operators = {
        f"_{name}.{part}" for name in ("pdbx_struct_oper_list", "struct_ncs_oper") for part in ("matrix", "vector")
    }
    assert changed == {"_atom_site.Cartn", "_atom_site_anisotrop.U", *operators}


def test_a_conversion_to_mmcif_keeps_gaps_and_leaves_ligands_out_of_the_sequence(tmp_path):
    structure = read_by_gemmi(moved(saved(tmp_path, ".pdb"), ".cif"))
    residues = [residue for chain in structure[0] for residue in chain]
    assert [residue.label_seq for residue in residues] == [1, 2, 6, 7, 1, 2, None, None]
    assert len({residue.subchain for residue in residues}) == 4


def test_a_conversion_to_pdb_ends_each_chain_before_its_ligands(tmp_path):
    lines = moved(saved(tmp_path, ".cif"), ".pdb").read_text().splitlines()
    assert [line[17:27] for line in lines if line.startswith("TER")] == ["GLY A  10A", "  C R   2 "]


@pytest.mark.filterwarnings("error::Bio.PDB.PDBExceptions.PDBConstructionWarning")
@pytest.mark.parametrize(("suffix", "parser"), [(".pdb", PDBParser), (".cif", MMCIFParser)])
def test_biopython_reads_what_we_write(tmp_path, suffix, parser):
    structure = read_cloud(ROOT / "data" / "4AKE.cif")
    other_format = dataclasses.replace(structure, format="PQR")
    write_cloud(other_format, tmp_path / f"out{suffix}", MOVE)
    atoms = list(parser().get_structure("", tmp_path / f"out{suffix}").get_atoms())
    np.testing.assert_allclose([each.coord for each in atoms], MOVE.apply(structure.xyz), atol=6e-4)
    assert [each.element for each in atoms] == [each.element for each in structure.atoms]


def test_blank_names_are_unknown_in_mmcif(tmp_path):
    path = tmp_path / "blank.pdb"
    path.write_text(CRYSTAL.replace(" N   ALA", " " * 8))
    before, after = read_cloud(path), read_cloud(moved(path, ".cif"))
    assert (after.atoms[0].name, after.atoms[0].residue) == ("X", "UNK")
    assert after.atoms[1:] == before.atoms[1:]


@pytest.mark.parametrize("suffix", [".pdb", ".cif"])
def test_a_moved_crystal_has_no_frame_by_which_a_viewer_could_move_it_back(tmp_path, suffix):
    path = saved(tmp_path, suffix)
    before, after = read_by_gemmi(path), read_by_gemmi(moved(path, suffix))
    assert (before.cell.is_crystal(), before.cell.frac.vec.x) == (True, 0.25)
    assert (after.cell.is_crystal(), after.cell.frac.is_identity()) == (False, True)
    assert not re.search("SCALE|ORIGX|fract_transf|P 41", moved(path, suffix).read_text())


def test_a_loop_of_symmetry_operators_is_removed_whole(tmp_path):
    path = saved(tmp_path, ".cif")
    expected = moved(path, ".cif").read_text()
    loop = "loop_\n_symmetry_equiv.id\n_symmetry_equiv.pos_as_xyz\n1 'x, y, z'\n2\n;-x,-y,z\n;\n"
    path.write_text(path.read_text().replace("_entry.id", f"{loop}_entry.id"))
    assert moved(path, ".cif").read_text() == expected


@pytest.mark.parametrize(("name", "out"), [("a.csv", ".csv"), ("a.csv", ".tsv"), ("a.txt", ".csv")])
def test_labels_stay_text_in_a_spreadsheet(tmp_path, name, out):
    formulas, harmless = ["=1+1", "@SUM(A1,A2)", "-2+3", '+A1&"x"'], ["-1.5", "+1e-3", "-", "-inf", "a,=b"]
    with (tmp_path / name).open("w", newline="") as file:
        csv.writer(file).writerows([["=id", "x", "y", "z"], *([label, 1, 2, 3] for label in formulas + harmless)])
    with moved(tmp_path / name, out, QUARTER_TURN).open(newline="") as file:
        header, *rows = csv.reader(file, delimiter="," if out == ".csv" else "\t")
    assert header == ["'=id", "x", "y", "z"]
    assert rows == [[label, "-2", "1", "3.5"] for label in [f"'{formula}" for formula in formulas] + harmless]


@pytest.mark.parametrize("source", [".pdb", ".cif"])
def test_coordinates_too_wide_for_pdb_are_refused(tmp_path, source):
    with pytest.raises(ValueError, match=r"write a \.cif file"):
        moved(saved(tmp_path, source), ".pdb", RigidMotion(np.eye(3), np.array([-1000.2, 0, 0])))
    assert not (tmp_path / "moved.pdb").exists()


def test_a_pqr_file_keeps_its_charges_which_are_no_occupancies(tmp_path):
    line = "ATOM      1  CA  ALA A   1{} -0.0252 1.9080\n"
    (tmp_path / "a.pqr").write_text(line.format("       1.000 200.000   3.000"))
    assert moved(tmp_path / "a.pqr", ".pqr", QUARTER_TURN).read_text() == line.format("    -200.000   1.000   3.500")
    atom = read_by_gemmi(moved(tmp_path / "a.pqr", ".pdb"))[0][0][0][0]
    assert (atom.occ, atom.b_iso, atom.element.name) == (1, 0, "C")
    with pytest.raises(ValueError, match="end the name with one of"):
        moved(saved(tmp_path, ".pdb"), ".pqr")


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("a.csv", "name;x;y;z\r\nfirst;1,5;2;3\r\n", "name;x;y;z\r\nfirst;-2;1,5;3,5\r\n"),
        (
            "a.csv",
            '\ufeffÅ\n\nid,x,y,z\n"1 ""2""", 1, 2, 3\n# end',
            '\ufeffÅ\n\nid,x,y,z\n"1 ""2""", -2, 1, 3.5\n# end',
        ),
        ("a.csv", 'x,y,z\n"1,5",2,3\n', 'x,y,z\n"-2","1,5","3,5"\n'),
        ("a.csv", "id,x,y,z\na,1,2,3\nTotal,1,2,3\n", "id,x,y,z\na,-2,1,3.5\n"),
        ("a.csv", "x,y,z,nx,ny,nz\n1,2,3,1,0,0\n1,2,3,,,\n", "x,y,z,nx,ny,nz\n-2,1,3.5,0,1,0\n-2,1,3.5,,,\n"),
        ("a.asc", "//X Y Z R Nx Ny Nz\n1\n1 2 3 9 1 0 0\n", "//X Y Z R Nx Ny Nz\n1\n-2 1 3.5 9 0 1 0\n"),
        (
            "a.csv",
            "x,y,z,scalar_Nx,scalar_Ny,scalar_Nz\n1,2,3,1,0,0\n",
            "x,y,z,scalar_Nx,scalar_Ny,scalar_Nz\n-2,1,3.5,0,1,0\n",
        ),
        ("a.pts", "1\n1.5 2 3 0.6 0.8 0\n", "1\n-2 1.5 3.5 -0.8 0.6 0\n"),
        ("a.pts", "1\n1.5 2 3 60 80 0\n", "1\n-2 1.5 3.5 60 80 0\n"),
        ("a.xyz", "1\nwater\nO  1  2  3\n", "1\nwater\nO  -2  1  3.5\n"),
    ],
)
def test_a_table_changes_only_in_its_points_and_normals(tmp_path, name, before, after):
    path = tmp_path / name
    path.write_bytes(before.encode())
    assert moved(path, path.suffix, QUARTER_TURN).read_bytes() == after.encode()


@pytest.mark.parametrize(
    ("name", "encoding"), [("site\xa01", "utf-8"), ("5\xa0€", "cp1252"), ("あ、高", "shift_jis"), ("Ťa", "cp1250")]
)
def test_names_keep_their_bytes(tmp_path, name, encoding):
    path = tmp_path / "a.csv"
    path.write_bytes(f"id,x,y,z\n{name},1,2,3\n".encode(encoding))
    assert moved(path, ".csv", QUARTER_TURN).read_bytes() == f"id,x,y,z\n{name},-2,1,3.5\n".encode(encoding)
    assert name.replace("\xa0", "")[-1].encode(encoding) in moved(path, ".tsv").read_bytes()


@pytest.mark.parametrize("suffix", [".pdb", ".cif"])
def test_a_structures_remarks_keep_their_bytes(tmp_path, suffix):
    path, remark = saved(tmp_path, suffix), b"# 1.9\xa0\xc5 \x81\xff\n"
    path.write_bytes(remark + path.read_bytes())
    assert moved(path, suffix).read_bytes().startswith(remark)


def test_normals_turn_in_another_format_too(tmp_path):
    (tmp_path / "a.csv").write_text("normal_x;normal_y;normal_z;x;y;z\n0,6;0,8;0;1;2;3\n")
    rows = moved(tmp_path / "a.csv", ".tsv", QUARTER_TURN).read_text().splitlines()
    assert rows[1].split("\t") == ["-0.8", "0.6", "0", "-2", "1", "3.5"]


@given(st.lists(st.text('12,; "\n-a', max_size=6), min_size=1, max_size=4), st.sampled_from(",;\t "))
def test_no_label_is_taken_for_a_coordinate(names, delimiter):
    def text(*point):
        rows = [['"a{}"'.format(name.replace('"', '""')), *point] for name in names]
        return "\n".join(delimiter.join(row) for row in [["id", "x", "y", "z"], *[["a", *point]] * 5, *rows])

    table = parse_cloud(text("1", "2", "1").encode())
    assert move_table(table, table.text.lines, QUARTER_TURN) == text("-2", "1", "1.5")
