"""Writing a moved structure or table, in its own format or in the one that the output's suffix names."""

import dataclasses
import gzip
import io
from pathlib import Path

import numpy as np

from geosss_structures.files.mmcif import format_mmcif, move_mmcif
from geosss_structures.files.motion import RigidMotion
from geosss_structures.files.pdb import format_pdb, move_pdb
from geosss_structures.files.points import PointFile, format_suffix
from geosss_structures.files.pqr import move_pqr
from geosss_structures.files.raw import errors_naming
from geosss_structures.files.structure import Structure
from geosss_structures.files.table import PointTable
from geosss_structures.files.table_writer import escape_formulas, format_table, move_table

_STRUCTURE_FORMATS = {".pdb": "PDB", ".ent": "PDB", ".cif": "mmCIF", ".mmcif": "mmCIF"}
_EDITORS = {"PDB": move_pdb, "PQR": move_pqr, "mmCIF": move_mmcif}
_CONVERTERS = {"PDB": format_pdb, "mmCIF": format_mmcif}
_TABLE_DELIMITERS = {".csv": ",;", ".tsv": "\t", ".txt": " \t;,|", ".dat": " \t;,|"}  # the first is the default


def check_suffix(cloud: PointFile, path: Path) -> None:
    """Refuse an output name whose suffix is no format that this structure or table can be written in."""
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


def write_cloud(cloud: PointFile, path: Path, motion: RigidMotion) -> None:
    """Write the moved cloud. As with `cp`, an existing file is written in place, so its links and mode are kept."""
    check_suffix(cloud, path)
    suffix = format_suffix(path)
    with errors_naming(path):
        content = _structure(cloud, suffix, motion) if isinstance(cloud, Structure) else _table(cloud, suffix, motion)
    path.write_bytes(gzip.compress(content) if path.suffix.lower() == ".gz" else content)


def _structure(structure: Structure, suffix: str, motion: RigidMotion) -> bytes:
    output_format = _STRUCTURE_FORMATS.get(suffix, structure.format)
    if output_format != structure.format:
        return _CONVERTERS[output_format](dataclasses.replace(structure, xyz=motion.apply(structure.xyz))).encode()
    edited = _EDITORS[structure.format](structure, motion).split("\n")
    as_saved = dict(zip(structure.text.lines, structure.text.as_saved, strict=True))  # for lines that did not change
    return structure.text.encode("\n".join(as_saved.get(line, line) for line in edited))


def _table(table: PointTable, suffix: str, motion: RigidMotion) -> bytes:
    if suffix == ".npy":
        buffer = io.BytesIO()
        np.save(buffer, motion.apply(table.xyz))
        return buffer.getvalue()
    if table.text and (suffix == table.text.suffix or table.delimiter in _TABLE_DELIMITERS[suffix]):
        delimiter, text = table.delimiter, move_table(table, table.text.as_saved, motion)
    else:
        delimiter = _TABLE_DELIMITERS[suffix][0]
        text = format_table(table, motion, delimiter)
    if suffix in (".csv", ".tsv"):  # which a spreadsheet opens
        text = escape_formulas(text, delimiter)
    return table.text.encode(text) if table.text else text.encode()
