"""Reading any file of points. Its content decides the format, rather than its name."""

import io
import os
import warnings
from pathlib import Path
from typing import TypeAlias

import numpy as np

from geosss.aliases import Array
from geosss_structures.checks import point_cloud
from geosss_structures.files.foreign import refuse_foreign
from geosss_structures.files.mmcif import parse_mmcif
from geosss_structures.files.pdb import ATOM_RECORD, parse_pdb
from geosss_structures.files.pqr import is_pqr, parse_pqr
from geosss_structures.files.raw import errors_naming, parse_text, read_limited
from geosss_structures.files.structure import ChainChoice, Structure, describe_obsolete
from geosss_structures.files.table import PointTable, is_header, parse_table

PointFile: TypeAlias = Structure | PointTable


def read_points(path: str | os.PathLike[str], chain: ChainChoice = None, model: int | None = None) -> Array:
    """Return a structure's Cα atoms (C3' for RNA and DNA), or a table's rows, as an (n, 3) array.

    Reads PDB, mmCIF, PQR, CSV, TSV, space-separated text and NPY, gzipped or not, up to 500 MiB unpacked.
    `chain` is a name, several as "A,B" or a list, or "all". `model` is the number in the file.
    By default it takes the first model's first protein chain that is no short peptide, or else its first of RNA or DNA.
    It warns if a chain's name goes on after a break, or if the archive has marked the entry as obsolete.
    """
    cloud = read_cloud(path)
    with errors_naming(path):
        if not isinstance(cloud, Structure):
            return cloud.points(chain, model)
        trace = cloud.trace(chain, model)
    if cloud.successors is not None:
        warnings.warn(f"{os.fspath(path)}: it is {describe_obsolete(cloud.successors)}.", stacklevel=2)
    for reason, choice in trace.breaks:
        warnings.warn(f'{os.fspath(path)}: its {reason}: choose the chain "{choice}".', stacklevel=2)
    return trace.xyz


def read_cloud(path: str | os.PathLike[str]) -> PointFile:
    """Read a whole structure or table from a file."""
    file = Path(path).expanduser()
    with errors_naming(path), file.open("rb") as stream:
        return parse_cloud(read_limited(stream, file.stat().st_size), format_suffix(file))


def parse_cloud(content: bytes, suffix: str = "") -> PointFile:
    """Parse a file's content as NPY, mmCIF, PDB, PQR or a table. The suffix only settles unclear cases."""
    if content.startswith(b"\x93NUMPY"):
        try:
            values = np.load(io.BytesIO(content), allow_pickle=False)
        except (ValueError, EOFError, MemoryError) as error:
            raise ValueError(f"it is not a whole NPY array of numbers ({error})") from None
        return PointTable(point_cloud(values, "its array"))
    try:
        text = parse_text(content, suffix)
    except ValueError:
        refuse_foreign(content, suffix)
        raise
    starts = {line.lstrip()[:11].lower() for line in text.lines if line.lstrip()[:1] in "_dD"}
    if "_atom_site." in starts or (any(s.startswith("data_") for s in starts) and any(s[:1] == "_" for s in starts)):
        return parse_mmcif(text)
    if _has_atom_records(text.lines):
        return parse_pqr(text) if is_pqr(text) else parse_pdb(text)
    refuse_foreign(content[:4096], suffix)  # a binary file can pass for UTF-16
    refuse_foreign("\n".join(text.lines).encode(), suffix)
    return parse_table(text)


def _has_atom_records(lines: list[str]) -> bool:
    """Return whether the lines are PDB or PQR records, rather than a table whose rows start with ATOM."""
    first = next((n for n, line in enumerate(lines) if ATOM_RECORD.match(line) and any(map(str.isdigit, line))), None)
    above = lines[first - 1] if first else ""
    return first is not None and (above.startswith(("REMARK", "TITLE", "#")) or not is_header(above))


def format_suffix(path: Path) -> str:
    """Return the suffix that names the format, in lower case and without .gz."""
    return Path(path.name.lower().removesuffix(".gz")).suffix
