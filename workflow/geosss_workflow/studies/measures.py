"""What is kept of a chain, gathered block by block so that the draws need not be."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.measures import (
    autocorrelation,
    cell_kl_divergence,
    decorrelation_lag,
    hopping_frequency,
    jump_distances,
    kl_divergence,
)
from geosss.geometry.sphere import saff_kuijlaars


class Measures:
    """`wanted` names the measures, as config/README.md lists them. `projections` are rows of directions."""

    def __init__(self, wanted: Mapping[str, Any], target: Any, projections: Array) -> None:
        self._wanted, self._target, self._projections = wanted, target, projections
        self._room = wanted.get("measured_draws", np.inf)
        self._sums: dict[str, Any] = {}
        self._recent = np.empty((0, projections.shape[1]))
        if "cells" in wanted:
            from scipy.spatial import KDTree

            self._cells = KDTree(saff_kuijlaars(wanted["cells"]))

    def add(self, points: Array) -> None:
        wanted, previous = self._wanted, self._recent[-1:]
        keep = wanted.get("last_draws", 1)
        self._recent = np.concatenate([self._recent, points[-keep:]])[-keep:]
        points = points[: int(min(self._room, len(points)))]
        self._room -= len(points)
        if not len(points):
            return
        if "jump_bins" in wanted:
            jumps = jump_distances(np.concatenate([previous, points]))
            self._add("jump_counts", histogram(jumps, wanted["jump_bins"], 0, np.pi))
            self._add("mean_jump", jumps.sum())
        if "marginal_bins" in wanted:
            self._add(
                "marginal_counts",
                np.array([histogram(points @ row, wanted["marginal_bins"], -1, 1) for row in self._projections]),
            )
        if wanted.get("count_modes"):
            self._add(
                "mode_counts",
                np.bincount(self._target.likeliest_component(points), minlength=len(self._target.weights)),
            )
        if "cells" in wanted:
            self._add("cell_counts", np.bincount(self._cells.query(points)[1], minlength=wanted["cells"]))

    def results(self, projection: Array) -> dict[str, Any]:
        wanted, results = self._wanted, dict(self._sums)
        projection = projection[: wanted.get("measured_draws")]
        if "mean_jump" in results:
            results["mean_jump"] /= results["jump_counts"].sum()
        if "mode_counts" in results:
            results["mode_kl"] = kl_divergence(results["mode_counts"], self._target.weights)
        if "cell_counts" in results:
            results["cell_kl"] = cell_kl_divergence(self._target.log_prob(self._cells.data), results.pop("cell_counts"))
        if "acf_lags" in wanted:
            correlations = autocorrelation(projection, projection.size - 1)
            results["acf"] = correlations[: wanted["acf_lags"] + 1].astype(np.float32)
            results["decorrelation_lag"] = decorrelation_lag(correlations)
            results["hopping"] = hopping_frequency(projection)
            results["positive_share"] = np.mean(projection > 0)
        if "last_draws" in wanted:
            results["last_draws"] = self._recent
        if "trace_draws" in wanted:
            results["trace"] = projection[: wanted["trace_draws"]].astype(np.float32)
        return results

    def _add(self, name: str, value: Any) -> None:
        self._sums[name] = self._sums.get(name, 0) + value


# Long series, which figures show for one chain only.
FIRST_CHAIN_ONLY = ("acf", "last_draws", "trace")


def histogram(values: Array, bins: int, low: float, high: float) -> Array:
    """Counts in equal bins. A value that rounding put just outside goes to the nearest."""
    return np.bincount(((values - low) * (bins / (high - low))).astype(np.intp).clip(0, bins - 1), minlength=bins)


def shown_directions(dim: int, coordinate: int) -> Array:
    """The coordinate that the study names (from 1, or back from -1), and the next one."""
    first = coordinate - 1 if coordinate > 0 else dim + coordinate
    return np.array([np.arange(dim) == index % dim for index in (first, first + 1)], dtype=float)
