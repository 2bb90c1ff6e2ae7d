"""Writing a moved cloud: as the file that it came from, or in the format of another suffix."""

import dataclasses
import gzip
import io
from pathlib import Path

import numpy as np

from geosss.storage import atomically
from geosss_structures.files.mmcif import format_mmcif, move_mmcif
from geosss_structures.files.move import Move
from geosss_structures.files.pdb import format_pdb, move_pdb
from geosss_structures.files.points import Cloud, format_suffix
from geosss_structures.files.pqr import move_pqr
from geosss_structures.files.raw import naming
from geosss_structures.files.structure import Structure
from geosss_structures.files.table import Table
from geosss_structures.files.table_writer import format_table, move_table

_STRUCTURE_FORMATS = {".pdb": "PDB", ".ent": "PDB", ".cif": "mmCIF", ".mmcif": "mmCIF"}
_EDITORS = {"PDB": move_pdb, "PQR": move_pqr, "mmCIF": move_mmcif}
_CONVERTERS = {"PDB": format_pdb, "mmCIF": format_mmcif}
_TABLE_DELIMITERS = {".csv": ",;", ".tsv": "\t", ".txt": " \t;,|", ".dat": " \t;,|"}  # the first is the default


def check_suffix(cloud: Cloud, path: Path) -> None:
    if isinstance(cloud, Structure):
        kind, known = "structure", list(_STRUCTURE_FORMATS)
        if cloud.format == "PQR":  # no other format has the charges and radii
            known.append(".pqr")
    else:
        kind, known = "table", [*_TABLE_DELIMITERS, ".npy"]
    if cloud.text and cloud.text.suffix and cloud.text.suffix not in known:
        known.append(cloud.text.suffix)
    if format_suffix(path) not in known:
        raise ValueError(f"{path}: the source is a {kind}, so end the name with one of {', '.join(known)}")


def notes_on_output(cloud: Cloud, path: Path) -> list[str]:
    # PyMOL reads a moved SCALE record as an order to move the atoms back, so the cell cannot follow them.
    if isinstance(cloud, Structure) and cloud.is_crystal and _keeps_format(cloud, format_suffix(path)):
        return [
            f"{path} keeps the crystal's cell, which does not move with the atoms: build no symmetry mates from it."
        ]
    return []


def write_cloud(cloud: Cloud, path: Path, move: Move) -> None:
    check_suffix(cloud, path)
    suffix = format_suffix(path)
    with naming(path):
        content = _structure(cloud, suffix, move) if isinstance(cloud, Structure) else _table(cloud, suffix, move)
    with atomically(path) as partial:
        partial.write_bytes(gzip.compress(content) if path.suffix.lower() == ".gz" else content)


def _keeps_format(structure: Structure, suffix: str) -> bool:
    return _STRUCTURE_FORMATS.get(suffix, structure.format) == structure.format


def _structure(structure: Structure, suffix: str, move: Move) -> bytes:
    if _keeps_format(structure, suffix):
        text, edited = structure.text, _EDITORS[structure.format](structure, move).split("\n")
        versions = zip(text.as_saved, text.lines, edited, strict=True)
        return text.encode("\n".join(saved if new == old else new for saved, old, new in versions))
    moved = dataclasses.replace(structure, xyz=move.apply(structure.xyz))
    return _CONVERTERS[_STRUCTURE_FORMATS[suffix]](moved).encode(errors="surrogateescape")


def _table(table: Table, suffix: str, move: Move) -> bytes:
    if suffix == ".npy":
        buffer = io.BytesIO()
        np.save(buffer, move.apply(table.xyz))
        return buffer.getvalue()
    if table.text and (suffix == table.text.suffix or table.delimiter in _TABLE_DELIMITERS[suffix]):
        return table.text.encode(move_table(table, table.text.as_saved, move))
    return format_table(table, move, _TABLE_DELIMITERS[suffix][0]).encode(errors="surrogateescape")
