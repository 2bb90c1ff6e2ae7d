"""Digests of what a file holds. Its place and its times do not count, nor do the comments and layout of Python."""

import functools
import hashlib
import json
import os
import stat
from pathlib import Path
from typing import Any

from geosss_workflow import located
from geosss_workflow.provenance.python_source import source_digest

# These stand in for a digest.
MISSING = "missing"
EDITED = "edited during the run"

LINK = " ->"  # a path with this suffix stands for the place that the path leads to
_SAMPLED_BLOCKS = 64
_BLOCK_BYTES = 2**16


def digest(path: str | Path) -> str:
    """Return the SHA-256 of a file's bytes, or MISSING."""
    try:
        status = Path(path).stat()
    except OSError:
        return MISSING
    if not stat.S_ISREG(status.st_mode):
        return "no file"
    return _cached_digest(Path(path), status.st_ino, status.st_ctime_ns, status.st_size)


@functools.cache
def _cached_digest(path: Path, inode: int, changed: int, size: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def output_digest(path: str | Path) -> str:
    """Return the digest of a job's output. Chains can be gigabytes, so their size and a sample of bytes stand in."""
    if Path(path).suffix != ".nc" or not Path(path).is_file():
        return digest(path)
    size = Path(path).stat().st_size
    sample = hashlib.sha256(str(size).encode())
    with Path(path).open("rb") as file:
        for offset in range(0, size, max(size // _SAMPLED_BLOCKS, _BLOCK_BYTES)):
            file.seek(offset)
            sample.update(file.read(_BLOCK_BYTES))
    return sample.hexdigest()


def content_of(name: str) -> str:
    """Return the digest of a module or data file that a job read. It may be named as in "geosss:data/1AKE.cif"."""
    path = Path(located(name).removesuffix(LINK))
    if name.endswith(LINK):
        return os.path.relpath(path.resolve(), path.parent)
    if path.suffix == ".py" and path.is_file():
        return source_digest(path.read_bytes())
    return digest(path)


def data_digest(data: Any) -> str:
    """Return the digest of plain data. Unlike ==, it tells 1 from 1.0, as a compiled density does."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
