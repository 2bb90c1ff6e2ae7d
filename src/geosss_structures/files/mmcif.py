"""Reading and writing the PDBx/mmCIF format."""

import io
import itertools
import math
import re

import numpy as np
from Bio.PDB.mmcifio import MMCIFIO

from geosss_structures.files.atom import Atom, element_of
from geosss_structures.files.cif import Block, read_blocks, replace_values
from geosss_structures.files.entries import canonical_code, is_pdb_code
from geosss_structures.files.motion import RigidMotion
from geosss_structures.files.polymer import WATER, in_polymer, name_copies
from geosss_structures.files.raw import TextFile, to_number
from geosss_structures.files.structure import Structure

_COORDINATES = [f"_atom_site.cartn_{axis}" for axis in "xyz"]
_ELLIPSOID = ("[1][1]", "[2][2]", "[3][3]", "[1][2]", "[1][3]", "[2][3]")
_OPERATOR = [item for i in "123" for item in (*(f"matrix[{i}][{j}]" for j in "123"), f"vector[{i}]")]
# Items that a move changes together, how it does so, and the fewest decimals to write.
_MOVING = [
    (_COORDINATES, RigidMotion.apply, 3),
    *(
        ([f"{prefix}{kind}{element}" for element in _ELLIPSOID], RigidMotion.rotate_tensors, 4)
        for prefix in ("_atom_site_anisotrop.", "_atom_site.aniso_")
        for kind in "ub"
    ),
    *(
        ([f"{category}.{item}" for item in _OPERATOR], RigidMotion.conjugate_operators, 10)
        for category in ("_pdbx_struct_oper_list", "_struct_ncs_oper")
    ),
]
# Categories that tie the coordinates to the crystal's axes, and so do not hold for moved atoms.
_CRYSTAL_FRAME = (
    "_atom_sites",
    "_cell",
    "_database_pdb_matrix",
    "_pdbx_refine_tls",
    "_pdbx_refine_tls_group",
    "_space_group",
    "_space_group_symop",
    "_symmetry",
    "_symmetry_equiv",
)


def parse_mmcif(text: TextFile) -> Structure:
    """Parse the first data block that has atoms."""
    blocks = read_blocks("\n".join(text.lines))
    block = next((block for block in blocks if any(block.places.get(item) for item in _COORDINATES)), blocks[0])
    count = len(block.values(_COORDINATES[0]))
    if not all(block.places.get(item) for item in _COORDINATES):
        raise ValueError("it is a CIF file with no atoms: _atom_site has no Cartn_x, Cartn_y and Cartn_z")

    def column(*names: str, default: str = "") -> list[str]:
        """Return each atom's value from the first of these columns that states one."""
        present = [values for name in names if (values := block.values(f"_atom_site.{name}"))] + [[default] * count]
        return [next(value for value in row if value not in (".", "?")) for row in zip(*present, strict=True)]

    def numbers(*names: str, default: str = "") -> list[float]:
        return [_number(text, names[0], n) for n, text in enumerate(column(*names, default=default), 1)]

    chains = column("auth_asym_id", "label_asym_id", default="A")
    residues = column("auth_comp_id", "label_comp_id", default="UNK")
    hetero = _are_hetero(column("group_pdb"), column("label_seq_id"))
    names = column("auth_atom_id", "label_atom_id", default="X")
    elements = [
        symbol.upper() or element_of("", f" {name}", residue, hetero=False)
        for symbol, name, residue in zip(column("type_symbol"), names, residues, strict=True)
    ]
    fields = zip(
        map(int, numbers("pdbx_pdb_model_num", default="1")),
        chains,
        chains,
        map(int, numbers("auth_seq_id", "label_seq_id", default="0")),
        column("pdbx_pdb_ins_code"),
        residues,
        hetero,
        names,
        column("label_alt_id"),
        elements,
        numbers("occupancy", default="1"),
        numbers("b_iso_or_equiv", default="0"),
        map(int, numbers("pdbx_formal_charge", default="0")),
        strict=True,
    )
    xyz = np.column_stack([numbers(f"cartn_{axis}") for axis in "xyz"])
    atoms = name_copies([Atom(*row) for row in fields], xyz, column("label_asym_id"))
    code = (block.values("_entry.id") or [block.name])[0]
    return Structure(code, atoms, xyz, "mmCIF", text, _successors(block, code))


def _are_hetero(groups: list[str], places: list[str]) -> list[bool]:
    """Return whether each atom is a HETATM. Without group_PDB, those that lack a label_seq_id are, unless all do."""
    has_sequence = any(places)
    return [
        group == "HETATM" if group else has_sequence and not place for group, place in zip(groups, places, strict=True)
    ]


def _successors(block: Block, code: str) -> tuple[str, ...] | None:
    """Return the codes that replace an obsolete entry, or None if the entry is not obsolete.

    The same category also lists what a current entry has superseded, and `pdb_id` is then the entry's own code.
    """
    kinds, newer = (block.values(f"_pdbx_database_pdb_obs_spr.{item}") for item in ("id", "pdb_id"))
    named = [name for kind, names in zip(kinds, newer, strict=False) if kind == "OBSLTE" for name in names.split()]
    others = [name for name in named if canonical_code(name) != canonical_code(code)]
    is_obsolete = others or block.values("_pdbx_database_status.status_code") == ["OBS"]
    return tuple(filter(is_pdb_code, others)) if is_obsolete else None


def _float(text: str) -> float:
    return to_number(text.partition("(")[0])  # CIF may add an uncertainty, as in 1.234(5)


def _number(text: str, column: str, atom: int) -> float:
    value = _float(text)
    if not math.isfinite(value):
        raise ValueError(f"atom {atom} has {text or '?'!r} for {column}, which is not a number")
    return value


def move_mmcif(structure: Structure, motion: RigidMotion) -> str:
    """Return the file's text with its coordinates, displacements and assembly operators moved, and without its cell."""
    text = "\n".join(structure.text.lines)
    blocks, changed = read_blocks(text), dict[int, str]()
    for block in blocks:
        changed |= {place: "" for category in _CRYSTAL_FRAME for place in block.places_of_category(category)}
        changed |= {place: "?" for axis in "xyz" for place in block.places.get(f"_atom_site.fract_{axis}", ())}
    for block, (items, apply, fewest) in itertools.product(blocks, _MOVING):
        if not all(block.places.get(item) for item in items):
            continue
        moved = apply(motion, np.column_stack([[_float(value) for value in block.values(item)] for item in items]))
        for item, values in zip(items, moved.T, strict=True):
            for place, value in zip(block.places[item], values, strict=True):
                old = block.tokens[place]
                decimals = max(fewest, len(old.partition("(")[0].partition(".")[2]))
                if math.isfinite(value):  # an atom with no ellipsoid has "?"
                    changed[place] = f"{value:z.{decimals}f}".ljust(len(old))
    return replace_values(text, changed)


def _labels(structure: Structure) -> tuple[list[str], list[str]]:
    """Return each atom's label_asym_id and label_seq_id. Ligands and water are no part of a chain's sequence."""
    molecules, places = [], []
    sequences: dict[str, dict[tuple[int, str], int]] = {}
    for atom, is_polymer in zip(structure.atoms, in_polymer(structure.atoms, structure.xyz), strict=True):
        sequence, residue = sequences.setdefault(atom.chain_label, {}), (atom.number, atom.insertion)
        if is_polymer and residue not in sequence:
            (last_number, _), last_place = next(reversed(sequence.items()), (residue, 0))
            sequence[residue] = last_place + max(atom.number - last_number, 1)  # a gap stays a gap
        ligand = "water" if atom.residue in WATER else f"{atom.number}{atom.insertion}"
        molecules.append(atom.chain_label if is_polymer else f"{atom.chain_label}.{ligand}")
        places.append(str(sequence[residue]) if is_polymer else ".")
    return molecules, places


def format_mmcif(structure: Structure) -> str:
    """Return a structure of any format as mmCIF text that holds only its atoms, and its mark if it is obsolete."""
    atoms, (molecules, places) = structure.atoms, _labels(structure)
    columns = {
        "group_PDB": ["HETATM" if atom.hetero else "ATOM" for atom in atoms],
        "id": range(1, len(atoms) + 1),
        "type_symbol": [atom.element for atom in atoms],
        "label_atom_id": [atom.name or "?" for atom in atoms],
        "label_alt_id": [atom.altloc or "." for atom in atoms],
        "label_comp_id": [atom.residue or "?" for atom in atoms],
        "label_asym_id": molecules,
        "label_entity_id": ["?"] * len(atoms),
        "label_seq_id": places,
        "pdbx_PDB_ins_code": [atom.insertion or "?" for atom in atoms],
        **{f"Cartn_{axis}": [f"{value:.3f}" for value in structure.xyz[:, n]] for n, axis in enumerate("xyz")},
        "occupancy": [f"{atom.occupancy:.2f}" for atom in atoms],
        "B_iso_or_equiv": [f"{atom.b_factor:.2f}" for atom in atoms],
        "pdbx_formal_charge": [atom.charge or "?" for atom in atoms],
        "auth_seq_id": [atom.number for atom in atoms],
        "auth_asym_id": [atom.chain_label for atom in atoms],
        "pdbx_PDB_model_num": [atom.model for atom in atoms],
    }
    code = re.sub(r"\W", "_", structure.code) or "structure"
    items = {f"_atom_site.{name}": list(map(str, values)) for name, values in columns.items()}
    writer, text = MMCIFIO(), io.StringIO()
    header = {"data_": code, "_entry.id": code}
    if structure.successors is not None:
        header["_pdbx_database_PDB_obs_spr.id"] = "OBSLTE"
        header["_pdbx_database_PDB_obs_spr.pdb_id"] = " ".join(structure.successors) or "NONE"
        header["_pdbx_database_PDB_obs_spr.replace_pdb_id"] = code
    writer.set_dict(header | items)
    writer.save(text)
    return text.getvalue()
