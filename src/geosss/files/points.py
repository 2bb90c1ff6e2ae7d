"""Any file of points, told by its content rather than its name."""

import contextlib
import dataclasses
import gzip
import io
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np

from geosss.aliases import Array
from geosss.checks import point_cloud
from geosss.files.mmcif import format_mmcif, parse_mmcif
from geosss.files.pdb import ATOM_RECORDS, format_pdb, parse_pdb
from geosss.files.raw import decode, read_limited
from geosss.files.storage import atomically
from geosss.files.structure import Structure
from geosss.files.table import Table, format_table, parse_table

Cloud: TypeAlias = Structure | Table
_STRUCTURE_FORMATS = {".pdb": format_pdb, ".ent": format_pdb, ".cif": format_mmcif, ".mmcif": format_mmcif}
_TABLE_DELIMITERS = {
    ".csv": ",;",
    ".tsv": "\t",
    ".txt": " \t;,|",
    ".dat": " \t;,|",
    ".npy": ",",
}  # the first is the default


def read_points(path: str | os.PathLike[str], chain: str | None = None, model: int | None = None) -> Array:
    """A structure's Cα atoms, or a table's rows, as an (n, 3) array.

    Reads PDB, mmCIF, CSV, TSV, space-separated text and NPY, gzipped or not, up to 500 MiB unpacked.
    By default it takes the first model and its first protein chain. `model` is the number in the file.
    """
    cloud = read_cloud(path)
    with naming(path):
        return cloud.points(chain, model)


def read_cloud(path: str | os.PathLike[str]) -> Cloud:
    file = Path(path).expanduser()
    with naming(path), file.open("rb") as stream:
        return parse_cloud(read_limited(stream, file.stat().st_size))


def parse_cloud(content: bytes) -> Cloud:
    if content.startswith(b"\x93NUMPY"):
        try:
            values = np.load(io.BytesIO(content), allow_pickle=False)
        except (ValueError, EOFError, MemoryError) as error:
            raise ValueError(f"it is not a whole NPY array of numbers ({error})") from None
        return Table(point_cloud(values, "its array"))
    lines = decode(content)
    starts = {line.lstrip()[:11].lower() for line in lines if line.lstrip()[:1] in "_dD"}
    if any(start.startswith("data_") for start in starts) and any(start.startswith("_") for start in starts):
        return parse_mmcif(lines)
    if any(line.startswith(ATOM_RECORDS) and any(map(str.isdigit, line)) for line in lines):
        return parse_pdb(lines)
    return parse_table(lines)


@contextlib.contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def output_suffix(cloud: Cloud, path: Path) -> str:
    """The suffix that decides how `cloud` is written to `path`, or an error if none suits it."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    kind, known = (
        ("structure", [*_STRUCTURE_FORMATS]) if isinstance(cloud, Structure) else ("table", [*_TABLE_DELIMITERS])
    )
    if suffix not in known:
        raise ValueError(f"{path}: the source is a {kind}, so end the name with one of {', '.join(known)}")
    return suffix


def write_cloud(cloud: Cloud, path: Path) -> None:
    suffix, buffer = output_suffix(cloud, path), io.BytesIO()
    if isinstance(cloud, Structure):
        with naming(path):
            buffer.write(_STRUCTURE_FORMATS[suffix](cloud).encode())
    elif suffix == ".npy":
        np.save(buffer, cloud.xyz)
    else:
        if cloud.delimiter not in _TABLE_DELIMITERS[suffix] or cloud.rows is None:
            cloud = dataclasses.replace(cloud, delimiter=_TABLE_DELIMITERS[suffix][0], decimal_mark=".")
        buffer.write(format_table(cloud).encode())
    with atomically(path) as partial:
        partial.write_bytes(gzip.compress(buffer.getvalue()) if path.suffix.lower() == ".gz" else buffer.getvalue())
