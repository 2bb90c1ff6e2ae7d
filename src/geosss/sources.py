"""Fingerprints of source code, so that neither a cache nor a result outlives the code that made it."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

PACKAGE_PARENT = Path(__file__).resolve().parent.parent
_TOP_LEVEL_IMPORT = re.compile(rb"^from (geosss\w*(?:\.\w+)*) import (?:\(([^)]*)\)|(.*))", re.MULTILINE)


def fingerprint(modules: Iterable[str | Path], roots: Sequence[Path] = (PACKAGE_PARENT,)) -> str:
    """Hash these modules (names or files), and the project's modules that they import at their top level."""
    pending = [module if isinstance(module, Path) else _find(module, roots) for module in modules]
    digests: dict[Path, bytes] = {}
    while pending:
        path = pending.pop()
        if path is None or path in digests:
            continue
        source = path.read_bytes()
        digests[path] = hashlib.sha256(source).digest()
        for module, bracketed, bare in _TOP_LEVEL_IMPORT.findall(source):
            names = re.findall(r"\w+", (bracketed or bare).decode())
            pending.append(_find(module.decode(), roots))
            pending.extend(_find(f"{module.decode()}.{name}", roots) for name in names)
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()[:16]


def _find(module: str, roots: Sequence[Path]) -> Path | None:
    for root in roots:
        stem = root.joinpath(*module.split("."))
        for path in (stem.with_suffix(".py"), stem / "__init__.py"):
            if path.is_file():
                return path
    return None
