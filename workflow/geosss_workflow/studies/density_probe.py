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
_DRAWS_IN_PYTHON = 5  # a compiled density may be very slow there


class DensityProbe:
    """Collects the values for a job's record. A built-in target needs none, since its code and settings fix it.

    It also refuses a compiled density that differs from the same code in Python, at first and again at the draws.
    """

    def __init__(self, spec: TargetSpec, target: Any) -> None:
        """Evaluate random points at once, so that data which change during the job do not pass for the new ones."""
        self._target, self._draws = target, deque[Array](maxlen=_DRAWS)
        self.values = DensityValues(spec.parameters, [], []) if spec.kind == "function" else None
        if self.values:
            rng = np.random.default_rng(0)
            if spec.is_model:
                points = target.space.random(_RANDOM_POINTS, 1.0, rng)
            else:
                points = unit(rng.standard_normal((_RANDOM_POINTS, target.dim)))
            # Far below the likeliest point, rounding alone could tell compiled code from Python.
            self._compare_with_python(self._add(points)[:1])

    def observe(self, draws: Array) -> None:
        """Remember a few of these draws, in place of the oldest that it has."""
        if self.values:
            rows = draws.reshape(-1, draws.shape[-1])
            self._draws.extend(rows[:: len(rows) // _DRAWS_A_BLOCK + 1].copy())

    def add_draws(self) -> None:
        """Evaluate the draws that it remembers too. A narrow density may be zero at every random point."""
        if self._draws:
            draws = self._add(np.array(self._draws))
            self._compare_with_python(draws[:: len(draws) // _DRAWS_IN_PYTHON + 1])

    def add_start(self) -> None:
        """Evaluate a point of positive density too, in place of the draws of a job that shows it none."""
        if self.values:
            self._add(self._target.choose_start(np.random.default_rng(0))[None])

    def _add(self, points: Array) -> Array:
        """Record log p at the points, and return those at which it is finite, starting with the likeliest."""
        assert self.values
        log_p = _log_densities(self._target, points)
        self.values.points.extend(points.tolist())
        self.values.log_p.extend(log_p)
        finite = {n: value for n, value in enumerate(log_p) if value is not None}
        return points[sorted(finite, key=lambda n: -finite[n])]

    def _compare_with_python(self, states: Array) -> None:
        # Not at the top, since the paper's jobs would then depend on this code.
        from geosss_inference.user_code.agreement import error_of_compilation
        from geosss_inference.user_code.function import FunctionTarget

        with np.errstate(all="ignore"):
            if isinstance(self._target, FunctionTarget) and (error := error_of_compilation(self._target, states)):
                raise error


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
