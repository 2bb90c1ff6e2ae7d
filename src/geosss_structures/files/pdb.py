"""Reading and writing the PDB format."""

import math
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss_structures.files.atom import Atom, element_of
from geosss_structures.files.entries import is_pdb_code
from geosss_structures.files.motion import RigidMotion
from geosss_structures.files.polymer import in_polymer, name_copies
from geosss_structures.files.raw import TextFile, to_number
from geosss_structures.files.structure import Format, Structure

ATOM_RECORD = re.compile(r"HETATM(?![,;|])|ATOM[ \t][ \d]")
# Force fields add a fourth letter to other residues, as in LYSH. After these it can only be the chain's.
_NEVER_LONGER = {"ALA", "GLY", "ILE", "LEU", "MET", "PHE", "PRO", "VAL", "HOH"}
_NEVER_LONGER |= {"  A", "  C", "  G", "  U", " DA", " DC", " DG", " DT"}
_OPERATOR_ROW = re.compile(r"(?:MTRIX|REMARK 350   BIOMT)([123]) *\d+" + r"( *-?\d*\.\d+)" * 4)
# These tie the coordinates to the crystal's axes. Moved with the atoms, SCALE would make PyMOL move the atoms back.
_CRYSTAL_FRAME = ("SCALE", "ORIGX", "REMARK 290")
_NO_CELL = "CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1           1".ljust(80)  # the format's convention
_TOO_WIDE = "its names, numbers or coordinates are too wide for the PDB format: write a .cif file instead"


class AtomRecord(NamedTuple):
    """What one ATOM or HETATM line says. The atom's model and chain label are filled in later, from earlier lines."""

    atom: Atom
    xyz: list[float]
    segment: str = ""


def parse_pdb(text: TextFile) -> Structure:
    wide_chains = any(
        line[17:20] in _NEVER_LONGER and line[20:22].isalnum() for line in text.lines if ATOM_RECORD.match(line)
    )
    return parse_records(text, "PDB", lambda line: fixed_record(line, wide_chains))


def parse_records(text: TextFile, format: Format, read_record: Callable[[str], AtomRecord]) -> Structure:
    """Parse a PDB or PQR file, keeping track of models and ends of chains. `read_record` parses an atom's line."""
    atoms, xyz, segments = [], [], []
    models: list[int] = []
    stated_model, model_ended, chain_ended, chains = None, True, True, 0
    for number, line in enumerate(text.lines, 1):
        if ATOM_RECORD.match(line):
            try:
                atom, point, segment = read_record(line)
            except ValueError as error:
                raise ValueError(f"line {number} {error}") from None
            if model_ended:
                if stated_model is None or stated_model in models:  # files that were joined repeat their numbers
                    stated_model = max(models, default=0) + 1
                models.append(stated_model)
                stated_model, chains = None, 0
            chains += chain_ended or model_ended
            model_ended = chain_ended = False
            atoms.append(atom._replace(model=models[-1], chain_label=atom.chain or segment or str(chains)))
            xyz.append(point)
            segments.append((chains, segment))
        elif start := re.match(r"MODEL\b *(\d+)?", line):
            stated_model, model_ended = int(start[1]) if start[1] else None, True
        elif line.startswith("ENDMDL") or line.strip() == "END":  # trajectories end each frame so
            model_ended = True
        elif line.startswith("TER"):
            chain_ended = True
        elif re.match(r"\W*(ATOM|HETATM)\s+\d", line, re.IGNORECASE):
            raise ValueError(f"line {number} is an atom whose columns have moved: the format fixes their places")
    code = next((line[62:66].strip() for line in text.lines if line.startswith("HEADER")), "")
    points = np.array(xyz)
    atoms = name_copies(atoms, points, segments)
    return Structure(code, atoms, points, format, text, _successors(text.lines))


def _successors(lines: list[str]) -> tuple[str, ...] | None:
    """Return the codes that replace an obsolete entry, or None if the entry is not obsolete."""
    records = [line[31:75].split() for line in lines if line.startswith("OBSLTE")]
    return tuple(code for codes in records for code in codes if is_pdb_code(code)) if records else None


def fixed_record(line: str, wide_chains: bool = False) -> AtomRecord:
    """Parse an atom's line by the format's fixed columns.

    Column 21 is unassigned. With `wide_chains` it is part of a two-letter chain name, and otherwise a residue name's
    fourth letter, as in TIP3.
    """
    if len(line.rstrip()) < 54:
        raise ValueError("ends before its coordinates do: the file is cut short, or its columns have moved")
    fields = (line[30:38], line[38:46], line[46:54])
    xyz = [to_number(field) for field in fields]
    for field, value in zip(fields, xyz, strict=True):
        if math.isnan(value):
            raise ValueError(f"has the coordinate {field.strip()!r}, which is not a number. Have its columns moved?")
    line, border = line.ljust(80), 20 if wide_chains else 21
    residue, hetero, element = line[17:border].strip(), line.startswith("HETATM"), line[76:78].strip().upper()
    atom = Atom(
        model=0,
        chain=line[border:22].strip(),
        chain_label="",
        number=_residue_number(line[22:26]),
        insertion=line[26].strip(),
        residue=residue,
        hetero=hetero,
        name=line[12:16].strip(),
        altloc=line[16].strip(),
        element=element_of(element, line[12:16], residue, hetero),
        occupancy=to_number(line[54:60], 1.0),
        b_factor=to_number(line[60:66], 0.0),
        charge=int(line[79] + line[78]) if re.fullmatch("[0-9][+-]", line[78:80]) else 0,
    )
    # Old files number their lines here, and PDBQT has a charge.
    has_segment = (element.isalpha() or not line[76:].strip()) and "." not in line[70:76]
    return AtomRecord(atom, xyz, line[72:76].strip() if has_segment else "")


def _residue_number(field: str) -> int:
    """Parse a residue number. Beyond 9999, programs write hybrid-36 (A000, …), hexadecimal or asterisks."""
    if re.fullmatch(r" *-?\d+ *", field):
        return int(field)
    if re.fullmatch("[A-Z][0-9A-Z]{3}|[a-z][0-9a-z]{3}", field):
        return 10_000 + int(field, 36) - int("A000", 36) + 26 * 36**3 * field[0].islower()
    if re.fullmatch("[0-9a-fA-F]{4}", field):
        return int(field, 16)
    if field in ("****", "    "):
        return 0
    raise ValueError(f"has the residue number {field.strip()!r}, which is not a number. Have its columns moved?")


def move_pdb(structure: Structure, motion: RigidMotion) -> str:
    """Return the file's text with coordinates, ANISOU records and assembly operators moved, and without its cell."""
    lines, points = list(structure.text.lines), iter(motion.apply(structure.xyz))
    for n, line in enumerate(lines):
        if ATOM_RECORD.match(line):
            lines[n] = line[:30] + _coordinates(next(points)) + line[54:]
        elif line.startswith("ANISOU"):
            elements = np.array([[to_number(line[start : start + 7]) for start in range(28, 70, 7)]])
            if np.isnan(elements).any():
                raise ValueError(f"the source's line {n + 1} is a damaged ANISOU record: mend or remove it")
            lines[n] = (
                line[:28] + "".join(f"{round(value):7d}" for value in motion.rotate_tensors(elements)[0]) + line[70:]
            )
        elif line.startswith(("MTRIX1", "REMARK 350   BIOMT1")):
            lines[n : n + 3] = _moved_operator(lines[n : n + 3], motion, n + 1)
    return "\n".join(without_crystal_frame(lines))


def without_crystal_frame(lines: list[str]) -> list[str]:
    """Return the lines without the crystal's cell, axes and symmetry operators, which do not hold for moved atoms."""
    return [_NO_CELL if line.startswith("CRYST1") else line for line in lines if not line.startswith(_CRYSTAL_FRAME)]


def _moved_operator(lines: list[str], motion: RigidMotion, number: int) -> Iterable[str]:
    rows = [row for line in lines if (row := _OPERATOR_ROW.match(line))]
    if [row[1] for row in rows] != ["1", "2", "3"]:
        raise ValueError(f"the source's line {number} starts a damaged operator: mend or remove it")
    moved = motion.conjugate_operators(np.array([row.groups()[1:] for row in rows], dtype=float)).reshape(3, 4)
    for line, row, (a, b, c, shift) in zip(lines, rows, moved, strict=True):
        yield f"{line[: row.start(2)]}{a:z10.6f}{b:z10.6f}{c:z10.6f}{shift:z15.5f}{line[row.end() :]}"


def _coordinates(point: Array) -> str:
    text = "".join(f"{value:z8.3f}" for value in point)
    if len(text) > 24:
        raise ValueError(_TOO_WIDE)
    return text


def format_pdb(structure: Structure) -> str:
    """Return a structure of any format as PDB text that holds only its atoms."""
    atoms, polymer = structure.atoms, in_polymer(structure.atoms, structure.xyz)
    ends = set({(atom.model, atom.chain_label): n for n, atom in enumerate(atoms) if polymer[n]}.values())
    several_models, lines, serial = atoms[0].model != atoms[-1].model, [], 0
    for n, (atom, point) in enumerate(zip(atoms, structure.xyz, strict=True)):
        if n == 0 or atoms[n - 1].model != atom.model:
            serial = 0
            if several_models:
                lines.append(f"MODEL     {atom.model:4d}")
        serial = serial % 99_999 + 1
        name = atom.name if len(atom.name) == 4 or len(atom.element) == 2 else f" {atom.name}"
        residue = f"{atom.residue.rjust(3):4}{atom.chain:1}{atom.number:4d}{atom.insertion:1}"
        if len(residue) > 10 or len(atom.name) > 4 or len(atom.altloc) > 1:
            raise ValueError(_TOO_WIDE)
        charge = f"{atom.charge:+d}"[::-1] if atom.charge else ""
        lines.append(
            f"{'HETATM' if atom.hetero else 'ATOM':6}{serial:5d} {name:4}{atom.altloc:1}{residue}   "
            f"{_coordinates(point)}{atom.occupancy:6.2f}{min(atom.b_factor, 999.99):6.2f}{atom.element:>12}{charge:2}"
        )
        if n in ends:
            serial = serial % 99_999 + 1
            lines.append(f"TER   {serial:5d}      {residue}")
        if several_models and (n + 1 == len(atoms) or atoms[n + 1].model != atom.model):
            lines.append("ENDMDL")
    return "".join(f"{line:80}\n" for line in [*lines, "END"])  # strict readers need whole records
