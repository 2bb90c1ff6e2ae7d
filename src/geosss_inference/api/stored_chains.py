"""Stored chains."""

import os
from pathlib import Path
from typing import Any

from geosss.storage import check_version, unreadable
from geosss_inference.api.inference_data import import_arviz


def load_chains(path: str | os.PathLike[str]) -> Any:
    """Open stored chains as `arviz.from_netcdf` does, after checking that the file is whole and of a known format."""
    import h5netcdf

    with Path(path).open("rb") as stream:
        try:
            with h5netcdf.File(stream, "r") as file:
                version = file["posterior"].attrs.get("format_version")
        except (OSError, KeyError) as error:
            raise unreadable(os.fspath(path), f"is cut short or damaged ({error})") from None
    check_version(os.fspath(path), version)
    return import_arviz().from_netcdf(os.fspath(path))
