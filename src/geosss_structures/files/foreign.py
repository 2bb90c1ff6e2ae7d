"""Recognising formats that geosss does not read. Many hold rows of numbers, and would be misread as tables."""

import re
from typing import NamedTuple

_UNPACK = "unpack it, and give the file inside"
_AS_TABLE = "save the points as CSV, with columns x, y and z"
_AS_VERTICES = "export its vertices as a table of x, y and z, as CloudCompare and MeshLab can"
_AS_STRUCTURE = "convert it to PDB or mmCIF"
_NO_COORDINATES = "it has no coordinates, so give a PDB or mmCIF file of the model"
# Vertices next to other rows of numbers. Vertices alone are a table.
_OBJ_GAP = r"[ \t].*\n(?:[ \t\r]*+(?:[#bgosmu].*)?\n)*+[ \t]*"
_OBJ = rf"[ \t]*+(?:v{_OBJ_GAP}(?:[flp]|v[ntp])|v[ntp]{_OBJ_GAP}v)[ \t]+-?[\d.]"


class _Format(NamedTuple):
    name: str
    remedy: str
    start: str = ""  # a pattern for the file's first bytes
    line: str = ""  # or for the start of any line
    suffixes: tuple[str, ...] = ()  # for files that have no such mark


_FORMATS = (
    _Format("a zip archive, an NPZ file or a spreadsheet", f"unpack it, or {_AS_TABLE}", r"PK\x03\x04"),
    _Format("compressed with bzip2", _UNPACK, r"BZh\d1AY"),
    _Format("compressed with xz", _UNPACK, r"\xfd7zXZ"),
    _Format("compressed with Zstandard", _UNPACK, r"\x28\xb5\x2f\xfd"),
    _Format("a 7z archive", _UNPACK, r"7z\xbc\xaf"),
    _Format("a tar archive", _UNPACK, r"(?s:.{257})ustar[\x00 ]"),
    _Format("an Excel workbook", _AS_TABLE, r"\xd0\xcf\x11\xe0"),
    _Format("an HDF5 file", _AS_TABLE, r"\x89HDF"),
    _Format("a MATLAB file", _AS_TABLE, r"MATLAB \d\.\d MAT-file"),
    _Format("a Matrix Market file", _AS_TABLE, r"%%MatrixMarket"),
    _Format("a Parquet file", _AS_TABLE, r"PAR1\x15"),
    _Format("a rich text file", "save it as plain text", r"\{\\rtf"),
    _Format("a JSON file", _AS_TABLE, r"\s*\[\s*[\[{]", suffixes=(".json", ".geojson")),
    _Format("an OBJ mesh", _AS_VERTICES, line=_OBJ),
    _Format("a PLY file", _AS_VERTICES, r"ply\s+(?:format|comment) "),
    _Format("an OFF mesh", _AS_VERTICES, r"(?:#.*\n|\s)*(?:ST)?C?N?OFF\s*[\d#]", suffixes=(".off",)),
    _Format("an STL mesh", _AS_VERTICES, r"\s*solid.*\s+facet normal", suffixes=(".stl",)),
    _Format("a VTK file", _AS_VERTICES, r"# vtk DataFile|(?:<\?xml.*\s*)?<VTKFile"),
    _Format("a Gmsh mesh", _AS_VERTICES, r"\$MeshFormat"),
    _Format("a glTF scene", _AS_VERTICES, r"glTF[\x01\x02]", suffixes=(".gltf",)),
    _Format("a DXF drawing", _AS_VERTICES, r"\s*0\s+SECTION\s", suffixes=(".dxf",)),
    _Format("a PCD point cloud", _AS_VERTICES, line=r"FIELDS .*\nSIZE \d"),
    _Format("a LAS or LAZ point cloud", _AS_VERTICES, r"LASF"),
    _Format("an E57 point cloud", _AS_VERTICES, r"ASTM-E57"),
    _Format("a PTX scan", _AS_VERTICES, r"(?:\d+\s*\n){2}(?:(?:\S+ +){2}\S+ *\r?\n){4}(?:\S+ +){3}0", "", (".ptx",)),
    _Format("a PDBML file", "download the entry as mmCIF", line=r"<PDBx:datablock"),
    _Format("a BinaryCIF or MMTF file", "download the entry as mmCIF", suffixes=(".bcif", ".mmtf")),
    _Format("a MOL2 file", _AS_STRUCTURE, line=r"@<TRIPOS>"),
    _Format("an SDF or MOL file", _AS_STRUCTURE, line=r"[ \d]{6,} V[23]000", suffixes=(".sdf", ".mol")),
    _Format(
        "a GROMACS file",
        "convert it to PDB, as gmx editconf does",
        r".*\n *\d+ *\r?\n[ \d]{4}\d[A-Za-z].{9}[ \d]{4}\d[ \d-]{4}\.\d",
        suffixes=(".gro", ".g96", ".tpr"),
    ),
    _Format("a CHARMM or Amber file", _AS_STRUCTURE, suffixes=(".crd", ".cor", ".inpcrd", ".rst7", ".mdcrd")),
    _Format("a trajectory", "save one frame as PDB", suffixes=(".dcd", ".xtc", ".trr")),
    _Format("a LAMMPS file", _AS_TABLE, line=r"ITEM: TIMESTEP|.* xlo xhi"),
    _Format("a Gaussian cube or XSF file", _AS_TABLE, line=r" *PRIMCOORD", suffixes=(".cube", ".cub", ".xsf")),
    _Format("a VASP file", _AS_TABLE, line=r"[ \d]+\r?\n(?:Selective.*\n)? *(?:Direct|Cartesian)\s*\n"),
    _Format("a topology", _NO_COORDINATES, r"PSF[ A-Z]*\r?\n|%VERSION ", suffixes=(".psf", ".prmtop")),
    _Format("a density map or an MTZ file", _NO_COORDINATES, r"MTZ |(?s:.{208})MAP [\x11\x44]"),
    _Format("a FASTA sequence", _NO_COORDINATES, r">.*\n[A-Za-z]{10}"),
)


def refuse_foreign(content: bytes, suffix: str) -> None:
    """Raise an error that names the format and a remedy, if the file is in one of these formats."""
    for known in _FORMATS:
        starts_so = known.start and re.match(known.start.encode(), content[:4096])
        has_line = known.line and re.search(f"\n(?:{known.line})".encode(), b"\n" + content)
        if suffix in known.suffixes or starts_so or has_line:
            raise ValueError(f"it is {known.name}, which geosss does not read: {known.remedy}")
