"""The values of a user's density at some dozens of points, by which a later run can tell whether it has changed."""

import json
import math
import warnings
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss_workflow.provenance.density_check import DensityValues
from geosss_workflow.specs.jobs import TargetSpec
from geosss_workflow.studies.build import build_target

_RANDOM_POINTS = 32
_DRAWS, _DRAWS_A_BLOCK = 32, 16


class DensityProbe:
    """Collects the values for a job's record. A built-in target needs none, since its code and settings fix it."""

    def __init__(self, spec: TargetSpec, target: Any) -> None:
        """Evaluate random points at once, so that data which change during the job do not pass for the new ones."""
        self._target, self._draws = target, deque[Array](maxlen=_DRAWS)
        self.values = DensityValues(spec.parameters, [], []) if spec.kind == "function" else None
        if self.values:
            rng = np.random.default_rng(0)
            if spec.is_model:
                self._add(target.space.random(_RANDOM_POINTS, 1.0, rng))
            else:
                self._add(unit(rng.standard_normal((_RANDOM_POINTS, target.dim))))

    def observe(self, draws: Array) -> None:
        """Remember a few of these draws, in place of the oldest that it has."""
        if self.values:
            rows = draws.reshape(-1, draws.shape[-1])
            self._draws.extend(rows[:: len(rows) // _DRAWS_A_BLOCK + 1].copy())

    def add_draws(self) -> None:
        """Evaluate the draws that it remembers too. A narrow density may be zero at every random point."""
        if self._draws:
            self._add(np.array(self._draws))

    def _add(self, points: Array) -> None:
        assert self.values
        self.values.points.extend(points.tolist())
        self.values.log_p.extend(_log_densities(self._target, points))


def evaluate_file(path: str) -> None:
    """Answer the question that a `DensityCheck` wrote to this file."""
    question = json.loads(Path(path).read_text())
    spec = TargetSpec("function", question["target"], "geosss_workflow.studies.own_code:make_target")
    target = build_target(spec)
    values = [_log_densities(target, np.array(points)) for points in question["groups"]]
    Path(question["answer"]).write_text(json.dumps(values))


def _log_densities(target: Any, points: Array) -> list[float | None]:
    """Return log p at each point, or None. No chain may ever come to a random point, so a failure there is no fault."""
    values: list[float | None] = []
    with warnings.catch_warnings(action="ignore"):
        for x in points:
            try:
                value = float(target.log_prob(x))
            except Exception:
                value = math.nan
            values.append(value if math.isfinite(value) else None)
    return values
