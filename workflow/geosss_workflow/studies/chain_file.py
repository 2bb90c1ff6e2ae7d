"""Whole chains as a netCDF file that ArviZ opens, written as they run."""

import contextlib
import json
from pathlib import Path
from typing import Any, Self

import numpy as np

from geosss import FORMAT_VERSION
from geosss.files.storage import atomically
from geosss.mcmc.chain import Draws
from geosss_workflow.studies.jobs import Job, SamplerSpec


class _Discard(Exception):
    pass


class ChainFile:
    """Nothing appears at `path` unless `keep` is called."""

    def __init__(self, path: Path, job: Job, sampler: SamplerSpec) -> None:
        self._path, self._job, self._sampler = path, job, sampler
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Self:
        import h5netcdf

        partial = self._stack.enter_context(atomically(self._path))
        # Through a Python file, a full disk is an OSError. HDF5's own driver can crash on it.
        file = self._stack.enter_context(h5netcdf.File(self._stack.enter_context(partial.open("w+b")), "w"))
        sizes = {"chain": self._job.chains, "draw": self._job.draws, "dim": self._job.dim}
        layout: dict[str, dict[str, Any]] = {
            "posterior": {"x": float},
            "sample_stats": {"lp": float, "n_evals": np.int64},
        }
        self._variables = []
        for name, variables in layout.items():
            group, axes = file.create_group(name), tuple(sizes)[: 3 if name == "posterior" else 2]
            group.dimensions = {axis: sizes[axis] for axis in axes}
            for axis in axes:
                group.create_variable(axis, (axis,), data=np.arange(sizes[axis]))
            self._variables += [group.create_variable(variable, axes, dtype) for variable, dtype in variables.items()]
            group.attrs.update(
                format_version=FORMAT_VERSION, inference_library="geosss", sampler=json.dumps(self._sampler.about())
            )
        return self

    def write(self, chain: int, first: int, block: Draws) -> None:
        for variable, values in zip(self._variables, (block.x, block.log_p, block.evaluations), strict=True):
            variable[chain, first : first + len(values)] = values

    def keep(self) -> None:
        self._stack.close()

    def __exit__(self, *error: Any) -> None:
        with contextlib.suppress(_Discard), self._stack:
            raise _Discard
