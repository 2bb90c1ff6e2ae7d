"""Reading and writing PQR: PDB's atom records, separated by spaces, with a charge and a radius at the end."""

import re

from geosss_structures.files.atom import Atom, element_of
from geosss_structures.files.motion import RigidMotion
from geosss_structures.files.pdb import ATOM_RECORD, AtomRecord, fixed_record, parse_records, without_crystal_frame
from geosss_structures.files.raw import Edit, TextFile, splice
from geosss_structures.files.structure import Structure

_DECIMAL = r"(?:\s+[-+]?|-)\d*\.\d+(?:[eE][-+]?\d+)?"  # a minus sign may take the space's place
_RECORD = re.compile(
    r"(?:ATOM|HETATM)\s*\d+\s+(?P<name>\S{1,4})\s+(?P<residue>\S{1,5})\s+"
    r"(?P<chain>\w+\s+|[A-Za-z]|)(?P<number>-?\d+)(?P<insertion>[A-Za-z]?)"
    rf"(?P<x>{_DECIMAL})(?P<y>{_DECIMAL})(?P<z>{_DECIMAL})(?P<charge>{_DECIMAL}){_DECIMAL}"
    r"(?:\s+(?P<element>[A-Za-z]{1,2}))?\s*"
)


def is_pqr(text: TextFile) -> bool:
    """Return whether the file is PQR: by its suffix, or by a charge, which has more decimals than an occupancy."""
    first = next(line for line in text.lines if ATOM_RECORD.match(line))
    fields = _RECORD.fullmatch(first)
    has_charge = fields is not None and len(fields["charge"].partition(".")[2]) > 2 and fields.end("charge") != 60
    return has_charge or text.suffix == ".pqr"


def parse_pqr(text: TextFile) -> Structure:
    return parse_records(text, "PQR", _record)


def _record(line: str) -> AtomRecord:
    if fields := _RECORD.fullmatch(line):
        name, residue, hetero = fields["name"], fields["residue"], line.startswith("HETATM")
        element = element_of((fields["element"] or "").upper(), f" {name}", residue, hetero)
        place = (fields["chain"].strip(), "", int(fields["number"]), fields["insertion"])
        return AtomRecord(Atom(0, *place, residue, hetero, name, "", element), [float(fields[axis]) for axis in "xyz"])
    if line[34:51:8] != "...":  # where fields run together, they must be in PDB's columns
        raise ValueError("is no PQR record, which ends in x, y, z, a charge and a radius: is the file cut short?")
    return fixed_record(line[:54])


def move_pqr(structure: Structure, motion: RigidMotion) -> str:
    """Return the file's text with its coordinates moved, and without a crystal's cell."""
    lines, points = list(structure.text.lines), iter(motion.apply(structure.xyz))
    for n, line in enumerate(lines):
        if not ATOM_RECORD.match(line):
            continue
        fields = _RECORD.fullmatch(line)
        spans = [fields.span(axis) for axis in "xyz"] if fields else [(30, 38), (38, 46), (46, 54)]
        edits = []
        for (start, end), value in zip(spans, next(points), strict=True):
            decimals = max(3, len(line[start:end].partition(".")[2]))
            space = " " if fields else ""
            edits.append(Edit(start, end, f"{space}{value:z.{decimals}f}".rjust(end - start)))
        lines[n] = splice(line, edits)
        if not fields and len(lines[n]) > len(line):
            raise ValueError("its coordinates are too wide for the source's columns: write a .cif file instead")
    return "\n".join(without_crystal_frame(lines))
