"""PDB codes, and the files on disk that hold their entries. Snakemake imports this, so it needs no NumPy."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

_LOCAL_SUFFIXES = (".cif", ".cif.gz", ".pdb", ".pdb.gz")
_SHORT = re.compile(r"(?:pdb_0000)?([1-9][a-z0-9]{3})", re.IGNORECASE | re.ASCII)
_EXTENDED = re.compile(r"pdb_[a-z0-9]{8}", re.IGNORECASE | re.ASCII)
# The SHA-256 of data/1AKE.cif and data/4AKE.cif, which hold chain A alone. Their copies are known by it too.
_EXCERPTS = (
    "2dd4e5327831fd78596e6052e4d97f80efd93ea7a867fc1a8a12fe743c4902f0",
    "d63bd62b4e630199dec64bdaadb014ae358b792df26681aecda2d1c2d43878bf",
)


def is_pdb_code(name: str) -> bool:
    """Return whether the name is a short or extended PDB code, such as 1AKE or pdb_00001ake."""
    return bool(_SHORT.fullmatch(name) or _EXTENDED.fullmatch(name))


def canonical_code(code: str) -> str:
    """Return an entry's short code, as in 1AKE, or its extended code if it has none. Other text is unchanged."""
    if short := _SHORT.fullmatch(code):
        return short[1].upper()
    return code.lower() if _EXTENDED.fullmatch(code) else code


def extended_code(code: str) -> str:
    """Return the extended code, such as pdb_00001ake, which every entry has."""
    short = _SHORT.fullmatch(code)
    return f"pdb_0000{short[1].lower()}" if short else code.lower()


def find_entry(code: str, folders: Iterable[Path], chain: str | None = None) -> Path | None:
    """Return the first file in these folders that is named for the entry, under any spelling of its code.

    The project's own excerpts of chain A are passed over if `chain` asks for anything else.
    """
    for folder in folders:
        present = sorted(folder.glob("*"))
        for suffix in _LOCAL_SUFFIXES:
            for path in present:
                stem, ending = path.name[: -len(suffix)], path.name[-len(suffix) :]
                is_named_for_it = ending.lower() == suffix and canonical_code(stem) == canonical_code(code)
                if is_named_for_it and (chain in (None, "A") or not _is_excerpt(path)):
                    return path
    return None


def _is_excerpt(path: Path) -> bool:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() in _EXCERPTS
