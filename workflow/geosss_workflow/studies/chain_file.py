"""Whole chains as a netCDF file that ArviZ opens, written as they run."""

import contextlib
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np

from geosss import FORMAT_VERSION
from geosss.aliases import Array
from geosss.samplers.chain import Draws
from geosss.storage import atomically
from geosss.targets.base import Target
from geosss_workflow.specs.jobs import Job, SamplerSpec

Variables: TypeAlias = Callable[[Array], Mapping[str, Array]]  # of the posterior, from rows of states


class _Discard(Exception):
    pass


class ChainFile:
    """A file that appears at `path` only if `keep` is called. Draws made while tuning go in ArviZ's warm-up groups."""

    def __init__(
        self, path: Path, job: Job, sampler: SamplerSpec, target: Target, variables: Variables, state: Array
    ) -> None:
        self._path, self._job, self._sampler, self._variables = path, job, sampler, variables
        self._shapes = {name: values.shape[1:] for name, values in variables(state[None]).items()}
        self._axis_names = target.space.axis_names
        tuning = min(job.tuning, job.draws - 1)
        self._ranges = {"warmup_": range(tuning)} if tuning else {}  # of draws, by the prefix of their groups
        self._ranges[""] = range(tuning, job.draws)
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Self:
        import h5netcdf

        partial = self._stack.enter_context(atomically(self._path))
        # Through a Python file, a full disk is an OSError. HDF5's own driver can crash on it.
        self._file = self._stack.enter_context(h5netcdf.File(self._stack.enter_context(partial.open("w+b")), "w"))
        for prefix, draws in self._ranges.items():
            self._add_groups(prefix, len(draws))
        return self

    def _add_groups(self, prefix: str, draws: int) -> None:
        posterior, statistics = (self._file.create_group(prefix + name) for name in ("posterior", "sample_stats"))
        for group in (posterior, statistics):
            _add_axes(group, {"chain": self._job.chains, "draw": draws})
            group.attrs.update(
                format_version=FORMAT_VERSION, inference_library="geosss", sampler=json.dumps(self._sampler.about())
            )
        for name, shape in self._shapes.items():
            axis_names = self._axis_names.get(name, [f"{name}_dim_{n}" for n in range(len(shape))])
            axes = dict(zip(axis_names, shape, strict=True))
            _add_axes(posterior, axes)
            posterior.create_variable(name, ("chain", "draw", *axes), float)
        for name, dtype in {"lp": float, "n_evals": np.int64}.items():
            statistics.create_variable(name, ("chain", "draw"), dtype)

    def write(self, chain: int, first: int, block: Draws) -> None:
        """Write a block of one chain's draws, of which the first has this number."""
        for prefix, draws in self._ranges.items():
            start, end = max(first, draws.start), min(first + len(block.x), draws.stop)
            if start >= end:
                continue
            part, rows = block.select(slice(start - first, end - first)), slice(start - draws.start, end - draws.start)
            for name, values in self._variables(part.x).items():
                self._file[f"{prefix}posterior"][name][chain, rows] = values
            for name, values in {"lp": part.log_p, "n_evals": part.evaluations}.items():
                self._file[f"{prefix}sample_stats"][name][chain, rows] = values

    def add_statistics(self, by_chain: Mapping[str, Array]) -> None:
        """Write what the sampler reports of each chain, such as log Z, at each draw, where ArviZ expects it."""
        statistics = self._file["sample_stats"]
        statistics.attrs.update(by_chain)
        for name, values in by_chain.items():
            variable = statistics.create_variable(name, ("chain", "draw"), values.dtype, compression="gzip")
            for chain, value in enumerate(values):
                variable[chain] = value

    def keep(self) -> None:
        self._stack.close()

    def __exit__(self, *error: Any) -> None:
        with contextlib.suppress(_Discard), self._stack:
            raise _Discard


def _add_axes(group: Any, sizes: Mapping[str, int]) -> None:
    for axis, size in sizes.items():
        group.dimensions[axis] = size
        group.create_variable(axis, (axis,), data=np.arange(size))
