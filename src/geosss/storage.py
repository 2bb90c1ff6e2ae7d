"""Writing files atomically, and summaries that state their format. Snakemake imports this without NumPy."""

import contextlib
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from geosss import FORMAT_VERSION


@contextlib.contextmanager
def atomically(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path to write to, and rename it to `path` only if the block ends without an error."""
    path = Path(path)
    partial = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())  # a network disk may report that it is full only now
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with atomically(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="surrogateescape")


def save_summary(path: str | Path, arrays: Mapping[str, Any], about: Mapping[str, Any]) -> None:
    """Save arrays in a NumPy .npz file, with `format_version`, and with `about` as JSON text."""
    import numpy as np

    entries: dict[str, Any] = {"format_version": FORMAT_VERSION, "about": json.dumps(about), **arrays}
    with atomically(path) as partial, partial.open("wb") as file:
        np.savez(file, **entries)


def load_summary(path: str | Path) -> dict[str, Any]:
    import numpy as np

    try:
        with Path(path).open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
            summary: dict[str, Any] = {name: stored[name][()] for name in stored.files}
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError) as error:
        raise unreadable(path, f"is cut short or damaged ({error})") from None
    check_version(path, summary.pop("format_version", None))
    return summary | {"about": json.loads(summary["about"])}


def check_version(path: str | Path, version: Any) -> None:
    """Refuse a stored file whose format this geosss does not know."""
    if version is None:
        raise ValueError(f"{path} states no format version, so geosss did not write it")
    if version != FORMAT_VERSION:
        raise ValueError(f"{path} has format version {version}, and this geosss reads {FORMAT_VERSION}: upgrade geosss")


def unreadable(path: str | Path, cause: str) -> ValueError:
    """Return the error for a damaged file. Nothing shows who wrote such a file, so it never advises deleting it."""
    return ValueError(f"{path} {cause}. If the workflow made it, run the same snakemake command again to rebuild it")
