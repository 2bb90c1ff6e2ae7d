"""The PDBx/mmCIF format."""

import io
import math
import re

import numpy as np
from Bio.PDB.MMCIF2Dict import MMCIF2Dict
from Bio.PDB.mmcifio import MMCIFIO

from geosss.files.structure import Atom, Structure


def parse_mmcif(lines: list[str]) -> Structure:
    first = next(n for n, line in enumerate(lines) if line.lstrip().lower().startswith("data_"))
    try:
        items = {key.lower(): value for key, value in MMCIF2Dict(io.StringIO("\n".join(lines[first:]))).items()}
    except (ValueError, ZeroDivisionError) as error:
        raise ValueError(f"it is not valid mmCIF ({error})") from None
    table = {key.removeprefix("_atom_site."): value for key, value in items.items() if key.startswith("_atom_site.")}
    if not all(table.get(f"cartn_{axis}") for axis in "xyz"):
        raise ValueError("it is an mmCIF file with no atoms: _atom_site has no Cartn_x, Cartn_y and Cartn_z")
    count = len(table["cartn_x"])
    if any(len(values) != count for values in table.values()):
        raise ValueError("its atoms do not all have the same number of values: it is cut short, or a line is damaged")

    def column(*names: str, default: str = "") -> list[str]:
        """Each atom's value in the first of these columns that states one."""
        present = [table[name] for name in names if name in table] + [[default] * count]
        return [next(value for value in row if value not in (".", "?")) for row in zip(*present, strict=True)]

    def numbers(*names: str, default: str = "") -> list[float]:
        return [_number(text, names[0], n) for n, text in enumerate(column(*names, default=default), 1)]

    chains = column("auth_asym_id", "label_asym_id", default="A")
    fields = zip(
        map(int, numbers("pdbx_pdb_model_num", default="1")),
        chains,
        chains,
        map(int, numbers("auth_seq_id", "label_seq_id", default="0")),
        column("pdbx_pdb_ins_code"),
        column("auth_comp_id", "label_comp_id", default="UNK"),
        [group == "HETATM" for group in column("group_pdb")],
        column("auth_atom_id", "label_atom_id", default="X"),
        column("label_alt_id"),
        [symbol.upper() for symbol in column("type_symbol", default="X")],
        numbers("occupancy", default="1"),
        numbers("b_iso_or_equiv", default="0"),
        map(int, numbers("pdbx_formal_charge", default="0")),
        strict=True,
    )
    xyz = np.column_stack([numbers(f"cartn_{axis}") for axis in "xyz"])
    return Structure(items.get("_entry.id", [items["data_"]])[0], [Atom(*row) for row in fields], xyz)


def _number(text: str, column: str, atom: int) -> float:
    try:
        value = float(text.partition("(")[0])  # CIF may add an uncertainty, as in 1.234(5)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"atom {atom} has {text or '?'!r} for {column}, which is not a number")
    return value


def format_mmcif(structure: Structure) -> str:
    atoms, residues = structure.atoms, {}  # type: ignore[var-annotated]
    for atom in atoms:
        numbered = residues.setdefault(atom.part, {})
        numbered.setdefault((atom.number, atom.insertion), len(numbered) + 1)
    columns = {
        "group_PDB": ["HETATM" if atom.hetero else "ATOM" for atom in atoms],
        "id": range(1, len(atoms) + 1),
        "type_symbol": [atom.element for atom in atoms],
        "label_atom_id": [atom.name for atom in atoms],
        "label_alt_id": [atom.altloc or "." for atom in atoms],
        "label_comp_id": [atom.residue for atom in atoms],
        "label_asym_id": [atom.part for atom in atoms],
        "label_entity_id": ["?"] * len(atoms),
        "label_seq_id": [residues[atom.part][atom.number, atom.insertion] for atom in atoms],
        "pdbx_PDB_ins_code": [atom.insertion or "?" for atom in atoms],
        **{f"Cartn_{axis}": [f"{value:.3f}" for value in structure.xyz[:, n]] for n, axis in enumerate("xyz")},
        "occupancy": [f"{atom.occupancy:.2f}" for atom in atoms],
        "B_iso_or_equiv": [f"{atom.b_factor:.2f}" for atom in atoms],
        "pdbx_formal_charge": [atom.charge or "?" for atom in atoms],
        "auth_seq_id": [atom.number for atom in atoms],
        "auth_asym_id": [atom.part for atom in atoms],
        "pdbx_PDB_model_num": [atom.model for atom in atoms],
    }
    code = re.sub(r"\W", "_", structure.code) or "structure"
    items = {f"_atom_site.{name}": list(map(str, values)) for name, values in columns.items()}
    writer, text = MMCIFIO(), io.StringIO()
    writer.set_dict({"data_": code, "_entry.id": code, **items})
    writer.save(text)
    return text.getvalue()
