"""Chains and arrays that another library stored."""

import h5netcdf
import numpy as np
import pytest

import geosss as gs
from geosss.storage import load_summary


def save_netcdf(path, group, **attributes):
    with h5netcdf.File(path, "w") as file:
        place = file.create_group(group) if group else file
        place.dimensions = {"chain": 2, "draw": 3}
        place.create_variable("mu", ("chain", "draw"), data=np.arange(6.0).reshape(2, 3))
        place.attrs.update(attributes)
    return path


@pytest.mark.parametrize(
    ("group", "attributes"),
    [("posterior", {}), ("posterior", {"inference_library": "pymc", "format_version": 7}), ("prior", {})],
)
def test_another_librarys_chains_open(tmp_path, group, attributes):
    chains = gs.load_chains(save_netcdf(tmp_path / "theirs.nc", group, **attributes))
    assert chains[group]["mu"].to_numpy().tolist() == [[0, 1, 2], [3, 4, 5]]


def test_no_error_advises_deleting_a_file_that_may_be_the_users(tmp_path):
    (tmp_path / "notes.txt").write_text("my notes")
    np.savez(tmp_path / "theirs.npz", x=[1])
    for load, path, cause in [
        (gs.load_chains, tmp_path / "notes.txt", "not netCDF-4"),
        (gs.load_chains, save_netcdf(tmp_path / "flat.nc", None), "xarray.open_dataset"),
        (load_summary, tmp_path / "notes.txt", "damaged"),
        (load_summary, tmp_path / "theirs.npz", "geosss did not write it"),
    ]:
        with pytest.raises(ValueError, match=cause) as refusal:
            load(path)
        assert "delete" not in str(refusal.value)
