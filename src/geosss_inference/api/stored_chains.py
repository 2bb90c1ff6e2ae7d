"""Opening chains that are stored as netCDF."""

import os
from pathlib import Path
from typing import Any

from geosss.storage import check_version, unreadable
from geosss_inference.api.inference_data import import_arviz


def load_chains(path: str | os.PathLike[str]) -> Any:
    """Open a netCDF file of chains, from geosss or any other library, as `arviz.from_netcdf` does.

    It first checks that the file is whole and, if geosss wrote it, that this version knows its format.
    """
    import h5netcdf

    name = os.fspath(path)
    with Path(path).open("rb") as stream:
        try:
            with h5netcdf.File(stream, "r") as file:
                groups = list(file.groups)
                attributes = dict(file["posterior"].attrs) if "posterior" in groups else {}
        except (OSError, KeyError) as error:
            raise unreadable(name, f"is cut short, damaged or not netCDF-4 ({error})") from None
    if not groups:
        raise ValueError(f"{name} has none of ArviZ's groups, such as posterior: open it with xarray.open_dataset")
    if attributes.get("inference_library") == "geosss":
        check_version(name, attributes.get("format_version"))
    return import_arviz().from_netcdf(name)
