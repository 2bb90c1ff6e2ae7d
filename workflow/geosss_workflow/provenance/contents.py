"""Digests of what a file holds. Its place and its times do not count, nor do the comments and layout of Python."""

import ast
import functools
import hashlib
import os
import stat
from pathlib import Path

MISSING, EDITED = "missing", "edited during the run"
LINK = " ->"  # after a path, it stands for where that leads
_SAMPLED_BLOCKS, _BLOCK_BYTES = 64, 2**16


def digest(path: str | Path) -> str:
    """The SHA-256 of a file's bytes."""
    try:
        status = Path(path).stat()
    except OSError:
        return MISSING
    return _digest(Path(path), status.st_ctime_ns, status.st_size) if stat.S_ISREG(status.st_mode) else "no file"


@functools.cache
def _digest(path: Path, changed: int, size: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def output_digest(path: str | Path) -> str:
    """Kept chains can be gigabytes, and no job reads them. Their size and a sample tell them from any others."""
    if Path(path).suffix != ".nc" or not Path(path).is_file():
        return digest(path)
    size = Path(path).stat().st_size
    sample = hashlib.sha256(str(size).encode())
    with Path(path).open("rb") as file:
        for offset in range(0, size, max(size // _SAMPLED_BLOCKS, _BLOCK_BYTES)):
            file.seek(offset)
            sample.update(file.read(_BLOCK_BYTES))
    return sample.hexdigest()


def content_of(path: str) -> str:
    """Of a module, a data file, or the names in a folder, whose path then ends in a slash."""
    if path.endswith(LINK):
        link = Path(path.removesuffix(LINK))
        return os.path.relpath(link.resolve(), link.parent)
    if path.endswith(os.sep) and Path(path).is_dir():
        names = [each.name for each in Path(path).iterdir() if not each.name.startswith((".", "__pycache__"))]
        return hashlib.sha256(os.fsencode("/".join(sorted(names)))).hexdigest()
    if path.endswith(".py") and Path(path).is_file():
        return _fingerprint(Path(path).read_bytes())
    return digest(path)


@functools.cache
def _fingerprint(source: bytes) -> str:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return "not Python"
    _drop_docstrings(tree)
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest()


def _drop_docstrings(node: ast.Module | ast.ClassDef | ast.FunctionDef) -> None:
    if ast.get_docstring(node) is not None:
        del node.body[0]
    for statement in node.body:
        if isinstance(statement, ast.ClassDef | ast.FunctionDef):
            _drop_docstrings(statement)
