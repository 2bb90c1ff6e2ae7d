"""PDB codes, and the files on disk that hold their entries. Snakemake imports this, so it needs no NumPy."""

import re
from collections.abc import Iterable
from pathlib import Path

_LOCAL_SUFFIXES = (".cif", ".cif.gz", ".pdb", ".pdb.gz")


def is_pdb_code(name: str) -> bool:
    return re.fullmatch(r"(pdb_\d{4})?[1-9][a-z0-9]{3}", name, re.IGNORECASE) is not None


def find_entry(code: str, folders: Iterable[Path]) -> Path | None:
    names = [f"{code}{suffix}".lower() for suffix in _LOCAL_SUFFIXES]
    for folder in folders:
        present = {path.name.lower(): path for path in folder.glob("*")}
        for name in names:
            if name in present:
                return present[name]
    return None
