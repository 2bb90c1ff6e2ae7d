"""The PDB format."""

import io
import math
import re
import warnings
from typing import Any

import numpy as np
from Bio.Data.IUPACData import atom_weights
from Bio.PDB.PDBExceptions import PDBConstructionException
from Bio.PDB.PDBParser import PDBParser
from Bio.PDB.StructureBuilder import StructureBuilder

from geosss.files.structure import Atom, Structure

ATOM_RECORDS = ("ATOM  ", "HETATM")


class _Collector(StructureBuilder):
    """Keeps every atom. Biopython's own tree drops those whose names or numbers repeat."""

    def __init__(self, lines: list[str]) -> None:
        super().__init__()
        self.lines = lines
        self.atoms: list[Atom] = []
        self.xyz: list[Any] = []
        self.model_numbers: list[int] = []
        self.unnamed_chains, self.last_line = 0, 0

    def init_model(self, model_id: int, serial_num: int | None = None) -> None:
        stated = re.match(r"MODEL\s*(\d+)", self.lines[self.line_counter - 1])
        is_new = stated and int(stated[1]) not in self.model_numbers  # files that were joined repeat their numbers
        self.model_numbers.append(int(stated[1]) if stated and is_new else max(self.model_numbers, default=0) + 1)
        self.unnamed_chains = 0

    def init_chain(self, chain_id: str) -> None:
        self.chain_name = chain_id.strip()

    def init_residue(self, resname: str, field: str, resseq: int, icode: str) -> None:
        self.residue_fields = (resseq, icode.strip(), self.lines[self.line_counter - 1][17:21].strip())  # as in TIP3

    def init_atom(self, *fields: Any, **_: Any) -> None:
        name, coord, b_factor, occupancy, altloc = fields[:5]
        line, between = self.lines[self.line_counter - 1], self.lines[self.last_line : self.line_counter]
        self.last_line = self.line_counter
        if not self.unnamed_chains or any(record.startswith("TER") for record in between):
            self.unnamed_chains += 1
        segment = line[72:76].strip() if line[76:78].strip().isalpha() or not line[76:].strip() else ""
        part = self.chain_name or segment or str(self.unnamed_chains)
        hetero = line.startswith("HETATM")
        charge = int(line[79] + line[78]) if line[78].isdigit() and line[79] in "+-" else 0
        element = _element(line[76:78].strip().upper(), line[12:16], self.residue_fields[2], hetero)
        self.atoms.append(
            Atom(self.model_numbers[-1], self.chain_name, part, *self.residue_fields, hetero, name.strip(),
                 altloc.strip(), element, 1.0 if occupancy is None else occupancy, b_factor, charge)
        )  # fmt: skip
        self.xyz.append(coord)


def _element(stated: str, name: str, residue: str, hetero: bool) -> str:
    if stated.capitalize() in atom_weights or stated == "D":
        return stated
    two_letters = name.strip() == residue or (hetero and name[0] not in " H" and name.strip() != "CA")
    if two_letters and name.strip()[:2].capitalize() in atom_weights:
        return name.strip()[:2].upper()
    return next((letter for letter in name if letter.isalpha()), "X")


def parse_pdb(lines: list[str]) -> Structure:
    records = [_coordinate_record(line, number) for number, line in enumerate(lines, 1)]
    collector = _Collector(records)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            PDBParser(structure_builder=collector, QUIET=True).get_structure("", io.StringIO("\n".join(records)))
    except (PDBConstructionException, ValueError, IndexError) as error:
        raise ValueError(f"line {collector.line_counter} is not a valid PDB record ({error})") from None
    code = next((line[62:66].strip() for line in lines if line.startswith("HEADER")), "")
    # The parser keeps single precision, from which rounding restores the file's three decimals.
    return Structure(code, collector.atoms, np.array(collector.xyz, dtype=float).round(3))


def _coordinate_record(line: str, number: int) -> str:
    """The line if it bears on the atoms, or else a blank remark, so that line numbers stay the file's."""
    if line.strip() == "END":
        return "ENDMDL"  # trajectories end each frame so, and the parser would stop at the first
    if line.startswith("ATOM ") and line[5:6].isdigit():  # a serial number of six digits
        line = "ATOM  " + line[6:]
    if not line.startswith(ATOM_RECORDS):
        if re.match(r"\W*(ATOM|HETATM)\s+\d", line):
            raise ValueError(f"line {number} is an atom whose columns have moved: the format fixes their places")
        return line.ljust(80) if line.startswith(("MODEL", "ENDMDL", "TER")) else "REMARK"
    if len(line.rstrip()) < 54:
        raise ValueError(
            f"line {number} ends before its coordinates do: the file is cut short, or its columns have moved"
        )
    for field in (line[30:38], line[38:46], line[46:54]):
        try:
            is_number = math.isfinite(float(field))
        except ValueError:
            is_number = False
        if not is_number:
            raise ValueError(f"line {number} has the coordinate {field.strip()!r}, which is not a number")
    return line.ljust(80)


def format_pdb(structure: Structure) -> str:
    atoms = structure.atoms
    fits = all(
        len(a.chain) <= 1 and len(a.residue) <= 4 and len(a.name) <= 4 and -999 <= a.number <= 9999 for a in atoms
    )
    if not fits or structure.xyz.min() < -999.999 or structure.xyz.max() > 9999.999:
        raise ValueError("its names, numbers or coordinates are too wide for the PDB format: write a .cif file instead")
    several_models, lines, serial = atoms[0].model != atoms[-1].model, [], 0
    for n, (atom, (x, y, z)) in enumerate(zip(atoms, structure.xyz, strict=True)):
        if n == 0 or atoms[n - 1].model != atom.model:
            serial = 0
            lines += [f"MODEL     {atom.model:4d}"] * several_models
        serial = serial % 99_999 + 1
        name = atom.name if len(atom.name) == 4 or len(atom.element) == 2 else f" {atom.name}"
        segment = "" if atom.chain or atom.part.isdigit() else atom.part
        charge = f"{atom.charge:+d}"[::-1] if atom.charge else ""
        lines.append(
            f"{ATOM_RECORDS[atom.hetero]}{serial:5d} {name:4}{atom.altloc:1}{atom.residue.rjust(3):4}{atom.chain:1}"
            f"{atom.number:4d}{atom.insertion:1}   {x:8.3f}{y:8.3f}{z:8.3f}{atom.occupancy:6.2f}"
            f"{min(atom.b_factor, 999.99):6.2f}      {segment:4}{atom.element:>2}{charge:2}"
        )
        ends_model = n + 1 == len(atoms) or atoms[n + 1].model != atom.model
        if (ends_model or atoms[n + 1].part != atom.part) and not (atom.hetero and atom.chain):
            lines.append("TER")
        lines += ["ENDMDL"] * (ends_model and several_models)
    return "".join(f"{line:80}\n" for line in [*lines, "END"])  # strict readers need whole records
