"""PDB codes, and the files on disk that hold their entries. Snakemake imports this, so it needs no NumPy."""

import re
from collections.abc import Iterable
from pathlib import Path

_LOCAL_SUFFIXES = (".cif", ".cif.gz", ".pdb", ".pdb.gz")
_SHORT = re.compile(r"(?:pdb_0000)?([1-9][a-z0-9]{3})", re.IGNORECASE | re.ASCII)
_EXTENDED = re.compile(r"pdb_[a-z0-9]{8}", re.IGNORECASE | re.ASCII)


def is_pdb_code(name: str) -> bool:
    return bool(_SHORT.fullmatch(name) or _EXTENDED.fullmatch(name))


def canonical_code(code: str) -> str:
    """One spelling for each entry: 1AKE if it has a short code, or else pdb_1000axyz. Other text stays as it is."""
    if short := _SHORT.fullmatch(code):
        return short[1].upper()
    return code.lower() if _EXTENDED.fullmatch(code) else code


def extended_code(code: str) -> str:
    """The spelling that every entry has, such as pdb_00001ake."""
    short = _SHORT.fullmatch(code)
    return f"pdb_0000{short[1].lower()}" if short else code.lower()


def find_entry(code: str, folders: Iterable[Path]) -> Path | None:
    """The entry's file, under any spelling of its code."""
    for folder in folders:
        present = sorted(folder.glob("*"))
        for suffix in _LOCAL_SUFFIXES:
            for path in present:
                stem, ending = path.name[: -len(suffix)], path.name[-len(suffix) :]
                if ending.lower() == suffix and canonical_code(stem) == canonical_code(code):
                    return path
    return None
